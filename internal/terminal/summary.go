package terminal

import (
	"fmt"
	"io"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/outcome"
	"github.com/selftrig/selftrig/internal/scenario"
	"github.com/selftrig/selftrig/internal/text"
)

// Summary prints the result of a run, and where it is.
func Summary(w io.Writer, s *outcome.Summary, dir string) error {
	p := newPage(w)
	p.line("%s: %s, %d samples in %s", s.Name, s.Verdict, s.Samples, seconds(s.End))
	p.line("")
	if s.Status != outcome.Complete {
		p.row("status", string(s.Status)+": these results are partial")
	}
	if d := s.Divergence; d != nil {
		p.row("diverged", fmt.Sprintf("at %s: %s", seconds(d.T), d.Cause))
	}
	p.row("final state", vector(s.XFinal))
	if s.Ideal == nil {
		p.row("cost", number(s.Cost)+"; the ideal continuous loop diverges")
	} else {
		p.row("cost", fmt.Sprintf("%s, against %s for the ideal continuous loop", number(s.Cost), number(s.Ideal.Cost)))
	}
	if i := s.Intervals; i.Mean.Exists() {
		p.row("intervals", fmt.Sprintf("%s to %s, mean %s", seconds(i.Min), seconds(i.Max), seconds(i.Mean)))
	}
	p.row("bits", fmt.Sprintf("%d in payloads, and %d in headers", s.Bits, s.HeaderBits))
	if s.ZoomOuts > 0 {
		p.row("zoom", "doubled mu "+text.Count(s.ZoomOuts, "time")+", to keep the state in range")
	}
	for _, a := range s.Absences {
		if a.Until.Exists() {
			p.row("node loss", fmt.Sprintf("%s was away from %s to %s", a.Node, seconds(a.From), seconds(a.Until)))
		} else {
			p.row("node loss", fmt.Sprintf("%s was away from %s on", a.Node, seconds(a.From)))
		}
	}
	if t := s.Timing; t != nil {
		p.row("delay error", spread(t.DelayError))
		p.row("timers late", spread(t.TimerLateness))
	}
	p.line("")
	p.traffic(s)
	p.line("")
	p.guarantee(&s.Guarantee)
	for _, warning := range s.Warnings {
		p.row("warning", warning)
	}
	p.line("")
	p.line("results in %s", dir)
	return p.flush()
}

func (p page) guarantee(g *outcome.Guarantee) {
	if g.Certified {
		p.row("design", "certified, with decay rate "+number(g.DecayRate)+"/s")
	}
	if g.Standing == design.NotRefuted {
		p.row("design", "not refuted, with decay rate "+number(g.DecayRate)+"/s if its constants are true")
	}
	label := "design"
	for _, condition := range g.BrokenConditions {
		p.row(label, "not certified: "+condition)
		label = ""
	}
	if g.Advice != "" {
		p.row("", g.Advice)
	}
	if len(g.Uncovered) > 0 {
		p.row("beyond", "the guarantee does not cover "+loop.List(g.Uncovered))
	}
	assumption, offence := "no delay and no loss", text.Count(g.Breaches, "message")+" came late or never"
	if g.Protocol == scenario.Robust {
		assumption, offence = "each input within "+seconds(g.DelayBudget)+" of its sample", text.Count(g.Breaches, "sample")+" missed that"
	}
	if g.NetworkHeld {
		p.row("network", "kept the assumption of "+assumption)
	} else {
		p.row("network", fmt.Sprintf("broke the assumption of %s: %s, first at %s", assumption, offence, seconds(g.FirstBreachAt)))
	}
	verdict := "cannot be checked in full"
	if g.BoundHeld != nil && *g.BoundHeld {
		verdict = "held"
	} else if g.BoundHeld != nil {
		verdict = "did not hold"
	}
	p.row("bound", fmt.Sprintf("%s: %s, %s", verdict,
		held("envelope", g.EnvelopeHeld, g.EnvelopeBrokenAt), held("error limit", g.ErrorLimitHeld, g.ErrorLimitBrokenAt)))
}

func held(bound string, held *bool, brokenAt outcome.Number) string {
	switch {
	case held == nil:
		return "no " + bound
	case *held:
		return bound + " kept"
	}
	return bound + " first passed at " + seconds(brokenAt)
}
