package design

import (
	"math"
	"sort"

	"github.com/selftrig/selftrig/internal/loop"
)

// Room is what the trigger leaves for the prediction's own movement, s after a
// sample. The paper's condition psi(s) <= limit(s) is |x_q(s) - q|_op <= At(s),
// with
//
//	psi(s) = e0 exp(d1 s) + |x_q(s) - q|_op + beta m I(s).
//
// The last term is the robust protocol's: what an older input, which is at most m
// away and acts for at most D, can do to the state.
type Room struct {
	Origin loop.Time // where s is 0, for At

	system       *System
	limit, decay float64 // limit(s) = limit exp(-decay s)
	e0, push     float64 // push is beta m
	budget       float64
}

// Room returns the room of a sample that was taken at t.
func (d *Design) Room(q []float64, mu float64, t loop.Time) Room {
	r := Room{system: &d.System, limit: d.Limit(q, mu), decay: d.LimitDecay(), e0: d.Q.Error(q, mu), budget: loop.Seconds(d.Protocol.Budget)}
	if robust, ok := d.scheme.(*robustScheme); ok && r.budget > 0 && d.Beta > 0 {
		m := robust.gap(r.limit, r.e0)
		if t < d.Protocol.Budget { // g(0) may still be held
			m = max(m, d.Op.Of(q))
		}
		r.push = d.Beta * m
	}
	return r
}

// Limit returns limit(0), which the room never exceeds.
func (r *Room) Limit() float64 { return r.limit }

// At implements ode.Radius.
func (r *Room) At(t loop.Time) float64 {
	s, k := loop.Seconds(t-r.Origin), r.system
	limit, e0 := r.limit, r.e0
	if r.decay > 0 {
		limit *= math.Exp(-r.decay * s)
	}
	if k.D1 > 0 && e0 > 0 {
		e0 *= math.Exp(k.D1 * s)
	}
	if r.push > 0 && s > 0 {
		e0 += r.push * k.stale(s, r.budget)
	}
	return max(limit-e0, -math.MaxFloat64)
}

// Sag implements ode.Radius. The room never grows, and the paper's is concave.
func (r *Room) Sag(_ loop.Time, first, last float64) float64 {
	if r.decay == 0 && r.push == 0 {
		return 0
	}
	return first - last
}

// SafeInterval returns the l that the robust protocol's sensor can keep without
// the STM: the trigger's rule, with nu(s) |q|_op for the prediction's movement.
func (d *Design) SafeInterval(q []float64, mu float64, t loop.Time) loop.Ticks {
	room, size, trigger := d.Room(q, mu, t), d.Op.Of(q), &d.Trigger
	least := trigger.EllMin()
	return least + loop.Ticks(sort.Search(int(trigger.EllMax()-least), func(i int) bool {
		s := (least + loop.Ticks(i) + 1).Times(trigger.H) + d.Protocol.Budget
		var moved float64
		if size > 0 {
			moved = d.Nu(loop.Seconds(s)) * size
		}
		return !(moved <= room.At(s) && size+moved < d.R2)
	}))
}
