package sweepreport

import (
	"fmt"
	"math"
	"slices"

	"github.com/selftrig/selftrig/internal/chart"
	"github.com/selftrig/selftrig/internal/sweep"
)

// coverage is what a sweep's charts mark as certified.
type coverage int

const (
	byDesign coverage = iota // no point has delay, so the design's own conditions decide
	byMargin
)

// slack is by how much a point's delay could grow. It is NaN for a delay with no
// bound, and for a design with no margin.
func slack(p *sweep.Point) float64 { return float64(p.DelayMargin - p.WorstDelay) }

func (c coverage) has(p *sweep.Point) bool {
	if c == byDesign {
		return p.Certified
	}
	return slack(p) >= 0
}

// inside is what a map's outline means.
func (c coverage) inside() string {
	if c == byDesign {
		return "certified design, with no loss"
	}
	return "within the certified delay margin, with no loss"
}

// marks returns where the curves leave what is certified: as one black line if they
// all agree, and otherwise in the colour of each.
func (c coverage) marks(p *panel) (marks []chart.Mark) {
	if !p.across.numeric() {
		return nil
	}
	var edges [][]float64
	for _, points := range p.points {
		edges = append(edges, c.edges(p.across.numbers, points))
	}
	agree := !slices.ContainsFunc(edges, func(other []float64) bool { return !slices.Equal(other, edges[0]) })
	for lane, places := range edges {
		for _, x := range places {
			mark := chart.Mark{Label: "certified delay margin", Colour: lane, X: x}
			if c == byDesign {
				mark.Label = "last certified value"
			}
			mark.Label += ": " + p.across.say(x)
			if agree {
				mark.Colour = chart.Black
			}
			marks = append(marks, mark)
		}
		if agree {
			break
		}
	}
	return marks
}

// edges interpolates the slack, which is exact where x is a link's delay. Where there
// is no slack to go by, it takes the last point that is covered.
func (c coverage) edges(x []float64, points []*sweep.Point) (places []float64) {
	for i := 1; i < len(points); i++ {
		before, after := points[i-1], points[i]
		if before == nil || after == nil || c.has(before) == c.has(after) {
			continue
		}
		part := slack(before) / (slack(before) - slack(after))
		if c == byDesign || math.IsNaN(part) {
			if part = 0; c.has(after) {
				part = 1
			}
		}
		places = append(places, x[i-1]+part*(x[i]-x[i-1]))
	}
	return places
}

// sentence says how many of the points are covered.
func (c coverage) sentence(t *totals) string {
	if c == byDesign {
		return fmt.Sprintf("The design is certified at %d of %d points.", t.certified, t.points)
	}
	return fmt.Sprintf("The longest delay is within the certified margin at %d of %d points. That margin is the robust protocol's, "+
		"spans two links (sensor-controller and controller-plant), and does not cover loss.", t.withinMargin, t.points)
}
