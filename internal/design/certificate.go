package design

import (
	"math"

	"github.com/selftrig/selftrig/internal/loop"
)

// certificate is the numbers that the robust protocol's theorem depends on.
// docs/robust.md states and proves it.
type certificate struct {
	*System
	zoom   bool
	sigma  float64
	r      float64 // Delta / M, or (1 - rho) / (1 + rho)
	radius float64 // M mu0
	r0     float64 // |x0|_cl
	offset float64 // what the floor adds to the log envelope
}

// inequality is a Condition before it is put into words.
type inequality struct {
	name  string
	value float64
	relation
	boundName string
	bound     float64
}

// k bounds |q|_cl / |x|_cl, under log.
func (c *certificate) k() float64 { return 1 / (1 - c.r) }

// peak is the log theorem's S, which |x|_cl never passes.
func (c *certificate) peak(budget float64) float64 {
	return c.r0 * math.Exp(max(0, c.Alpha*c.Gamma-c.C)*budget)
}

// initialRadius returns how large |x0|_cl may be.
func (c *certificate) initialRadius(budget, least float64) float64 {
	if c.zoom {
		return c.radius * (1 - c.Alpha*max(c.Gamma, c.sigma)*budget)
	}
	return min(c.R, c.R2/((1+c.Nu(budget+least))*c.Gamma*c.k())) * math.Exp(-max(0, c.Alpha*c.Gamma-c.C)*budget)
}

// inequalities returns the theorem's hypotheses for D = budget and min_interval =
// least, in seconds.
func (c *certificate) inequalities(budget, least float64) [5]inequality {
	s := budget + least
	nu, stale, grown := c.Nu(s), c.Beta*c.stale(s, budget), c.r*math.Exp(c.D1*s)
	if c.zoom {
		return [...]inequality{
			{"sigma", c.sigma, below, "c/alpha", c.C / c.Alpha},
			{"M mu0", c.radius, atMost, "R", c.R},
			{"|x0|_cl", c.r0, below, "M mu0 (1 - alpha G D)", c.initialRadius(budget, least)},
			{"the prediction's reach (1 + nu(s))(Gamma + r) M mu0", (1 + nu) * (c.Gamma + c.r) * c.radius, below, "R2", c.R2},
			{"the error after D + min_interval", grown + nu*(c.Gamma+c.r) + stale*(max(c.Gamma, c.sigma)+c.r),
				atMost, "sigma exp(-gamma s)", c.sigma * math.Exp(-max(0, c.C-c.Alpha*c.sigma)*s)},
		}
	}
	peak, gap := max(c.peak(budget), c.offset), c.Gamma
	if c.sigma*c.GammaReverse < 1 {
		gap = max(gap, (c.sigma+c.r*c.Gamma)/(1-c.sigma*c.GammaReverse))
	}
	return [...]inequality{
		{"sigma", c.sigma, below, "c/(alpha k)", c.C / (c.Alpha * c.k())},
		{"sigma", c.sigma, below, "1/Gamma'", 1 / c.GammaReverse},
		{"the state's peak S", peak, below, "R", c.R},
		{"the prediction's reach (1 + nu(s)) Gamma k S", (1 + nu) * c.Gamma * c.k() * peak, below, "R2", c.R2},
		{"the error after D + min_interval", c.Gamma*(grown+nu) + stale*gap, atMost, "sigma", c.sigma},
	}
}

// fit is the least ratio of a bound to its value, which is above 1 if all hold.
func (c *certificate) fit(budget, least float64) float64 {
	fit := math.Inf(1)
	for _, i := range c.inequalities(budget, least) {
		if i.value > 0 || !i.test(i.value, i.bound) {
			fit = min(fit, i.bound/i.value)
		}
	}
	return fit
}

func (c *certificate) holds(budget, least float64) bool {
	for _, i := range c.inequalities(budget, least) {
		if !i.test(i.value, i.bound) {
			return false
		}
	}
	return true
}

// longest bisects for the longest time at which a test holds that can only turn
// from true to false. It is NaN if there is none, and infinite if there is no end.
func longest(test func(seconds float64) bool) float64 {
	if !test(0) {
		return math.NaN()
	}
	low, high := 0., 1e-3
	for ; test(high); high *= 16 {
		if low = high; high > loop.Seconds(loop.Longest) {
			return math.Inf(1)
		}
	}
	for high-low > max(1e-7*high, 1e-10) {
		if mid := (low + high) / 2; test(mid) {
			low = mid
		} else {
			high = mid
		}
	}
	return low
}

// halanay solves gamma = c - push exp(gamma age), for push < c.
func halanay(c, push, age float64) float64 {
	low, high := 0., c
	for range 100 {
		if mid := (low + high) / 2; mid+push*math.Exp(mid*age) <= c {
			low = mid
		} else {
			high = mid
		}
	}
	return low
}
