package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/selftrig/selftrig/internal/chart"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/record"
)

// signal is a table under way, which passes over what lies before its start.
type signal struct {
	*chart.Thinner
	from float64
}

func (r *Run) signal(series ...chart.Series) *signal {
	return &signal{chart.NewThinner(r.bucket, series...), r.From}
}

func (s *signal) add(t float64, y ...float64) {
	if t >= s.from {
		s.Add(t, y...)
	}
}

// signals is what the files of a run folder give.
type signals struct {
	state, idealState, input, idealInput, relative *signal
	intervals, norm, err, mu                       *signal
	delays, drops                                  [loop.NumLinks]*signal

	// For the error of the sample in effect:
	samples  []sample
	arrivals []arrival // of the inputs
}

type sample struct {
	k, t, limit float64
	q           []float64
}

type arrival struct{ t, k float64 }

// family returns a series for each of the first states or inputs.
func family(names []string, letter string, count int, suffix string, style chart.Style) (series []chart.Series) {
	for i := range min(count, mostStates) {
		name := fmt.Sprint(letter, i+1)
		if names != nil {
			name = names[i]
		}
		series = append(series, chart.Series{Label: name + suffix, Style: style, Colour: i})
	}
	return series
}

func (r *Run) readSamples(s *signals) error {
	d := r.Design
	s.intervals = r.signal(chart.Series{Label: "interval", Style: chart.Points})
	return r.scan(record.SamplesFile, 4+len(d.X0), func(line row) {
		k, t, ell, mu, q := line.numbers[0], line.numbers[1], line.numbers[2], line.numbers[3], slices.Clone(line.numbers[4:])
		s.intervals.add(t, 1e3*ell*loop.Seconds(d.Trigger.H))
		s.samples = append(s.samples, sample{k, t, d.Limit(q, mu), q})
	})
}

func (r *Run) readMessages(s *signals) error {
	for link := range loop.NumLinks {
		series := chart.Series{Label: link.String(), Style: chart.Points, Colour: int(link)}
		s.delays[link], s.drops[link] = r.signal(series), r.signal(series)
	}
	names := loop.LinkNames()
	err := r.scan(record.MessagesFile, 6, func(line row) {
		link := slices.IndexFunc(names, func(name string) bool { return name == string(line.cells[0]) })
		switch k, sent, delivered, fate := line.numbers[1], line.numbers[2], line.numbers[3], string(line.cells[4]); {
		case link < 0 || fate == loop.InFlight.String():
		case fate != loop.Delivered.String():
			s.drops[link].add(sent, float64(link))
		default:
			s.delays[link].add(sent, math.Round(1e9*(delivered-sent))/1e6)
			if loop.Link(link) == loop.ControllerPlant {
				s.arrivals = append(s.arrivals, arrival{delivered, k})
			}
		}
	})
	slices.SortFunc(s.arrivals, func(a, b arrival) int { return cmp.Compare(a.t, b.t) })
	return err
}

func (r *Run) readTrajectory(s *signals) error {
	d := r.Design
	n, m := d.Plant.Dims()
	s.state = r.signal(family(d.Plant.States, "x", n, "", chart.Line)...)
	s.input = r.signal(family(d.Plant.Inputs, "u", m, "", chart.Steps)...)
	envelope, hasEnvelope := d.Envelope()
	name := "certified envelope"
	if !d.Certified() {
		name = "envelope, " + string(d.Standing())
	}
	s.norm = r.signal(chart.Series{Label: "norm", Style: chart.Line}, chart.Series{Label: name, Style: chart.Dashed, Colour: chart.Black})
	s.err = r.signal(chart.Series{Label: "error", Style: chart.Line}, chart.Series{Label: "limit", Style: chart.Dashed, Colour: chart.Black})

	var inEffect *sample
	newest := -1.
	return r.scan(record.TrajectoryFile, 1+n+m, func(line row) {
		t, x, u := line.numbers[0], line.numbers[1:1+n], line.numbers[1+n:]
		s.state.add(t, x[:min(n, mostStates)]...)
		s.input.add(t, u[:min(m, mostStates)]...)
		bound := math.NaN()
		if hasEnvelope {
			bound = envelope.At(loop.FromSeconds(t))
		}
		s.norm.add(t, d.Cl.Of(x), bound)

		// Where a new input arrives, the error is drawn both before and after.
		addError := func() {
			if inEffect != nil {
				s.err.add(t, d.Op.Distance(x, inEffect.q), inEffect.limit*math.Exp(-d.LimitDecay()*(t-inEffect.t)))
			}
		}
		addError()
		before := newest
		for ; len(s.arrivals) > 0 && s.arrivals[0].t <= t; s.arrivals = s.arrivals[1:] {
			newest = max(newest, s.arrivals[0].k)
		}
		if newest > before {
			inEffect = nil
			if i, found := slices.BinarySearchFunc(s.samples, newest, func(s sample, k float64) int { return cmp.Compare(s.k, k) }); found {
				inEffect = &s.samples[i]
			}
			addError()
		}
	})
}

func (r *Run) readIdeal(s *signals) error {
	p := &r.Design.Plant
	n, m := p.Dims()
	s.idealState = r.signal(family(p.States, "x", n, " ideal", chart.Dashed)...)
	s.idealInput = r.signal(family(p.Inputs, "u", m, " ideal", chart.Dashed)...)
	s.relative = r.signal(chart.Series{Label: "relative error", Style: chart.Line})
	return r.scan(record.IdealFile, 2+n+m, func(line row) {
		t := line.numbers[0]
		s.idealState.add(t, line.numbers[1:][:min(n, mostStates)]...)
		s.idealInput.add(t, line.numbers[1+n:][:min(m, mostStates)]...)
		s.relative.add(t, line.numbers[1+n+m])
	})
}

func (r *Run) readMu(s *signals) error {
	s.mu = r.signal(
		chart.Series{Label: "sensor", Style: chart.Steps, Colour: chart.Black},
		chart.Series{Label: "stm", Style: chart.Points, Colour: 0},
		chart.Series{Label: "controller", Style: chart.Points, Colour: 1})
	return r.scan(record.MuFile, 5, func(line row) { s.mu.add(line.numbers[1], line.numbers[2:]...) })
}
