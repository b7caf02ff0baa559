package ode

import (
	"time"

	"github.com/selftrig/selftrig/internal/norm"
)

// Radius is the width of a tube. It must never grow with t.
type Radius interface {
	At(t time.Duration) float64
}

// Fixed is a constant Radius.
type Fixed float64

// At returns the constant.
func (r *Fixed) At(time.Duration) float64 { return float64(*r) }

// Gauge measures the distance of arcs from a centre, at every instant and not
// just at chosen ones.
//
// It rests on one inequality. Over a span of length w, the distance exceeds the
// larger of its end values by at most w^2/8 times the largest |x"|, because a
// norm is convex and a curve stays that close to its chord. A span that this
// cannot settle is halved. So no excursion is missed, however short.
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
	t, found := g.exit(start, arc.To, g.distance(start), g.distance(arc.To), radius.At(arc.To))
	if !found {
		return 0, false
	}
	return t - t%grid, true
}

// exit searches [a, b], given the distances at both ends and the radius at b.
func (g *Gauge) exit(a, b time.Duration, da, db, rb float64) (time.Duration, bool) {
	if g.bound(a, b, da, db) <= rb {
		return 0, false
	}
	mid := a + (b-a)/2
	if b-a > g.grid { // split on the grid, if it has a point inside
		if mid -= mid % g.grid; mid <= a {
			mid += g.grid
		}
	} else if db > rb && a/g.grid == (b-1)/g.grid {
		return a, true
	} else if b-a <= 1 {
		return a, da > g.radius.At(a)
	}
	dm := g.distance(mid)
	if t, found := g.exit(a, mid, da, dm, g.radius.At(mid)); found {
		return t, true
	}
	return g.exit(mid, b, dm, db, rb)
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
