// Package terminal prints results for people.
package terminal

import (
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"

	"golang.org/x/term"

	"github.com/selftrig/selftrig/internal/text"
)

// Is reports whether w is a terminal.
func Is(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// Colour reports whether w should get colours.
func Colour(w io.Writer) bool { return Is(w) && os.Getenv("NO_COLOR") == "" }

// page is text in aligned columns. A line without cells starts a new table.
type page struct{ columns *tabwriter.Writer }

func newPage(w io.Writer) page { return page{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)} }

func (p page) line(format string, args ...any) {
	fmt.Fprintln(p.columns, text.Printable(fmt.Sprintf(format, args...)))
}

func (p page) row(cells ...string) {
	for i := range cells {
		cells[i] = text.Printable(cells[i])
	}
	fmt.Fprintln(p.columns, "  "+strings.Join(cells, "\t"))
}

func (p page) flush() error { return p.columns.Flush() }

// number has four digits.
func number[T ~float64](v T) string {
	switch size := math.Abs(float64(v)); {
	case math.IsNaN(size):
		return "none"
	case math.IsInf(size, 0):
		return "infinite"
	case size >= 1e4 && size < 1e9:
		return strconv.FormatFloat(float64(v), 'f', 0, 64)
	}
	return strconv.FormatFloat(float64(v)+0, 'g', 4, 64)
}

// seconds picks the unit.
func seconds[T ~float64](s T) string {
	switch size := math.Abs(float64(s)); {
	case size-size != 0:
		return number(s)
	case size == 0 || size >= 1:
		return number(s) + " s"
	case size >= 1e-3:
		return number(1e3*s) + " ms"
	}
	return number(1e6*s) + " us"
}

// mostShown bounds the elements of a vector, and the rows of a matrix.
const mostShown = 8

func vector(values []float64) string {
	var cells []string
	for _, v := range values[:min(mostShown, len(values))] {
		cells = append(cells, number(v))
	}
	if len(values) > mostShown {
		cells = append(cells, "...")
	}
	return "(" + strings.Join(cells, ", ") + ")"
}
