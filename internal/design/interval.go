package design

import (
	"math"

	"github.com/selftrig/selftrig/internal/loop"
)

// ShortestInterval returns the least time between samples of a certified design.
// Under log it is the theorem's bound, rounded down to a multiple of h.
func (d *Design) ShortestInterval() loop.Time {
	t := &d.Trigger
	bound := min(d.TauMin, d.TauTildeMin, loop.Seconds(t.TauMax))
	if math.IsNaN(bound) {
		return t.MinInterval
	}
	return max(t.MinInterval, loop.FromSeconds(bound)/t.H*t.H)
}
