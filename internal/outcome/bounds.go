package outcome

import (
	"slices"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/ode"
)

// accuracy is the solver's, relative to the state. A bound counts as broken
// only if it is passed by more than the solver may be wrong.
const accuracy = 1e-9

// bounds checks the theorem's two bounds at every instant of the trajectory:
// the envelope on |x|_cl, and the limit on |x - q_k|_op for each live sample. A
// sample is live from t_k until the input of a later one is in effect.
type bounds struct {
	design *design.Design
	cl, op *ode.Gauge

	envelope    design.Envelope
	hasEnvelope bool
	noise       float64 // what the rounding of phi may add to |x - q|_op
	live        []liveSample
	spare       [][]float64

	envelopeBroken, limitBroken loop.Time // first, or Never
}

type liveSample struct {
	k     loop.Seq
	t     loop.Time
	q     []float64
	limit ode.Fixed
}

func newBounds(d *design.Design) bounds {
	n := len(d.X0)
	b := bounds{design: d, cl: ode.NewGauge(d.Cl, n), op: ode.NewGauge(d.Op, n), envelopeBroken: loop.Never, limitBroken: loop.Never}
	noise := slices.Repeat([]float64{d.Plant.Noise()}, n)
	b.noise = 2 * d.Op.Of(noise) * loop.Seconds(d.Trigger.TauMax) // the plant's and the STM's
	if b.envelope, b.hasEnvelope = d.Envelope(); b.hasEnvelope {
		b.envelope.Initial *= 1 + accuracy
		b.envelope.Offset += d.Cl.Of(noise) / d.DecayRate
	}
	return b
}

func (b *bounds) sample(s *loop.Sample) {
	if b.limitBroken != loop.Never {
		return
	}
	limit := b.design.Limit(s.Q, s.Mu)
	limit += accuracy*(limit+b.design.Op.Of(s.Q)) + b.noise
	if last := len(b.live) - 1; last >= 0 && b.live[last].limit == ode.Fixed(limit) && slices.Equal(b.live[last].q, s.Q) {
		b.live[last].k = s.K // the same claim lives on, so a loop at rest piles nothing up
		return
	}
	var q []float64
	if last := len(b.spare) - 1; last >= 0 {
		q, b.spare = b.spare[last], b.spare[:last]
	}
	b.live = append(b.live, liveSample{s.K, s.T, append(q[:0], s.Q...), ode.Fixed(limit)})
}

func (b *bounds) motion(m *loop.Motion) {
	arc := m.Arc
	if b.hasEnvelope && b.envelopeBroken == loop.Never {
		if t, broken := b.cl.FirstExit(arc, arc.From, nil, &b.envelope, 1); broken {
			b.envelopeBroken = t
		}
	}
	if b.limitBroken != loop.Never {
		return
	}
	dead := 0
	for ; dead < len(b.live) && b.live[dead].k < m.K; dead++ {
		b.spare = append(b.spare, b.live[dead].q)
	}
	b.live = slices.Delete(b.live, 0, dead)
	for i := 0; i < len(b.live) && b.live[i].t < arc.To; i++ {
		s := &b.live[i]
		if t, broken := b.op.FirstExit(arc, max(arc.From, s.t), s.q, &s.limit, 1); broken {
			b.limitBroken = min(b.limitBroken, t)
		}
	}
}

func (b *bounds) guarantee() Guarantee {
	d := b.design
	g := Guarantee{Certified: d.Certified(), Standing: d.Standing(), BrokenConditions: d.Broken(), Advice: d.Advice(), DecayRate: Number(d.DecayRate)}
	g.ErrorLimitHeld, g.ErrorLimitBrokenAt = held(b.limitBroken)
	g.EnvelopeHeld, g.EnvelopeBrokenAt = held(b.envelopeBroken)
	if !b.hasEnvelope {
		g.EnvelopeHeld = nil
	}
	if g.BoundHeld = g.EnvelopeHeld; !*g.ErrorLimitHeld {
		g.BoundHeld = g.ErrorLimitHeld
	}
	return g
}

func held(broken loop.Time) (*bool, Number) {
	if broken == loop.Never {
		return new(true), Absent
	}
	return new(false), Number(loop.Seconds(broken))
}
