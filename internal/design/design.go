// Package design takes a scenario to the paper's constants, checks the
// conditions of its theorems, and states what they then guarantee.
package design

import (
	"math"
	"sync"

	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/norm"
	"github.com/selftrig/selftrig/internal/quant"
	"github.com/selftrig/selftrig/internal/scenario"
)

// Design is a scenario with all that follows from it. It is read-only, and safe
// for concurrent use.
type Design struct {
	*scenario.Scenario

	// The constants of the paper's three assumptions.
	Cl, Op       *norm.Norm
	C, R1        float64
	D1, D2, R2   float64
	Gamma, R     float64
	GammaReverse float64 // the least constant with |x|_cl <= GammaReverse |x|_op
	Alpha        float64

	// What the scheme's theorem makes of them. A value that does not exist is NaN.
	SigmaMin, SigmaMax float64
	Lambda             float64
	TauMin             float64 // seconds; log only
	TauTildeMin        float64 // seconds
	DecayRate          float64

	Q      quant.Quantizer
	Update *quant.ZoomUpdate // nil unless the quantizer zooms

	scheme     scheme
	conditions func() []Condition
}

// scheme is what differs between the paper's two theorems.
type scheme interface {
	conditions() []Condition
	limit(q []float64, mu float64) float64
	envelope() Envelope
}

// New derives the design. A condition that fails is no error: see Conditions.
func New(s *scenario.Scenario) (*Design, error) {
	completed := *s
	d := &Design{Scenario: &completed}
	err := d.deriveConstants()
	if err != nil {
		return nil, err
	}
	switch s.Quantizer.Kind {
	case scenario.Zoom:
		d.scheme, err = newZoomScheme(d)
	case scenario.Log:
		d.scheme = newLogScheme(d)
	}
	if err != nil {
		return nil, err
	}
	d.conditions = sync.OnceValue(func() []Condition { return append(d.assumptions(), d.scheme.conditions()...) })
	return d, nil
}

// Load parses a scenario and derives its design.
func Load(source scenario.Source, overrides ...scenario.Override) (*Design, error) {
	s, err := source.Parse(overrides...)
	if err != nil {
		return nil, err
	}
	return New(s)
}

// Limit returns what the STM keeps |x - q|_op under: sigma M mu, or sigma |q|_cl.
func (d *Design) Limit(q []float64, mu float64) float64 { return d.scheme.limit(q, mu) }

// Envelope returns the theorem's bound on |x(t)|_cl. There is none if sigma is
// too large for a decay rate to exist.
func (d *Design) Envelope() (Envelope, bool) { return d.scheme.envelope(), d.DecayRate > 0 }

// Envelope is the bound max(Initial exp(-Rate t), Floor) + Offset.
type Envelope struct{ Initial, Rate, Floor, Offset float64 }

// At returns the bound at time t.
func (e *Envelope) At(t loop.Time) float64 {
	return max(e.Initial*math.Exp(-e.Rate*loop.Seconds(t)), e.Floor) + e.Offset
}

// Nu is the paper's nu: the prediction from q moves by at most nu(s) |q|_op in
// s seconds.
func (d *Design) Nu(s float64) float64 {
	if d.D1 == 0 {
		return d.D2 * s
	}
	return d.D2 * math.Expm1(d.D1*s) / d.D1
}

// reach solves e exp(d1 s) + nu(s) = level for s. It is NaN if e >= level.
func (d *Design) reach(e, level float64) float64 {
	if !(e < level) {
		return math.NaN()
	}
	s := (level - e) / (e*d.D1 + d.D2)
	if d.D1 == 0 {
		return s
	}
	return math.Log1p(d.D1*s) / d.D1
}

// setLambda also sets tau_tilde_min, which solves lambda (1 + nu(s)) = 1.
func (d *Design) setLambda(lambda float64) {
	d.Lambda, d.TauTildeMin = lambda, d.reach(0, 1/lambda-1)
}

// setDecayRate applies the paper's lemma on decay, with epsilon = sigma / sigma_max.
func (d *Design) setDecayRate() {
	epsilon, tau := d.Trigger.Sigma/d.SigmaMax, loop.Seconds(d.Trigger.TauMax)
	d.DecayRate = math.NaN()
	if epsilon < 1 {
		d.DecayRate = min(d.C, -math.Log1p(math.Expm1(-d.C*tau)*(1-epsilon))/tau)
	}
}
