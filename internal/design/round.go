package design

import (
	"math"
	"strconv"
)

// Chosen values are rounded, so that a completed scenario can be read.

// nearest rounds to significant digits.
func nearest(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return rounded
}

// up rounds to significant digits, toward positive infinity.
func up(v float64, digits int) float64 {
	rounded := nearest(v, digits)
	if rounded < v {
		rounded = nearest(rounded+math.Pow(10, math.Floor(math.Log10(math.Abs(v)))-float64(digits-1)), digits)
	}
	return rounded
}

// down rounds to significant digits, toward negative infinity.
func down(v float64, digits int) float64 { return 0 - up(-v, digits) }
