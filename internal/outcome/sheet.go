package outcome

import (
	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/quant"
)

// Sheet is what `design --json` prints. docs/design.md describes each field.
// Times are in seconds.
type Sheet struct {
	K       [][]float64 `json:"K"`
	Kappa   []float64   `json:"kappa"`
	C       Number      `json:"c"`
	ThetaCl []float64   `json:"theta_cl"`
	D1      Number      `json:"d1"`
	D2      Number      `json:"d2"`
	ThetaOp []float64   `json:"theta_op"`
	R1      Number      `json:"R1"`
	R2      Number      `json:"R2"`
	Gamma   Number      `json:"Gamma"`
	R       Number      `json:"R"`
	Alpha   Number      `json:"alpha"`

	SigmaMin    Number     `json:"sigma_min"`
	SigmaMax    Number     `json:"sigma_max"`
	Lambda      Number     `json:"lambda"`
	TauMin      Number     `json:"tau_min"`
	TauTildeMin Number     `json:"tau_tilde_min"`
	DecayRate   Number     `json:"decay_rate"`
	SampleBits  *loop.Bits `json:"sample_bits"`

	Certified   bool               `json:"certified"`
	DelayMargin Number             `json:"delay_margin"`
	Conditions  []design.Condition `json:"conditions"`
}

// NewSheet describes a design.
func NewSheet(d *design.Design) *Sheet {
	s := &Sheet{
		C: Number(d.C), ThetaCl: d.Constants.ThetaCl, D1: Number(d.D1), D2: Number(d.D2), ThetaOp: d.Constants.ThetaOp,
		R1: Number(d.R1), R2: Number(d.R2), Gamma: Number(d.Gamma), R: Number(d.R), Alpha: Number(d.Alpha),
		SigmaMin: Number(d.SigmaMin), SigmaMax: Number(d.SigmaMax), Lambda: Number(d.Lambda),
		TauMin: Number(d.TauMin), TauTildeMin: Number(d.TauTildeMin), DecayRate: Number(d.DecayRate),
		Certified: d.Certified(), DelayMargin: Absent, Conditions: d.Conditions(),
	}
	_, inputs := d.Plant.Dims()
	for i := range inputs {
		s.K = append(s.K, d.K.RawRowView(i))
	}
	if kappa := d.Constants.Kappa; kappa != nil {
		s.Kappa = []float64{kappa.Lo, kappa.Hi}
	}
	if zoom, ok := d.Q.(*quant.Zoom); ok {
		s.SampleBits = new(zoom.Bits())
	}
	return s
}
