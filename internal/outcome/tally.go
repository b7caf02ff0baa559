package outcome

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/text"
)

// ErrInterrupted ends a run that the user stopped.
var ErrInterrupted = errors.New("interrupted")

// Tally is the Recorder that adds a run up, in constant memory.
type Tally struct {
	design *design.Design

	samples                   int64 // with the one at t = 0
	lastSample                loop.Time
	shortest, longest         loop.Time
	end                       loop.Time
	x                         []float64 // at end
	cost                      float64
	divergence                *Divergence
	links                     [loop.NumLinks]traffic
	delayError, timerLateness histogram
	settling                  settling
	bounds                    bounds
	impaired                  bool // a message was late or lost
}

// NewTally returns the tally of a run that has not started.
func NewTally(d *design.Design) *Tally {
	return &Tally{design: d, shortest: loop.Never, x: slices.Clone(d.X0), settling: newSettling(len(d.X0)), bounds: newBounds(d)}
}

// Sample implements loop.Recorder.
func (t *Tally) Sample(s *loop.Sample) {
	if t.samples > 0 {
		interval := s.T - t.lastSample
		t.shortest, t.longest = min(t.shortest, interval), max(t.longest, interval)
	}
	t.samples, t.lastSample = t.samples+1, s.T
	t.timerLateness.add(s.Late)
	t.bounds.sample(s)
}

// Motion implements loop.Recorder.
func (t *Tally) Motion(m *loop.Motion) {
	t.end = m.Arc.To
	m.Arc.At(t.end, t.x)
	t.cost += m.Arc.Energy() + floats.Dot(m.U, m.U)*loop.Seconds(m.Arc.To-m.Arc.From)
	t.settling.add(m.Arc)
	t.bounds.motion(m)
}

// Transit implements loop.Recorder.
func (t *Tally) Transit(m *loop.Transit) {
	if t.links[m.Link].add(m); m.Fate == loop.Delivered {
		t.delayError.add(m.Delivered - m.Due)
	}
	t.impaired = t.impaired || !m.Duplicate && (m.Fate > loop.Delivered || max(m.Due, m.Delivered) > m.Sent)
}

// Divergence implements loop.Recorder.
func (t *Tally) Divergence(d *loop.Divergence) {
	t.divergence = &Divergence{loop.Seconds(d.T), d.Cause}
}

// Amend takes the design again, after a live change.
func (t *Tally) Amend(d *design.Design) { t.design = d }

// End returns how far the trajectory is known.
func (t *Tally) End() loop.Time { return t.end }

// Summary sums up the records so far. The error is what ended the run, if any.
func (t *Tally) Summary(clock loop.Clock, err error) *Summary {
	d := t.design
	s := &Summary{
		Version: Version, Status: Complete, Name: d.Name, Clock: clock.String(), Speed: clock.Speed, Seed: d.Seed,
		Verdict: t.verdict(), Divergence: t.divergence, End: loop.Seconds(t.end), XFinal: slices.Clone(t.x), Cost: Number(t.cost),
		Samples: max(0, t.samples-1), Intervals: Intervals{Absent, Absent, Absent},
		Links: map[string]Link{}, Guarantee: t.bounds.guarantee(), Warnings: append([]string{}, d.Warnings...),
	}
	switch {
	case errors.Is(err, ErrInterrupted):
		s.Status = Interrupted
	case err != nil:
		s.Status, s.Error = Failed, err.Error()
	}
	if s.Samples > 0 {
		mean := loop.Seconds(t.lastSample) / float64(s.Samples)
		s.Intervals = Intervals{Number(loop.Seconds(t.shortest)), Number(mean), Number(loop.Seconds(t.longest))}
	}
	for link := range loop.NumLinks {
		summary := t.links[link].summary()
		summary.Spec, summary.Changes = d.Links[link].String(), len(d.Specs(link))-1
		if summary.Overflow > 0 {
			s.Warnings = append(s.Warnings, fmt.Sprintf("%s was full, and dropped %s; see its limit", link, text.Count(summary.Overflow, "message")))
		}
		s.Links[link.String()] = summary
		s.Bits, s.HeaderBits = s.Bits+summary.Bits, s.HeaderBits+summary.HeaderBits
	}
	if clock.Real() {
		t.timing(s)
	}
	g := &s.Guarantee
	g.NetworkHeld, g.Uncovered = !t.impaired, d.Rig.Uncovered()
	g.AssumptionsHeld = g.NetworkHeld && len(g.Uncovered) == 0
	return s
}

func (t *Tally) verdict() Verdict {
	switch {
	case t.divergence != nil:
		return Diverged
	case t.end > 0 && t.settling.settledSince(t.end-t.end/10):
		return Converged
	}
	return Unsettled
}
