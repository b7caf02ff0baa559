package terminal

import (
	"fmt"
	"io"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/outcome"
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
		p.row("cost", number(s.Cost))
	} else {
		p.row("cost", fmt.Sprintf("%s, against %s for the ideal continuous loop", number(s.Cost), number(s.Ideal.Cost)))
	}
	if i := s.Intervals; i.Mean.Exists() {
		p.row("intervals", fmt.Sprintf("%s to %s, mean %s", seconds(i.Min), seconds(i.Max), seconds(i.Mean)))
	}
	p.row("bits", fmt.Sprintf("%d in payloads, and %d in headers", s.Bits, s.HeaderBits))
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
		p.row("rig", "the guarantee does not cover "+loop.List(g.Uncovered))
	}
	if g.NetworkHeld {
		p.row("network", "kept the theorem's assumption")
	} else {
		p.row("network", "broke the theorem's assumption of no delay and no loss, so nothing was guaranteed")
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
