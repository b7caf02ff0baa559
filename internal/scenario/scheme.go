package scenario

import (
	"cmp"
	"fmt"
	"math"

	"go.yaml.in/yaml/v4"

	"github.com/selftrig/selftrig/internal/loop"
)

func (s *Scenario) readQuantizer(v value) {
	quantizer, q := v.section("kind", "M", "delta", "mu0", "rho", "chi0", "floor"), &s.Quantizer
	kinds := []QuantizerKind{Zoom, Log, None}
	if quantizer.has("rho", "chi0") && !quantizer.has("kind") {
		kinds = []QuantizerKind{Log, Zoom, None}
	}
	q.Kind = kind(quantizer, kinds, map[QuantizerKind][]string{Zoom: {"M", "delta", "mu0"}, Log: {"rho", "chi0"}})
	q.M, q.Delta, q.Mu0 = quantizer.optional("M").positive(), quantizer.optional("delta").positive(), quantizer.optional("mu0").positive()
	rho := quantizer.optional("rho")
	if q.Rho = rho.number(); q.Rho < 1e-6 || q.Rho > 1-1e-9 {
		rho.fail("must lie between 0 and 1 (from 1e-6 to 0.999999999), but is %v", q.Rho)
	}
	q.Chi0 = quantizer.optional("chi0").positive()
	floor := quantizer.optional("floor")
	if q.Floor = or(floor, value.positive, defaultFloor); q.Floor < 1/largestLimit {
		floor.fail("must be at least %g", 1/largestLimit)
	}
	if q.Mu0 < q.Floor {
		quantizer.optional("mu0").fail("must not be below quantizer.floor = %v", q.Floor)
	}
}

func (q *Quantizer) node() *yaml.Node {
	return mapping(field{"kind", wordNode(q.Kind)}, field{"M", givenNode(q.M)}, field{"delta", givenNode(q.Delta)}, field{"mu0", givenNode(q.Mu0)},
		field{"rho", givenNode(q.Rho)}, field{"chi0", givenNode(q.Chi0)}, field{"floor", numberNode(q.Floor)})
}

func (s *Scenario) readTrigger(v value) {
	trigger, t := v.section("kind", "sigma", "h", "tau_max", "min_interval", "period"), &s.Trigger
	t.Kind = kind(trigger, []TriggerKind{Self, Periodic, Event},
		map[TriggerKind][]string{Self: {"h", "tau_max", "min_interval"}, Periodic: {"period"}, Event: {"period", "tau_max"}})
	t.Sigma = trigger.optional("sigma").positive()
	if t.Kind == Periodic {
		t.H = trigger.required("period").span()
		t.MinInterval, t.TauMax = t.H, t.H
		return
	}
	unit := "h"
	if t.Kind == Event {
		unit = "period"
	}
	t.H = trigger.optional(unit).span()
	multiple := func(v value) loop.Time {
		span := v.span()
		if t.H > 0 && span%t.H != 0 {
			v.fail("must be a multiple of %s = %s, but is %s", unit, loop.FormatTime(t.H), loop.FormatTime(span))
		}
		return span
	}
	t.TauMax = multiple(trigger.optional("tau_max"))
	least := trigger.optional("min_interval")
	if t.MinInterval = cmp.Or(multiple(least), t.H); t.TauMax > 0 && t.MinInterval > t.TauMax {
		least.fail("must not exceed tau_max = %s", loop.FormatTime(t.TauMax))
	}
}

func (t *Trigger) node() *yaml.Node {
	fields := []field{{"kind", wordNode(t.Kind)}, {"sigma", givenNode(t.Sigma)}}
	switch t.Kind {
	case Periodic:
		return mapping(append(fields, field{"period", spanNode(t.H)})...)
	case Event:
		return mapping(append(fields, field{"period", spanNode(t.H)}, field{"tau_max", spanNode(t.TauMax)})...)
	}
	return mapping(append(fields, field{"h", spanNode(t.H)}, field{"tau_max", spanNode(t.TauMax)}, field{"min_interval", spanNode(t.MinInterval)})...)
}

func (s *Scenario) readGoal(v value) {
	goal := v.section("decay_rate", "bits")
	if s.Goal.DecayRate = goal.optional("decay_rate").positive(); s.Trigger.Sigma > 0 {
		goal.refuse("decides trigger.sigma; leave out one of them", "decay_rate")
	}
	bits := goal.optional("bits")
	s.Goal.Bits = loop.Bits(min(bits.whole(), math.MaxInt32))
	n, _ := s.Plant.Dims()
	switch least := loop.Bits(math.Ceil(float64(n) * math.Log2(3))); {
	case s.Quantizer.Kind != Zoom:
		bits.fail("needs the zooming quantizer, whose samples have one size")
	case s.Quantizer.Delta > 0:
		bits.fail("decides quantizer.delta; leave out one of them")
	case s.Goal.Bits < least:
		bits.fail("must be at least %d, for three levels per state", least)
	}
}

func (g Goal) node() *yaml.Node {
	if g == (Goal{}) {
		return nil
	}
	var bits *yaml.Node
	if g.Bits > 0 {
		bits = scalar(fmt.Sprint(g.Bits))
	}
	return mapping(field{"decay_rate", givenNode(g.DecayRate)}, field{"bits", bits})
}
