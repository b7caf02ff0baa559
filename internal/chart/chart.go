// Package chart describes a chart, apart from how it is drawn: in a page, or as
// a figure.
package chart

// Chart is series over one pair of axes.
type Chart struct {
	Name           string // of its file, without the extension
	Title          string
	XLabel, YLabel string // with the unit
	LogY           bool
	Lanes          []string // if given, the y values 0, 1, ... stand for these
	Tables         []Table
}

// Table is series that share their x, which never falls.
type Table struct {
	X      []float64
	Series []Series
}

// Series has a y for each x of its table. NaN is a gap.
type Series struct {
	Label  string
	Style  Style
	Colour int // see Colour
	Y      []float64
}

// Style is how a series is drawn.
type Style string

// The styles.
const (
	Line   Style = "line"
	Dashed Style = "dashed"
	Steps  Style = "steps" // each y holds until the next x
	Points Style = "points"
)

// Black is the Colour of a bound.
const Black = -1

// palette is Okabe and Ito's without its pale yellow, and then some of Paul Tol's
// muted colours. Both are made for colour-blind readers.
var palette = [...]string{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255", "#999933", "#777777"}

// Colours is how many there are, before they repeat.
const Colours = len(palette)

// Colour returns the i-th colour as #RRGGBB.
func Colour(i int) string {
	if i == Black {
		return "#000000"
	}
	return palette[i%Colours]
}
