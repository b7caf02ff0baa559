package design

import (
	"math"

	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/scenario"
)

// ShortestInterval returns the least time between samples of a certified design:
// the longest min_interval that its conditions would allow, as a multiple of h.
func (d *Design) ShortestInterval() loop.Time {
	t, bound := &d.Trigger, min(d.TauMin, d.TauTildeMin)
	if robust, ok := d.scheme.(*robustScheme); ok {
		bound = longest(func(least float64) bool { return robust.certificate.holds(robust.budget, least) })
	} else if q := &d.Quantizer; q.Kind == scenario.Zoom {
		bound = min(d.zoomReach(q.Delta/q.M, t.Sigma), d.TauTildeMin)
	}
	if bound = min(bound, loop.Seconds(t.TauMax)); math.IsNaN(bound) {
		return t.MinInterval
	}
	return max(t.MinInterval, loop.FromSeconds(bound)/t.H*t.H)
}
