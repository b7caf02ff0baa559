package stm

import (
	"errors"
	"math"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/model"
	"github.com/selftrig/selftrig/internal/ode"
)

// cause is what ended an interval.
type cause string

const (
	byError       cause = "error limit"
	byRegion      cause = "region"
	byDomain      cause = "model's domain"
	byTauMax      cause = "tau_max"
	byMinInterval cause = "min_interval"
)

// trigger is the paper's STM, for both quantizers. It predicts x_q from q under
// the held input g(q), up to the first time s at which
//
//	psi(s) = e0 exp(d1 s) + |x_q(s) - q|_op > limit,  or  |x_q(s)|_op > R2,
//
// where e0 bounds the quantization error.
type trigger struct {
	design *design.Design
	flow   *model.Flow
	gauge  *ode.Gauge
	u      []float64
	room   room
	region ode.Fixed
}

// room is what psi leaves of the limit for |x_q(s) - q|_op.
type room struct {
	ode.Concave
	limit, e0, d1 float64
}

func (r *room) At(s loop.Time) float64 {
	if r.d1 == 0 || r.e0 == 0 {
		return r.limit - r.e0
	}
	return r.limit - r.e0*math.Exp(r.d1*loop.Seconds(s))
}

func newTrigger(d *design.Design) *trigger {
	states, inputs := d.Plant.Dims()
	return &trigger{
		design: d, flow: d.Plant.NewFlow(d.Quantizer.Floor), gauge: ode.NewGauge(d.Op, states),
		u: make([]float64, inputs), region: ode.Fixed(d.R2),
	}
}

// interval returns l_k = floor(s / h), kept within its bounds.
func (t *trigger) interval(q []float64, mu float64) (loop.Ticks, cause, error) {
	settings := &t.design.Trigger
	s, why, err := t.firstCrossing(q, mu)
	if s < settings.MinInterval {
		s, why = settings.MinInterval, byMinInterval
	}
	return loop.Ticks(s / settings.H), why, err
}

func (t *trigger) firstCrossing(q []float64, mu float64) (loop.Time, cause, error) {
	d := t.design
	h, tauMax := d.Trigger.H, d.Trigger.TauMax
	t.room = room{limit: d.Limit(q, mu), e0: d.Q.Error(q, mu), d1: d.D1}
	d.Input(q, t.u)
	t.flow.Hold(t.u)
	t.flow.Reset(0, q)

	// While psi is within the limit, so is x_q's distance from q.
	nearBorder := d.Op.Of(q)+t.room.limit >= d.R2
	for t.flow.Time() < tauMax {
		arc, err := t.flow.Step(tauMax)
		if errors.Is(err, ode.ErrDomain) {
			return t.flow.Time(), byDomain, nil
		}
		if err != nil {
			return 0, "", err
		}
		s, crossed := t.gauge.FirstExit(arc, arc.From, q, &t.room, h)
		if nearBorder {
			if exit, left := t.gauge.FirstExit(arc, arc.From, nil, &t.region, h); left && (!crossed || exit < s) {
				return exit, byRegion, nil
			}
		}
		if crossed {
			return s, byError, nil
		}
	}
	return tauMax, byTauMax, nil
}
