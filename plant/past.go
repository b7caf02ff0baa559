package plant

import (
	"fmt"
	"slices"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/model"
)

// past keeps the state and input at each event since the last measurement. On a
// real clock an input can overtake the request for x(t_k), and the sample must
// still be the state at t_k.
type past struct {
	design *design.Design
	times  []loop.Time
	values []float64 // x and then u, for each time
	flow   *model.Flow
}

func (p *past) restart(t loop.Time, x, u []float64) {
	p.times, p.values = p.times[:0], p.values[:0]
	p.add(t, x, u)
}

// add is called at most once per sample, so the past stays as short as the
// messages in flight are few.
func (p *past) add(t loop.Time, x, u []float64) {
	p.times, p.values = append(p.times, t), append(append(p.values, x...), u...)
}

// recall solves again from the last event at or before t, and forgets the
// events before that one.
func (p *past) recall(t loop.Time, x []float64) error {
	after, _ := slices.BinarySearch(p.times, t+1)
	if after == 0 {
		return fmt.Errorf("t = %ss lies before the last measurement", loop.FormatSeconds(t))
	}
	n, m := p.design.Plant.Dims()
	p.times, p.values = slices.Delete(p.times, 0, after-1), slices.Delete(p.values, 0, (after-1)*(n+m))
	if p.flow == nil {
		p.flow = newFlow(p.design)
	}
	p.flow.Hold(p.values[n : n+m])
	p.flow.Reset(p.times[0], p.values[:n])
	for p.flow.Time() < t {
		if _, err := p.flow.Step(t); err != nil {
			return err
		}
	}
	copy(x, p.flow.State())
	return nil
}
