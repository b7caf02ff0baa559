package scenario

import (
	"fmt"
	"slices"

	"go.yaml.in/yaml/v4"
	"gonum.org/v1/gonum/mat"

	"github.com/selftrig/selftrig/internal/text"
)

// maxStates bounds every dimension, and with it what aliases can expand to.
const maxStates = 200

// list returns the items of a sequence.
func (v value) list(what string, most int) []value {
	if !v.given() {
		return nil
	}
	if v.node.Kind != yaml.SequenceNode {
		v.fail("must be %s", what)
		return nil
	}
	if len(v.node.Content) > most {
		v.fail("has %d entries, and the limit is %d", len(v.node.Content), most)
		return nil
	}
	items := make([]value, len(v.node.Content))
	for i, node := range v.node.Content {
		items[i] = value{v.doc, resolve(node), fmt.Sprintf("%s.%d", v.path, i+1)}
	}
	return items
}

// numbers reads a list of any length, each item with read.
func (v value) numbers(read func(value) float64) []float64 {
	var numbers []float64
	for _, item := range v.list("a list of numbers, such as [1, -0.5]", maxStates) {
		numbers = append(numbers, read(item))
	}
	return numbers
}

// vector reads one number per state.
func (v value) vector(n int, read func(value) float64) []float64 {
	numbers := v.numbers(read)
	if len(numbers) != n {
		v.fail("has %s, but the plant has %s", text.Count(len(numbers), "element"), text.Count(n, "state"))
	}
	return numbers
}

// matrix reads a list of rows. It never returns nil.
func (v value) matrix() *mat.Dense {
	rows := v.list("a list of rows, such as [[0, 1], [-2, 3]]", maxStates)
	var data []float64
	var columns int
	for i, row := range rows {
		numbers := row.numbers(value.number)
		if i == 0 {
			columns = len(numbers)
		}
		if len(numbers) != columns {
			row.fail("has %s, but the first row has %d", text.Count(len(numbers), "element"), columns)
		}
		data = append(data, numbers...)
	}
	if columns == 0 {
		v.fail("is empty")
	}
	if columns == 0 || len(data) != len(rows)*columns {
		return mat.NewDense(1, 1, nil)
	}
	return mat.NewDense(len(rows), columns, data)
}

// flat reports whether v is a list of single values, and not one of rows.
func (v value) flat() bool {
	return v.given() && v.node.Kind == yaml.SequenceNode && len(v.node.Content) > 0 && resolve(v.node.Content[0]).Kind == yaml.ScalarNode
}

// perState reads a vector, or one number for all states. It is nil if absent.
func (v value) perState(n int, read func(value) float64) []float64 {
	if v.given() && v.node.Kind == yaml.ScalarNode {
		return slices.Repeat([]float64{read(v)}, n)
	}
	return v.vector(n, read)
}
