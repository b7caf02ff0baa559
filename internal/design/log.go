package design

import (
	"math"

	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/quant"
)

// logScheme is the paper's theorem on logarithmic quantization, with its remark
// on discretized intervals. In weighted infinity norms, L_cl = L_op = 1.
type logScheme struct {
	*Design
	log *quant.Log

	// allowance is how many times the floor's error the limit grows by. With
	// none, the STM would sample at its fastest for ever once q is 0. This much
	// keeps tau_min a lower bound on the intervals.
	allowance float64
}

func newLogScheme(d *Design) scheme {
	q := &d.Quantizer
	relative := (1 - q.Rho) / (1 + q.Rho)
	d.SigmaMin = d.Gamma * relative
	d.SigmaMax = 2 * d.C * q.Rho / (d.Alpha * (1 + q.Rho))
	d.TauMin = d.reach(relative, d.Trigger.Sigma/d.Gamma)
	d.setLambda((1 + q.Rho) * q.Chi0 / (2 * d.R))
	d.setDecayRate()
	l := logScheme{d, quant.NewLog(q.Rho, q.Chi0, q.Floor, d.Cl, d.Op), 2}
	if d.TauMin > 0 {
		l.allowance *= math.Exp(d.D1 * min(d.TauMin, loop.Seconds(d.Trigger.TauMax)))
	}
	d.Q = l.log
	return l
}

func (l logScheme) conditions() []Condition {
	sigma, least := l.Trigger.Sigma, loop.Seconds(l.Trigger.MinInterval)
	conditions := []Condition{
		compare("sigma", sigma, above, "Gamma (1-rho)/(1+rho)", l.SigmaMin),
		compare("sigma", sigma, below, "2 c rho/(alpha (1+rho))", l.SigmaMax),
	}
	if sigma > l.SigmaMin {
		conditions = append(conditions, compareSeconds("min_interval", least, atMost, "tau_min", l.TauMin))
	}
	if !math.IsInf(l.R, 1) {
		q := &l.Quantizer
		conditions = append(conditions,
			compare("|x0|_cl", l.Cl.Of(l.X0), below, "R", l.R),
			compare("the floor's share of the envelope", l.envelope().Offset, below, "R", l.R),
			compare("chi0", q.Chi0, atLeast, "R", l.R),
			compare("chi0", q.Chi0, below, "2R/(1+rho)", 2*l.R/(1+q.Rho)))
		if l.Lambda < 1 {
			conditions = append(conditions, compareSeconds("min_interval", least, atMost, "tau_tilde_min", l.TauTildeMin))
		}
	}
	return conditions
}

func (l logScheme) limit(q []float64, _ float64) float64 {
	return l.Trigger.Sigma*l.Cl.Of(q) + l.allowance*l.log.FloorError(q)
}

// envelope's offset is where the paper's input-to-state bound settles under the
// allowance: the distance to it decays as |x|_cl does without a floor.
func (l logScheme) envelope() Envelope {
	e := Envelope{Initial: l.Cl.Of(l.X0), Rate: l.DecayRate}
	if l.DecayRate > 0 {
		e.Offset = l.Alpha * l.allowance * l.Quantizer.Floor / (l.C * (1 - l.Trigger.Sigma/l.SigmaMax))
	}
	return e
}
