package ode

import "time"

// Terms is the number of coefficients per state in an Arc.
const Terms = 5

// Arc is the solution over one step: for each state a polynomial in
// s = (t - From) / (To - From), where From < To.
type Arc struct {
	From, To time.Duration
	Coef     []float64 // Terms per state, the constant first
}

func (a *Arc) poly(i int) *[Terms]float64 { return (*[Terms]float64)(a.Coef[Terms*i:]) }

func (a *Arc) share(span time.Duration) float64 { return float64(span) / float64(a.To-a.From) }

// At writes x(t) to x.
func (a *Arc) At(t time.Duration, x []float64) {
	s := a.share(t - a.From)
	for i := range x {
		c := a.poly(i)
		x[i] = c[0] + s*(c[1]+s*(c[2]+s*(c[3]+s*c[4])))
	}
}

// CopyFrom makes a a deep copy of src, in a's own storage.
func (a *Arc) CopyFrom(src *Arc) {
	a.From, a.To, a.Coef = src.From, src.To, append(a.Coef[:0], src.Coef...)
}

// Cut drops what lies after end > From.
func (a *Arc) Cut(end time.Duration) {
	s := a.share(end - a.From)
	for i := range len(a.Coef) / Terms {
		c, power := a.poly(i), 1.
		for j := range c {
			c[j] *= power
			power *= s
		}
	}
	a.To = end
}

// Energy returns the integral of x'x over the arc, with time in seconds.
func (a *Arc) Energy() float64 {
	var sum float64
	for i := range len(a.Coef) / Terms {
		c := a.poly(i)
		sum += c[0]*(c[0]+c[1]+2./3*c[2]+1./2*c[3]+2./5*c[4]) +
			c[1]*(1./3*c[1]+1./2*c[2]+2./5*c[3]+1./3*c[4]) +
			c[2]*(1./5*c[2]+1./3*c[3]+2./7*c[4]) +
			c[3]*(1./7*c[3]+1./4*c[4]) +
			c[4]*(1./9*c[4])
	}
	return sum * float64(a.To-a.From) / 1e9
}
