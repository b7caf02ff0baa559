package terminal

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/selftrig/selftrig/internal/sweep"
	"github.com/selftrig/selftrig/internal/text"
	"github.com/selftrig/selftrig/internal/words"
)

// mostPoints is how many points a terminal gets.
const mostPoints = 60

// Sweep prints a table of a finished sweep's points.
func Sweep(w io.Writer, f *sweep.Folder) error {
	p := newPage(w)
	p.line("%s: %s, with %s a point", f.Name, text.Count(f.Runs(), "run"), text.Count(f.Seeds, "seed"))
	p.line("")
	p.row(append(f.Names(), "converged (95% interval)", "cost (5% to 95%)", "samples", "bits", "bound held", "first row")...)
	var points int
	var problem string
	err := f.Points(func(point *sweep.Point) error {
		if points++; points <= mostPoints {
			share := fmt.Sprintf("%3.0f%% (%.0f to %.0f)", 100*point.Share.Mid, 100*point.Share.Low, 100*point.Share.High)
			held := fmt.Sprintf("%3.0f%%", 100*float64(point.BoundHeld)/float64(point.Runs))
			p.row(append(point.Values, share, band(point.Cost), band(point.Samples), words.Number(point.Bits.Mid), held, fmt.Sprint(point.FirstRow))...)
		}
		if point.Error != "" {
			problem = cmp.Or(problem, fmt.Sprintf("warning: at %s: %s", cmp.Or(strings.Join(point.Values, ", "), "the one point"), point.Error))
		}
		return nil
	})
	p.line("")
	if points > mostPoints {
		p.line("and %d more points in %s", points-mostPoints, sweep.PointsFile)
	}
	if problem != "" {
		p.line("%s", problem)
	}
	p.line("results in %s", f.Dir)
	p.line("to repeat a row as six processes: selftrig run %s --row 1", Quote(f.Dir))
	return cmp.Or(err, p.flush())
}

func band(b sweep.Band) string {
	if words.Number(b.Low) == words.Number(b.High) {
		return words.Number(b.Mid)
	}
	return fmt.Sprintf("%s (%s to %s)", words.Number(b.Mid), words.Number(b.Low), words.Number(b.High))
}

// Quote makes a word safe to paste into a shell.
func Quote(word string) string {
	if word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./:") == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// Limits prints what a search found.
func Limits(w io.Writer, s *sweep.Search, limits []*sweep.Limit) error {
	p := newPage(w)
	p.line("%s: the limit of %s, with %s at each value", s.Name, s.Quantity, text.Count(s.Seeds, "seed"))
	p.line("")
	p.row(append(s.Names(), "converges up to", "fails at", "certified up to", "delay margin")...)
	for _, l := range limits {
		p.row(append(l.Values, cmp.Or(l.Converges, "never"), cmp.Or(l.Fails, "not in the range"), cmp.Or(l.Certified, "nothing"), words.Seconds(l.DelayMargin))...)
	}
	p.line("")
	p.line("The first three are values of %s. The margin is the robust protocol's, and spans two links:", s.Quantity)
	p.line("sensor-controller and controller-plant. Under delay, only that protocol is certified.")
	return p.flush()
}

// Progress draws a bar, if it is given a terminal.
type Progress struct {
	out          io.Writer
	total, first int64
	start, drawn time.Time
}

// NewProgress returns the bar of a job with so many runs.
func NewProgress(out io.Writer, total int64) *Progress { return &Progress{out: out, total: total} }

// Set says how many runs are done. The first call says where the job starts.
func (p *Progress) Set(done int64) {
	const width = 30
	if p.start.IsZero() {
		if p.start, p.drawn, p.first = time.Now(), time.Now(), done; done > 0 {
			fmt.Fprintf(p.out, "%d of the %d runs were done before\n", done, p.total)
		}
	}
	if time.Since(p.drawn) < 100*time.Millisecond || done == p.first {
		return
	}
	if p.drawn = time.Now(); Is(p.out) {
		rate, filled := float64(done-p.first)/time.Since(p.start).Seconds(), int(width*done/p.total)
		fmt.Fprintf(p.out, "\r[%-*s] %d of %d runs, %.0f a second, %s left\x1b[K", width, strings.Repeat("=", filled),
			done, p.total, rate, (time.Duration(float64(p.total-done)/rate) * time.Second).String())
	}
}

// Close takes the bar away.
func (p *Progress) Close() {
	if Is(p.out) {
		fmt.Fprint(p.out, "\r\x1b[K")
	}
}
