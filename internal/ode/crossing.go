package ode

import (
	"time"

	"github.com/selftrig/selftrig/internal/norm"
)

// Radius is the width of a tube.
type Radius interface {
	At(t time.Duration) float64
	// Sag bounds how far the radius lies below its chord over a span, given the
	// radii at the span's ends.
	Sag(span time.Duration, first, last float64) float64
}

// Concave supplies Sag to a Radius that never lies below a chord.
type Concave struct{}

// Sag returns 0.
func (Concave) Sag(time.Duration, float64, float64) float64 { return 0 }

// Fixed is a constant Radius.
type Fixed float64

// At returns the constant.
func (r *Fixed) At(time.Duration) float64 { return float64(*r) }

// Sag returns 0.
func (*Fixed) Sag(time.Duration, float64, float64) float64 { return 0 }

// Gauge measures the distance of arcs from a centre, at every instant and not
// just at chosen ones.
//
// It rests on one inequality. Over a span of length w, the distance exceeds the
// chord of its end values by at most w^2/8 times the largest |x"|, because a norm
// is convex and a curve stays that close to its own chord. A span that this cannot
// settle is halved. So no excursion is missed, however short.
type Gauge struct {
	norm *norm.Norm
	x    []float64

	arc    *Arc
	centre []float64
	bend   float64 // the largest |x"| / 8, with the arc's length as the unit of time
	radius Radius
	grid   time.Duration
}

// NewGauge returns a gauge for n states.
func NewGauge(in *norm.Norm, n int) *Gauge { return &Gauge{norm: in, x: make([]float64, n)} }

// FirstExit finds the first time from start on at which |x(t) - centre| exceeds
// the radius, and returns the multiple of grid at or before it. A nil centre is
// the origin. Times must not be negative.
func (g *Gauge) FirstExit(arc *Arc, start time.Duration, centre []float64, radius Radius, grid time.Duration) (time.Duration, bool) {
	g.load(arc, centre)
	g.radius, g.grid = radius, grid
	t, found := g.exit(g.probe(start), g.probe(arc.To))
	if !found {
		return 0, false
	}
	return t - t%grid, true
}

// probe is the distance and the radius at one time.
type probe struct {
	t                time.Duration
	distance, radius float64
}

func (g *Gauge) probe(t time.Duration) probe { return probe{t, g.distance(t), g.radius.At(t)} }

func (p probe) excess() float64 { return p.distance - p.radius }

// exit searches from first to last.
func (g *Gauge) exit(first, last probe) (time.Duration, bool) {
	a, b := first.t, last.t
	if !(g.bound(a, b, first.excess(), last.excess())+g.radius.Sag(b-a, first.radius, last.radius) > 0) {
		return 0, false
	}
	if first.excess() > 0 {
		return a, true
	}
	mid := a + (b-a)/2
	if b-a > g.grid { // split on the grid, if it has a point inside
		if mid -= mid % g.grid; mid <= a {
			mid += g.grid
		}
	} else if last.excess() > 0 && a/g.grid == (b-1)/g.grid {
		return a, true
	} else if b-a <= 1 {
		return 0, false
	}
	middle := g.probe(mid)
	if t, found := g.exit(first, middle); found {
		return t, true
	}
	return g.exit(middle, last)
}

// peakTol is the relative accuracy of Peak.
const peakTol = 1e-9

// Peak returns the larger of atLeast and the largest |x(t)| on the arc.
func (g *Gauge) Peak(arc *Arc, atLeast float64) float64 {
	g.load(arc, nil)
	da, db := g.distance(arc.From), g.distance(arc.To)
	return g.peak(arc.From, arc.To, da, db, max(atLeast, da, db))
}

func (g *Gauge) peak(a, b time.Duration, da, db, best float64) float64 {
	if b-a <= 1 || !(g.bound(a, b, da, db) > best*(1+peakTol)) {
		return best
	}
	mid := a + (b-a)/2
	dm := g.distance(mid)
	return g.peak(mid, b, dm, db, g.peak(a, mid, da, dm, max(best, dm)))
}

func (g *Gauge) load(arc *Arc, centre []float64) {
	g.arc, g.centre, g.bend = arc, centre, 0
	for power := 2; power < Terms; power++ {
		for i := range g.x {
			g.x[i] = arc.Coef[Terms*i+power]
		}
		g.bend += float64(power*(power-1)) / 8 * g.norm.Of(g.x)
	}
}

func (g *Gauge) distance(t time.Duration) float64 {
	g.arc.At(t, g.x)
	return g.norm.Distance(g.x, g.centre)
}

func (g *Gauge) bound(a, b time.Duration, da, db float64) float64 {
	w := g.arc.share(b - a)
	return max(da, db) + g.bend*w*w
}
