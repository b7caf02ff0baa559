package design

import (
	"math"

	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/scenario"
)

// ShortestInterval returns the least time between samples of a certified design:
// the longest min_interval that its conditions would allow, as a multiple of h.
func (d *Design) ShortestInterval() loop.Time {
	t, bound := &d.Trigger, d.TauMin
	if q := &d.Quantizer; q.Kind == scenario.Zoom {
		bound = d.zoomReach(q.Delta/q.M, t.Sigma)
	}
	if bound = min(bound, d.TauTildeMin, loop.Seconds(t.TauMax)); math.IsNaN(bound) {
		return t.MinInterval
	}
	return max(t.MinInterval, loop.FromSeconds(bound)/t.H*t.H)
}
