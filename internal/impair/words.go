package impair

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/selftrig/selftrig/internal/loop"
)

// words is a cursor over a link's description. After the first error it is at
// the end, and its methods return zero.
type words struct {
	rest     []string
	warnings []string
	err      error
}

func newWords(text string) *words { return &words{rest: strings.Fields(text)} }

func (w *words) more() bool { return len(w.rest) > 0 }

func (w *words) peek() string {
	if !w.more() {
		return ""
	}
	return w.rest[0]
}

func (w *words) take() string {
	word := w.peek()
	if w.more() {
		w.rest = w.rest[1:]
	}
	return word
}

func (w *words) fail(format string, args ...any) {
	if w.err == nil {
		w.err = fmt.Errorf(format, args...)
	}
	w.rest = nil
}

// atNumber reports whether the next word is an argument and not a clause.
func (w *words) atNumber() bool {
	return w.more() && strings.ContainsAny(w.peek()[:1], "0123456789.+-")
}

// quantity takes a number, with its unit if that stands apart.
func (w *words) quantity(clause, example string, isUnit func(string) bool) (string, bool) {
	if !w.atNumber() {
		if w.more() {
			w.fail("%s needs %s, but found %q", clause, example, w.peek())
		}
		w.fail("%s needs %s", clause, example)
		return "", false
	}
	word := w.take()
	if isUnit(w.peek()) {
		word += w.take()
	}
	return word, true
}

func (w *words) time(clause string) loop.Time {
	word, ok := w.quantity(clause, "a time, such as 20ms", func(unit string) bool {
		_, ok := loop.TimeUnit(unit)
		return ok
	})
	if !ok {
		return 0
	}
	t, err := loop.ParseTime(word)
	if err != nil {
		w.fail("%w", err)
	}
	return t
}

// probability is kept as the percentage that was typed, so that it echoes exactly.
type probability float64

func (p probability) String() string { return strconv.FormatFloat(float64(p), 'f', -1, 64) + "%" }
func (p probability) share() float64 { return float64(p) / 100 }

func (w *words) probability(clause string) probability {
	word, ok := w.quantity(clause, "a probability, such as 10%", func(unit string) bool { return unit == "%" })
	if !ok {
		return 0
	}
	number, marked := strings.CutSuffix(word, "%")
	percent, err := strconv.ParseFloat(number, 64)
	if err != nil || !(percent >= 0 && percent <= 100) {
		w.fail("%s is not a probability from 0%% to 100%%", word)
		return 0
	}
	if !marked && percent > 0 && percent <= 1 {
		w.warnings = append(w.warnings, fmt.Sprintf("%s %s means %[2]s%%, as in tc; for %.10g%% write %.10[3]g%%", clause, word, 100*percent))
	}
	return probability(percent)
}
