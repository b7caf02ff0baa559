package report

import (
	"slices"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
)

// effect follows the sample whose input the plant holds. It reads its two files
// as the time goes on, so that a long run takes no more memory than a short one.
type effect struct {
	q        []float64 // nil if there is no such sample, or if it is not on record
	t, limit float64

	design            *design.Design
	samples, messages *table
	sampled, sent     bool // the tables have a row
	k                 float64
	underWay          []arrival
}

type arrival struct{ t, k float64 }

func (r *Run) newEffect() *effect {
	e := &effect{design: r.Design, samples: r.samples(), messages: r.messages(), k: -1}
	e.sampled, e.sent = e.samples.next(), e.messages.next()
	return e
}

// advance reports whether another sample has taken effect by t.
func (e *effect) advance(t float64) bool {
	for m := e.messages; e.sent && m.numbers[2] <= t; e.sent = m.next() {
		if string(m.cells[0]) == loop.ControllerPlant.String() && string(m.cells[4]) == loop.Delivered.String() {
			e.underWay = append(e.underWay, arrival{m.numbers[3], m.numbers[1]})
		}
	}
	before := e.k
	e.underWay = slices.DeleteFunc(e.underWay, func(a arrival) bool {
		if a.t <= t {
			e.k = max(e.k, a.k)
		}
		return a.t <= t
	})
	if e.k == before {
		return false
	}
	s := e.samples
	for e.sampled && s.numbers[0] < e.k {
		e.sampled = s.next()
	}
	if e.q = nil; e.sampled && s.numbers[0] == e.k {
		e.q, e.t = slices.Clone(s.numbers[4:]), s.numbers[1]
		e.limit = e.design.Limit(e.q, s.numbers[3])
	}
	return true
}

// close leaves a fault in the files to their other readers.
func (e *effect) close() { _, _ = e.samples.close(), e.messages.close() }
