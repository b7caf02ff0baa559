// Package norm holds the vector norms that the theory is stated in, and the
// matrix norms that they induce.
package norm

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Norm is a diagonally weighted infinity norm, or the Euclidean norm.
type Norm struct {
	theta []float64 // nil for the Euclidean norm
}

// Euclidean is the plain 2-norm, in any dimension. It has only Of and Distance.
var Euclidean = &Norm{}

// Weighted returns |x| = max theta_i |x_i|. The weights must be positive.
func Weighted(theta []float64) *Norm { return &Norm{theta} }

// Theta returns the weights.
func (n *Norm) Theta() []float64 { return n.theta }

// Of returns |x|.
func (n *Norm) Of(x []float64) float64 { return n.Distance(x, nil) }

// Distance returns |x - y|. A nil y is the origin.
func (n *Norm) Distance(x, y []float64) float64 {
	var size float64
	for i, v := range x {
		if y != nil {
			v -= y[i]
		}
		if n.theta == nil {
			size += v * v
		} else {
			size = max(size, n.theta[i]*math.Abs(v))
		}
	}
	if n.theta == nil {
		return math.Sqrt(size)
	}
	return size
}

// Dual returns the largest w'x with |x| <= 1.
func (n *Norm) Dual(w []float64) float64 {
	var sum float64
	for i, v := range w {
		sum += math.Abs(v) / n.theta[i]
	}
	return sum
}

// Induced returns the least constant with |A x|_to <= constant |x|_from.
func Induced(a mat.Matrix, from, to *Norm) float64 {
	var largest float64
	for i, weight := range to.theta {
		largest = max(largest, weight*from.Dual(mat.Row(nil, i, a)))
	}
	return largest
}

// Ratio returns the least constant with |x|_to <= constant |x|_from.
func Ratio(from, to *Norm) float64 {
	var largest float64
	for i, weight := range to.theta {
		largest = max(largest, weight/from.theta[i])
	}
	return largest
}

// Logarithmic returns the logarithmic norm of A: the rate at which a solution
// of x' = Ax can grow at most.
func (n *Norm) Logarithmic(a mat.Matrix) float64 {
	largest := math.Inf(-1)
	for i, weight := range n.theta {
		row := mat.Row(nil, i, a)
		diagonal := row[i]
		row[i] = 0
		largest = max(largest, diagonal+weight*n.Dual(row))
	}
	return largest
}
