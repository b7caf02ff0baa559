// Package model holds the plant's dynamics f and the feedback law g.
package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/selftrig/selftrig/internal/formula"
	"github.com/selftrig/selftrig/internal/ode"
)

// Lure is the plant x' = Ax + Bu + xi phi(eta'x). It is linear if Phi is nil.
type Lure struct {
	A, B    *mat.Dense
	Xi, Eta []float64
	Phi     *formula.Formula
	R0      float64 // the constants hold for |eta'x| < R0, which may be infinite
}

// Dims returns the number of states and of inputs.
func (l *Lure) Dims() (n, m int) { return l.B.Dims() }

// Noise returns the rounding error of f near the origin. A phi such as
// sqrt(1+z) - 1 keeps an absolute error there, however small z is.
func (l *Lure) Noise() float64 {
	if l.Phi == nil {
		return 0
	}
	span := l.Phi.Enclose(0)
	if !span.Bounded() {
		return 0
	}
	return (span.Hi - span.Lo) / 2 * floats.Norm(l.Xi, math.Inf(1))
}

// Flow solves the plant's equation under a held input.
type Flow struct {
	*ode.Solver
	field field
}

// NewFlow returns a flow that is accurate down to states of size floor.
func (l *Lure) NewFlow(floor float64) *Flow {
	n, _ := l.Dims()
	f := &Flow{field: field{plant: l, a: l.A.RawMatrix().Data, bu: make([]float64, n)}}
	f.Solver = ode.NewSolver(&f.field, n, ode.Tolerance{Floor: floor, Noise: l.Noise(), Corners: l.Phi != nil && l.Phi.HasCorners()})
	return f
}

// Hold sets the input. Call Reset after it.
func (f *Flow) Hold(u []float64) { multiply(f.field.bu, f.field.plant.B.RawMatrix().Data, u) }

// field is f(., u) for one u.
type field struct {
	plant *Lure
	a, bu []float64
	z     [1]float64
}

func (f *field) Derivative(x, dx []float64) {
	multiply(dx, f.a, x)
	for i, bu := range f.bu {
		dx[i] += bu
	}
	if p := f.plant; p.Phi != nil {
		multiply(f.z[:], p.Eta, x)
		phi := p.Phi.Eval(f.z[:])
		for i, xi := range p.Xi {
			dx[i] += xi * phi
		}
	}
}

// Gain is the feedback law g(q) = Kq.
type Gain struct{ K *mat.Dense }

// Input writes g(q) to u.
func (g Gain) Input(q, u []float64) { multiply(u, g.K.RawMatrix().Data, q) }

// multiply sets y = Mx for a row-major M. At our sizes a plain loop is several
// times faster than a call into BLAS.
func multiply(y, m, x []float64) {
	for i := range y {
		var sum float64
		for j, entry := range m[i*len(x):][:len(x)] {
			sum += entry * x[j]
		}
		y[i] = sum
	}
}
