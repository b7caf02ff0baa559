package design

import (
	"fmt"
	"strconv"
)

// Condition is one hypothesis of a theorem, checked.
type Condition struct {
	Holds bool   `json:"holds"`
	Text  string `json:"text"` // a sentence with the numbers
}

// Conditions returns every hypothesis, from the assumptions to the theorem's own.
func (d *Design) Conditions() []Condition { return d.conditions() }

// Broken returns the text of each condition that fails.
func (d *Design) Broken() []string {
	broken := []string{}
	for _, c := range d.Conditions() {
		if !c.Holds {
			broken = append(broken, c.Text)
		}
	}
	return broken
}

// Standing is how far a design can be trusted.
type Standing string

// The standings.
const (
	Certified    Standing = "certified"     // every hypothesis is verified
	NotRefuted   Standing = "not refuted"   // none fails, but some were only sampled
	NotCertified Standing = "not certified" // one fails
)

// Standing returns how far the design can be trusted.
func (d *Design) Standing() Standing {
	switch {
	case !holds(d.Conditions()):
		return NotCertified
	case d.Plant.General():
		return NotRefuted
	}
	return Certified
}

// Certified reports whether the theorem is known to apply.
func (d *Design) Certified() bool { return d.Standing() == Certified }

// relation's test is false if either side is NaN.
type relation struct {
	words string
	test  func(value, bound float64) bool
}

var (
	below   = relation{"below", func(v, b float64) bool { return v < b }}
	above   = relation{"above", func(v, b float64) bool { return v > b }}
	atMost  = relation{"at most", func(v, b float64) bool { return v <= b }}
	atLeast = relation{"at least", func(v, b float64) bool { return v >= b }}
)

// within also accepts a value that is within rounding of the bound.
func (r relation) within(rounding float64) relation {
	return relation{r.words, func(v, b float64) bool { return r.test(v, b-rounding) || r.test(v, b+rounding) }}
}

func compare(name string, value float64, r relation, boundName string, bound float64) Condition {
	return compareIn("", name, value, r, boundName, bound)
}

// compareSeconds shows both sides in milliseconds.
func compareSeconds(name string, value float64, r relation, boundName string, bound float64) Condition {
	return compareIn("ms", name, 1e3*value, r, boundName, 1e3*bound)
}

func compareIn(unit, name string, value float64, r relation, boundName string, bound float64) Condition {
	holds, verb := r.test(value, bound), "is"
	if !holds {
		verb = "must be"
	}
	digits := 4
	format := func(v float64) string { return strconv.FormatFloat(v+0, 'g', digits, 64) + unit }
	for !holds && digits < 17 && value != bound && format(value) == format(bound) {
		digits++
	}
	return Condition{holds, fmt.Sprintf("%s = %s %s %s %s = %s", name, format(value), verb, r.words, boundName, format(bound))}
}
