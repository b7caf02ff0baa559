package scenario

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// Sweep is a scenario's own part of an experiment. A single run passes over it.
type Sweep struct {
	Vary  []string // as --vary takes them
	Seeds int64    // 0 if left out
}

// Sweep returns the scenario as plain text, and its key "sweep".
func (s Source) Sweep() (content string, sweep Sweep, err error) {
	content, d, err := s.document()
	if err != nil {
		return "", Sweep{}, err
	}
	sweep = readSweep(value{d, d.root, ""}.section(topKeys...).optional("sweep"))
	return content, sweep, d.err
}

const (
	maxAxes   = 32
	maxListed = 20_000 // values of one axis; from:to:step may give more
)

func readSweep(v value) (sweep Sweep) {
	section := v.section("vary", "seeds")
	seeds := section.optional("seeds")
	if sweep.Seeds = int64(min(seeds.whole(), math.MaxInt64)); sweep.Seeds == 0 {
		seeds.fail("must be at least 1")
	}
	vary := section.optional("vary")
	if !vary.given() {
		return sweep
	}
	if vary.node.Kind != yaml.MappingNode || len(vary.node.Content) > 2*maxAxes {
		vary.fail("must be a mapping of up to %d names to their values, such as {d: 0ms:100ms:10ms}", maxAxes)
		return sweep
	}
	var names []string
	for pair := range slices.Chunk(vary.node.Content, 2) {
		names = append(names, pair[0].Value)
	}
	axes := vary.section(names...)
	for _, name := range names {
		var values []string
		if axis := axes.required(name); axis.given() && axis.node.Kind == yaml.SequenceNode {
			for _, item := range axis.list("a list", maxListed) {
				values = append(values, inline(item.node, 0))
			}
		} else if typed, ok := axis.text("a list, or from:to:step"); ok {
			values = []string{typed}
		}
		sweep.Vary = append(sweep.Vary, name+"="+strings.Join(values, ","))
	}
	return sweep
}

// inline writes a value on one line, as --set takes it.
func inline(node *yaml.Node, depth int) string {
	const deepest = 4 // as deep as a scenario is
	if node.Kind == yaml.AliasNode && depth > 0 || depth > deepest {
		return "*" + node.Value // which the run refuses
	}
	var parts []string
	for i, child := range node.Content {
		if part := inline(child, depth+1); node.Kind == yaml.MappingNode && i%2 == 1 {
			parts[len(parts)-1] += ": " + part
		} else {
			parts = append(parts, part)
		}
	}
	switch node.Kind {
	case yaml.MappingNode:
		return "{" + strings.Join(parts, ", ") + "}"
	case yaml.SequenceNode:
		return "[" + strings.Join(parts, ", ") + "]"
	}
	return node.Value
}

var placeholder = regexp.MustCompile(`\{[^{}\s]+\}`)

// fill replaces each {NAME} in a link with its value.
func (v value) fill(typed string) string {
	return placeholder.ReplaceAllStringFunc(typed, func(hole string) string {
		filling, ok := v.doc.fillings[hole]
		if name := strings.Trim(hole, "{}"); !ok {
			v.fail("has the placeholder %s, but no value for it; give sweep --vary %s=VALUES, or --set %[2]s=VALUE", hole, name)
		}
		return filling
	})
}

// mentions reports whether a link in the tree has the placeholder.
func mentions(node *yaml.Node, hole string, depth int) bool {
	const deepest = 5 // network.schedule.N.links.NAME
	return strings.Contains(node.Value, hole) ||
		depth < deepest && slices.ContainsFunc(node.Content, func(child *yaml.Node) bool { return mentions(child, hole, depth+1) })
}
