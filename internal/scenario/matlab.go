package scenario

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// fromMATLAB returns the list, or list of rows, that a value such as [0 1; -2 3]
// stands for. It returns any other node as it is.
//
// To YAML, such a value is a list of texts that is cut at the commas, or else a
// string that has the brackets in it.
func fromMATLAB(node *yaml.Node) (*yaml.Node, error) {
	var typed string
	switch node.Kind {
	case yaml.ScalarNode:
		inside, opens := strings.CutPrefix(strings.TrimRight(node.Value, "; \n"), "[")
		if typed = strings.TrimSuffix(inside, "]"); !opens || typed == inside {
			return node, nil
		}
	case yaml.SequenceNode:
		var parts []string
		for _, item := range node.Content {
			if item.Kind != yaml.ScalarNode || item.Style != 0 {
				return node, nil
			}
			parts = append(parts, item.Value)
		}
		if typed = strings.Join(parts, ","); node.Style != yaml.FlowStyle || !strings.ContainsAny(typed, "; \t") {
			return node, nil
		}
	default:
		return node, nil
	}

	like := func(kind yaml.Kind, value string) *yaml.Node {
		return &yaml.Node{Kind: kind, Value: value, Line: node.Line, Column: node.Column}
	}
	rows := like(yaml.SequenceNode, "")
	for line := range strings.FieldsFuncSeq(typed, func(r rune) bool { return r == ';' || r == '\n' }) {
		cells := strings.Fields(line)
		if strings.Contains(line, ",") {
			cells = strings.Split(line, ",")
		}
		row := like(yaml.SequenceNode, "")
		for _, cell := range cells {
			if len(strings.Fields(cell)) != 1 {
				return nil, errors.New("a row needs either commas or spaces between its numbers, and decimals need a point")
			} else if len(row.Content) > maxStates || len(rows.Content) > maxStates {
				break // enough for the reader to refuse
			}
			row.Content = append(row.Content, like(yaml.ScalarNode, strings.TrimSpace(cell)))
		}
		if row.Content != nil {
			rows.Content = append(rows.Content, row)
		}
	}
	if len(rows.Content) == 1 {
		return rows.Content[0], nil
	}
	return rows, nil
}

// matrixKeys are those whose values fromMATLAB may read. A formula has spaces too.
var matrixKeys = []string{"A", "B", "K", "Q", "R", "T", "x0", "xi", "eta", "kappa", "theta_cl", "theta_op", "std", "w"}

// plain returns the node of a key as YAML would have it.
func (d *document) plain(key string, node *yaml.Node) *yaml.Node {
	if !slices.Contains(matrixKeys, key) {
		return node
	}
	if key == "B" && mayHaveDecimalCommas(node) { // the shape of any other would give it away
		d.warnings = append(d.warnings, d.place(node)+": B is read as two columns; if its commas are decimal, write points")
	}
	return d.lists(key, node)
}

var wholePairs = regexp.MustCompile(`^-?\d+,\d+(; *-?\d+,\d+)+$`)

// mayHaveDecimalCommas reports whether a list was typed as [0,5; 1,5] is.
func mayHaveDecimalCommas(node *yaml.Node) bool {
	var parts []string
	for i, item := range node.Content {
		if i > 0 && item.Column != node.Content[i-1].Column+len(parts[i-1])+1 {
			return false
		}
		parts = append(parts, item.Value)
	}
	return wholePairs.MatchString(strings.Join(parts, ","))
}

// lists is fromMATLAB, for a value of that name.
func (d *document) lists(name string, node *yaml.Node) *yaml.Node {
	lists, err := fromMATLAB(node)
	if err != nil {
		d.fail(node, "%s: %v", name, err)
		return node
	}
	if flag, ok := d.flags[node]; ok && lists != node {
		d.mark(lists, flag)
	}
	return lists
}
