package design

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/selftrig/selftrig/internal/formula"
	"github.com/selftrig/selftrig/internal/norm"
)

// deriveConstants follows the paper's section on Lur'e systems.
func (d *Design) deriveConstants() error {
	p, given := &d.Plant, &d.Constants
	d.Cl, d.Op = norm.Weighted(given.ThetaCl), norm.Weighted(given.ThetaOp)
	d.C, d.D1 = given.C, given.D1
	d.R1, d.R2 = math.Inf(1), math.Inf(1)
	d.D2 = norm.Induced(d.closedLoop(), d.Op, d.Op)
	if p.Phi != nil {
		if given.Kappa == nil {
			kappa := d.slopes()
			if !kappa.Bounded() {
				return d.ErrorAt("plant.phi", errors.New("found no bound on its slope for |z| < R0; give a smaller plant.R0, within which phi is defined"))
			}
			given.Kappa = &kappa
		}
		d.R1, d.R2 = p.R0/d.Cl.Dual(p.Eta), p.R0/d.Op.Dual(p.Eta)
		d.D2 += max(-given.Kappa.Lo, given.Kappa.Hi) * d.Op.Of(p.Xi) * d.Op.Dual(p.Eta)
	}
	d.Gamma, d.GammaReverse = norm.Ratio(d.Cl, d.Op), norm.Ratio(d.Op, d.Cl)
	d.R = min(d.R1, d.R2/d.Gamma)
	d.Alpha = norm.Induced(d.feedback(), d.Op, d.Cl)
	return nil
}

func (d *Design) slopes() formula.Interval {
	return d.Plant.Phi.Slopes(formula.Interval{Lo: -d.Plant.R0, Hi: d.Plant.R0})
}

// feedback returns BK.
func (d *Design) feedback() *mat.Dense {
	var bk mat.Dense
	bk.Mul(d.Plant.B, d.K)
	return &bk
}

// closedLoop returns A + BK.
func (d *Design) closedLoop() *mat.Dense {
	closed := d.feedback()
	closed.Add(closed, d.Plant.A)
	return closed
}

// jacobians returns linear + kappa xi eta' at both ends of kappa. Every
// Jacobian lies between them, and a logarithmic norm is convex.
func (d *Design) jacobians(linear *mat.Dense) []*mat.Dense {
	p := &d.Plant
	if p.Phi == nil {
		return []*mat.Dense{linear}
	}
	xi, eta := mat.NewVecDense(len(p.Xi), p.Xi), mat.NewVecDense(len(p.Eta), p.Eta)
	var least, greatest mat.Dense
	least.RankOne(linear, d.Constants.Kappa.Lo, xi, eta)
	greatest.RankOne(linear, d.Constants.Kappa.Hi, xi, eta)
	return []*mat.Dense{&least, &greatest}
}

// growth returns the largest logarithmic norm, and how far rounding may have
// moved it.
func growth(in *norm.Norm, jacobians []*mat.Dense) (rate, rounding float64) {
	rate = math.Inf(-1)
	for _, j := range jacobians {
		rate, rounding = max(rate, in.Logarithmic(j)), max(rounding, 1e-14*norm.Induced(j, in, in))
	}
	return rate, rounding
}

// assumptions verifies the constants that the scenario claims.
func (d *Design) assumptions() []Condition {
	var conditions []Condition
	if d.Plant.Phi != nil {
		conditions = append(conditions, d.equilibrium(), d.sector())
	}
	closed, rounding := growth(d.Cl, d.jacobians(d.closedLoop()))
	conditions = append(conditions, compare("c", d.C, atMost.within(rounding), "the contraction rate in the cl norm", -closed))
	open, rounding := growth(d.Op, d.jacobians(d.Plant.A))
	return append(conditions, compare("d1", d.D1, atLeast.within(rounding), "the growth rate in the op norm", open))
}

func (d *Design) equilibrium() Condition {
	if span := d.Plant.Phi.Enclose(0); span.Lo <= 0 && span.Hi >= 0 {
		return Condition{true, "phi(0) is 0"}
	}
	return Condition{false, fmt.Sprintf("phi(0) = %.4g must be 0", d.Plant.Phi.Eval([]float64{0}))}
}

// slopeRounding lets a kappa pass that is exact, such as [-1, 1] for sin(z),
// although our bounds are rounded outward.
const slopeRounding = 1e-9

func (d *Design) sector() Condition {
	kappa, slopes := d.Constants.Kappa, d.slopes()
	if !slopes.Bounded() {
		return Condition{false, fmt.Sprintf("kappa cannot be verified: found no bound on the slope of phi for |z| < R0 = %v", d.Plant.R0)}
	}
	rounding := slopeRounding * max(-kappa.Lo, kappa.Hi)
	holds := kappa.Lo <= slopes.Lo+rounding && slopes.Hi-rounding <= kappa.Hi
	verb := "covers"
	if !holds {
		verb = "must cover"
	}
	return Condition{holds, fmt.Sprintf("kappa = [%.7g, %.7g] %s the slopes of phi, [%.7g, %.7g]", kappa.Lo, kappa.Hi, verb, slopes.Lo, slopes.Hi)}
}
