// Package impair is the link language, in the words of tc-netem, and the models
// that decide each message's fate and delay.
package impair

import (
	"fmt"
	"strings"
)

// Spec is a link's settings. The zero Spec is an ideal link.
type Spec struct {
	delay delay
	loss  probability
}

// Parse reads a line such as "delay 8ms 4ms loss 10%". The warnings are about
// what is valid but probably not meant.
func Parse(text string) (spec Spec, warnings []string, err error) {
	w := newWords(text)
	seen := map[string]bool{}
	for w.more() {
		clause := w.take()
		switch strings.ToLower(clause) {
		case "ideal":
		case "delay":
			spec.delay = parseDelay(w)
		case "loss":
			spec.loss = w.probability("loss")
		default:
			w.fail("%q is not a clause; there are delay and loss", clause)
		}
		if seen[clause] {
			w.fail("%s is given twice", clause)
		}
		seen[clause] = true
	}
	return spec, w.warnings, w.err
}

// String returns the link as it was understood, in a form that Parse reads.
func (s Spec) String() string {
	var clauses []string
	if s.delay != (delay{}) {
		clauses = append(clauses, s.delay.String())
	}
	if s.loss > 0 {
		clauses = append(clauses, fmt.Sprint("loss ", s.loss))
	}
	if clauses == nil {
		return "ideal"
	}
	return strings.Join(clauses, " ")
}
