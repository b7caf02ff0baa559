package scenario

import (
	"slices"

	"go.yaml.in/yaml/v4"
	"gonum.org/v1/gonum/mat"
)

func (s *Scenario) readController(v value) {
	controller := v.section("K", "lqr", "g")
	n, m := s.Plant.Dims()
	switch k, lqr, g := controller.optional("K"), controller.optional("lqr"), controller.optional("g"); {
	case lqr.given():
		if !lqr.fromFlag() {
			controller.refuse("stands beside lqr; give one of them", "K", "g")
		}
		if s.Plant.General() {
			lqr.fail("needs a plant with A and B; give K or g")
		}
		weights := lqr.section("Q", "R")
		s.LQR = &LQR{weights.optional("Q").weight(n, false), weights.optional("R").weight(m, true)}
	case g.given():
		controller.refuse("stands beside g; give one of them", "K")
		if !s.Plant.General() {
			g.fail("needs a plant that is given by f; give K or lqr")
		}
		s.G = g.formulas(m, "input", s.Plant.Parameters, s.Plant.States)
	case k.given():
		s.K = k.matrix(m)
		if rows, columns := s.K.Dims(); rows != m || columns != n {
			k.fail("is %dx%d, but must be %dx%d: a row per input and a column per state", rows, columns, m, n)
		}
	default:
		v.fail("needs K, lqr or g")
	}
}

// weight reads an n by n weight of a cost: a matrix, its diagonal, or a multiple
// of the identity, which is the default.
func (v value) weight(n int, definite bool) *mat.Dense {
	diagonal := slices.Repeat([]float64{1}, n)
	var w *mat.Dense
	switch {
	case !v.given():
	case v.node.Kind == yaml.ScalarNode:
		diagonal = slices.Repeat([]float64{v.number()}, n)
	case v.flat():
		diagonal = v.numbers(value.number)
	default:
		w = v.matrix(n)
	}
	if w == nil {
		w = mat.DenseCopyOf(mat.NewDiagDense(len(diagonal), diagonal))
	}
	if rows, columns := w.Dims(); rows != n || columns != n {
		v.fail("is %dx%d, but must be %dx%[3]d", rows, columns, n)
		return w
	}
	var eigen mat.EigenSym
	if !mat.EqualApprox(w, w.T(), 1e-12) || !eigen.Factorize(mat.NewSymDense(n, w.RawMatrix().Data), false) {
		v.fail("must be symmetric")
	} else if least := eigen.RawValues()[0]; definite && least <= 0 {
		v.fail("must be positive definite, but has the eigenvalue %.4g", least)
	} else if least < -1e-12*eigen.RawValues()[n-1] {
		v.fail("must be positive semidefinite, but has the eigenvalue %.4g", least)
	}
	return w
}

func (s *Scenario) controllerNode() *yaml.Node {
	if s.LQR != nil {
		return mapping(field{"lqr", mapping(field{"Q", matrixNode(s.LQR.Q)}, field{"R", matrixNode(s.LQR.R)})})
	}
	return mapping(field{"K", matrixNode(s.K)}, field{"g", listNode(s.G, 0, formulaNode)})
}
