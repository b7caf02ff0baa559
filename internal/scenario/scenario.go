// Package scenario reads, checks and writes scenario files. A Scenario that it
// returns has consistent shapes and finite numbers, so later stages check
// neither.
package scenario

import (
	"gonum.org/v1/gonum/mat"

	"github.com/selftrig/selftrig/internal/formula"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/model"
)

// Version is the format's version.
const Version = 1

// Scenario is one experiment. docs/scenario.md describes each field.
type Scenario struct {
	Name string // of the file or example, without folder and extension

	Plant     model.Lure
	X0        []float64
	K         *mat.Dense
	Constants Constants
	Quantizer Quantizer
	Trigger   Trigger
	Network

	Duration        loop.Time
	Seed            uint64
	DivergenceLimit float64
	TrajectoryStep  loop.Time

	// Warnings are about input that is valid but probably not meant.
	Warnings []string

	places places
}

// OpenEnded reports whether the run goes on until it is stopped.
func (s *Scenario) OpenEnded() bool { return s.Duration == loop.Longest }

// Constants are the claims of the paper's Assumptions 1 and 2.
type Constants struct {
	Kappa            *formula.Interval // nil if left out
	C, D1            float64
	ThetaCl, ThetaOp []float64
}

// QuantizerKind names a scheme.
type QuantizerKind string

// The schemes.
const (
	Zoom QuantizerKind = "zoom"
	Log  QuantizerKind = "log"
)

// Quantizer has the parameters of its Kind.
type Quantizer struct {
	Kind          QuantizerKind
	M, Delta, Mu0 float64
	Rho, Chi0     float64
	Floor         float64
}

// Trigger is the STM's settings. H divides both intervals.
type Trigger struct {
	Sigma                  float64
	H, MinInterval, TauMax loop.Time
}

// EllMin returns the least l_k.
func (t *Trigger) EllMin() loop.Ticks { return loop.Ticks(t.MinInterval / t.H) }

// EllMax returns the paper's l_max.
func (t *Trigger) EllMax() loop.Ticks { return loop.Ticks(t.TauMax / t.H) }

// ErrorAt reports a fault that a later stage finds in the value at path, with
// the place where that was given.
func (s *Scenario) ErrorAt(path string, err error) error {
	return &Error{Place: s.places.of(path), Cause: path + ": " + err.Error()}
}

// Error is a fault in a scenario or in a flag that changes it.
type Error struct {
	Place string // FILE:LINE:COLUMN, or the flag
	Cause string
}

func (e *Error) Error() string { return e.Place + ": " + e.Cause }

// places maps a path such as "plant.B" to where its value was given. The empty
// path is the file.
type places map[string]string

func (p places) of(path string) string {
	if place, ok := p[path]; ok {
		return place
	}
	return p[""]
}
