package scenario

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/selftrig/selftrig/internal/formula"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/text"
)

const (
	defaultDuration = 6 * time.Second
	defaultFloor    = 1e-12

	// largestLimit keeps the squares of states finite.
	largestLimit = 1e100
)

func readScenario(root value) *Scenario {
	top := root.section("version", "plant", "controller", "constants", "quantizer", "trigger", "protocol",
		"network", "duration", "seed", "divergence_limit", "trajectory_step")
	if version := top.required("version"); version.whole() != Version {
		version.fail("is %d, but this release reads version %d", version.whole(), Version)
	}
	s := new(Scenario)
	s.readPlant(top.required("plant"))
	s.readController(top.required("controller"))
	s.readConstants(top.required("constants"))
	s.readQuantizer(top.required("quantizer"))
	s.readTrigger(top.required("trigger"))
	choice(top.optional("protocol").section("kind").optional("kind"), "paper")
	s.Network.read(top.optional("network"))
	s.Duration = or(top.optional("duration"), value.duration, defaultDuration)
	s.Seed = or(top.optional("seed"), value.whole, 1)
	s.TrajectoryStep = or(top.optional("trajectory_step"), value.span, defaultStep(s.Duration))
	s.readLimit(top.optional("divergence_limit"))
	return s
}

// defaultStep is the power of ten that gives from 500 to 5000 rows.
func defaultStep(duration loop.Time) loop.Time {
	if duration == loop.Longest {
		return 10 * time.Millisecond
	}
	step := loop.Time(1)
	for step*5000 <= duration {
		step *= 10
	}
	return step
}

func (s *Scenario) readLimit(v value) {
	initial := floats.Norm(s.X0, 2)
	fallback := 1000 * initial
	if initial == 0 {
		fallback = 1000
	}
	s.DivergenceLimit = or(v, value.positive, fallback)
	if s.DivergenceLimit <= initial || s.DivergenceLimit > largestLimit {
		v.fail("must lie between the norm of x0, %.4g, and %g", initial, largestLimit)
	}
}

func (s *Scenario) readPlant(v value) {
	plant, p := v.section("A", "B", "xi", "eta", "phi", "R0", "x0"), &s.Plant
	a, b := plant.required("A"), plant.required("B")
	p.A, p.B = a.matrix(), b.matrix()
	n, columns := p.A.Dims()
	if n != columns {
		a.fail("must be square, but is %dx%d", n, columns)
	}
	if rows, _ := p.B.Dims(); rows != n {
		b.fail("has %s, but A is %dx%[2]d", text.Count(rows, "row"), n)
	}
	p.R0 = plant.optional("R0").radius()
	if slices.ContainsFunc([]string{"xi", "eta", "phi", "R0"}, func(key string) bool { return plant.optional(key).given() }) {
		p.Xi, p.Eta = direction(plant.required("xi"), n), direction(plant.required("eta"), n)
		p.Phi = plant.required("phi").formula("z")
	}
	x0 := plant.required("x0")
	if s.X0 = x0.vector(n, value.number); 1000*floats.Norm(s.X0, 2) > largestLimit {
		x0.fail("is too large: its norm must be under %g", largestLimit/1000)
	}
}

func direction(v value, n int) []float64 {
	vector := v.vector(n, value.number)
	if floats.Norm(vector, 1) == 0 {
		v.fail("is zero; for a linear plant, leave out xi, eta, phi and R0")
	}
	return vector
}

func (s *Scenario) readController(v value) {
	k := v.section("K").required("K")
	s.K = k.matrix()
	n, m := s.Plant.Dims()
	if rows, columns := s.K.Dims(); rows != m || columns != n {
		k.fail("is %dx%d, but must be %dx%d: a row per input and a column per state", rows, columns, m, n)
	}
}

func (s *Scenario) readConstants(v value) {
	constants, c := v.section("kappa", "c", "theta_cl", "d1", "theta_op"), &s.Constants
	if s.Plant.Phi == nil {
		constants.refuse("bounds the slope of phi, but the plant is linear", "kappa")
	}
	if kappa := constants.optional("kappa"); kappa.given() {
		if ends := kappa.numbers(value.number); len(ends) == 2 && ends[0] <= ends[1] {
			c.Kappa = &formula.Interval{Lo: ends[0], Hi: ends[1]}
		} else {
			kappa.fail("must be [least, greatest], the bounds on the slope of phi")
		}
	}
	n, _ := s.Plant.Dims()
	c.C = constants.required("c").positive()
	c.ThetaCl = constants.required("theta_cl").vector(n, value.positive)
	c.D1 = constants.required("d1").nonNegative()
	c.ThetaOp = constants.required("theta_op").vector(n, value.positive)
}

func (s *Scenario) readQuantizer(v value) {
	quantizer, q := v.section("kind", "M", "delta", "mu0", "rho", "chi0", "floor"), &s.Quantizer
	q.Kind = choice(quantizer.required("kind"), Zoom, Log)
	switch q.Kind {
	case Zoom:
		quantizer.refuse("belongs to kind log, but the kind is zoom", "rho", "chi0")
		q.M, q.Delta, q.Mu0 = quantizer.required("M").positive(), quantizer.required("delta").positive(), quantizer.required("mu0").positive()
	case Log:
		quantizer.refuse("belongs to kind zoom, but the kind is log", "M", "delta", "mu0")
		rho := quantizer.required("rho")
		if q.Rho = rho.number(); q.Rho < 1e-6 || q.Rho > 1-1e-9 {
			rho.fail("must lie between 0 and 1 (from 1e-6 to 0.999999999), but is %v", q.Rho)
		}
		q.Chi0 = quantizer.required("chi0").positive()
	}
	floor := quantizer.optional("floor")
	if q.Floor = or(floor, value.positive, defaultFloor); q.Floor < 1/largestLimit {
		floor.fail("must be at least %g", 1/largestLimit)
	}
}

func (s *Scenario) readTrigger(v value) {
	trigger, t := v.section("kind", "sigma", "h", "tau_max", "min_interval"), &s.Trigger
	choice(trigger.optional("kind"), "self")
	t.Sigma = trigger.required("sigma").positive()
	t.H = trigger.required("h").span()
	multiple := func(v value) loop.Time {
		span := v.span()
		if t.H > 0 && span%t.H != 0 {
			v.fail("must be a multiple of h = %s, but is %s", loop.FormatTime(t.H), loop.FormatTime(span))
		}
		return span
	}
	t.TauMax = multiple(trigger.required("tau_max"))
	least := trigger.optional("min_interval")
	if t.MinInterval = or(least, multiple, t.H); t.MinInterval > t.TauMax {
		least.fail("must not exceed tau_max = %s", loop.FormatTime(t.TauMax))
	}
}
