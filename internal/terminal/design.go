package terminal

import (
	"fmt"
	"io"
	"math"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/outcome"
	"github.com/selftrig/selftrig/internal/scenario"
)

// Design prints the constants, the conditions and what they guarantee.
func Design(w io.Writer, d *design.Design) error {
	p := newPage(w)
	p.line("%s: %s", d.Name, d.Standing())
	p.line("")
	p.line("constants")
	p.constants(d)
	p.line("")
	p.line("conditions")
	for _, c := range d.Conditions() {
		if c.Holds {
			p.row("ok", c.Text)
		} else {
			p.row("FAILS", c.Text)
		}
	}
	if advice := d.Advice(); advice != "" {
		p.line("")
		p.line("%s", advice)
	} else {
		envelope, _ := d.Envelope()
		p.line("")
		if d.Certified() {
			p.line("guarantee, on links with no delay and no loss")
		} else {
			p.line("guarantee, on links with no delay and no loss, if the constants are true: sampling is no proof")
		}
		p.row(fmt.Sprintf("|x(t)|_cl stays under %s exp(-%s t), down to the floor", number(envelope.Initial), number(envelope.Rate)))
		p.row(fmt.Sprintf("samples are %s to %s apart", seconds(loop.Seconds(d.ShortestInterval())), seconds(loop.Seconds(d.Trigger.TauMax))))
		if uncovered := d.Rig.Uncovered(); len(uncovered) > 0 {
			p.row("it does not cover the rig's " + loop.List(uncovered))
		}
	}
	return p.flush()
}

func (p page) constants(d *design.Design) {
	sheet := outcome.NewSheet(d)
	p.matrix("K", sheet.K)
	if sheet.Kappa != nil {
		p.row("kappa", vector(sheet.Kappa))
	}
	if sheet.T == nil {
		p.row("norms", fmt.Sprintf("|diag(theta) x|_%s", sheet.Norm))
	} else {
		p.row("norms", fmt.Sprintf("|diag(theta) T x|_%s", sheet.Norm))
	}
	p.matrix("T", sheet.T)
	p.row("closed loop", fmt.Sprintf("c = %s, R1 = %s, theta_cl = %s", number(d.C), number(d.R1), vector(sheet.ThetaCl)))
	p.row("open loop", fmt.Sprintf("d1 = %s, d2 = %s, R2 = %s, theta_op = %s", number(d.D1), number(d.D2), number(d.R2), vector(sheet.ThetaOp)))
	p.row("both", fmt.Sprintf("Gamma = %s, R = %s, alpha = %s", number(d.Gamma), number(d.R), number(d.Alpha)))
	switch q := &d.Quantizer; q.Kind {
	case scenario.Zoom:
		p.row("quantizer", fmt.Sprintf("zoom: M = %s, delta = %s, mu0 = %s, %d bits a sample", number(q.M), number(q.Delta), number(q.Mu0), *sheet.SampleBits))
	case scenario.Log:
		p.row("quantizer", fmt.Sprintf("log: rho = %s, chi0 = %s", number(q.Rho), number(q.Chi0)))
	case scenario.None:
		p.row("quantizer", "none")
	}
	t := &sheet.Trigger
	timing := fmt.Sprintf("h = %s, tau_max = %s", seconds(t.H), seconds(t.TauMax))
	if t.Kind != scenario.Self {
		timing = "period = " + seconds(t.H)
	}
	p.row("trigger", fmt.Sprintf("%s: %s, sigma = %s of the range %s to %s", t.Kind, timing, number(t.Sigma), number(d.SigmaMin), number(d.SigmaMax)))
	intervals := fmt.Sprintf("tau_tilde_min = %s, from lambda = %s", seconds(d.TauTildeMin), number(d.Lambda))
	if !math.IsNaN(d.TauMin) {
		intervals = "tau_min = " + seconds(d.TauMin) + ", " + intervals
	}
	p.row("intervals", intervals)
}

func (p page) matrix(label string, rows [][]float64) {
	for _, row := range rows[:min(len(rows), mostShown)] {
		p.row(label, vector(row))
		label = ""
	}
	if len(rows) > mostShown {
		p.row("", "...")
	}
}
