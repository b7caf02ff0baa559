package model

import "github.com/selftrig/selftrig/internal/norm"

// Field is f(., u) + w, for a held input u and a held disturbance w.
type Field struct {
	plant     *Plant
	a         []float64
	u, w      []float64
	offset    []float64 // w, plus Bu
	variables []float64 // of the formulas
}

// NewField returns the field for u = 0 and w = 0.
func (p *Plant) NewField() *Field {
	n, m := p.Dims()
	f := &Field{plant: p, w: make([]float64, n), offset: make([]float64, n), variables: make([]float64, n+m)}
	if f.u = f.variables[n:]; !p.General() {
		f.a = p.A.RawMatrix().Data
	}
	return f
}

// Hold sets the input.
func (f *Field) Hold(u []float64) {
	if copy(f.u, u); f.plant.General() {
		copy(f.offset, f.w)
		return
	}
	norm.Multiply(f.offset, f.plant.B.RawMatrix().Data, u)
	for i, w := range f.w {
		f.offset[i] += w
	}
}

// Derivative implements ode.System.
func (f *Field) Derivative(x, dx []float64) {
	p := f.plant
	if p.General() {
		copy(f.variables, x)
		for i, formula := range p.F {
			dx[i] = formula.Eval(f.variables) + f.offset[i]
		}
		return
	}
	norm.Multiply(dx, f.a, x)
	for i, offset := range f.offset {
		dx[i] += offset
	}
	if p.Phi != nil {
		z := f.variables[:1]
		norm.Multiply(z, p.Eta, x)
		phi := p.Phi.Eval(z)
		for i, xi := range p.Xi {
			dx[i] += xi * phi
		}
	}
}

// closedField is the ideal loop, in which u = g(x) at every instant.
type closedField struct {
	*Field
	law *Law
}

func (f closedField) Derivative(x, dx []float64) {
	f.law.Input(x, f.u)
	f.Hold(f.u)
	f.Field.Derivative(x, dx)
}
