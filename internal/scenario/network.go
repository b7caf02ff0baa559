package scenario

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/selftrig/selftrig/internal/impair"
	"github.com/selftrig/selftrig/internal/loop"
)

// Network is the links at the start, and their changes.
type Network struct {
	Links    [loop.NumLinks]impair.Spec
	Schedule []Change // in time order

	// Traces are the files that the links name, by their path in a run folder.
	Traces []*impair.File
}

// Change sets a link for the messages that are sent from At on.
type Change struct {
	At   loop.Time
	Link loop.Link
	Spec impair.Spec
}

// Add puts a change into the schedule, after those of the same time, and returns
// it as it stands there. It leaves copies of n alone.
func (n *Network) Add(c Change) Change {
	c.Spec = n.adopt(c.Spec)
	place, _ := slices.BinarySearchFunc(n.Schedule, c.At+1, func(c Change, t loop.Time) int { return cmp.Compare(c.At, t) })
	n.Schedule = slices.Insert(slices.Clip(n.Schedule), place, c)
	return c
}

// Specs returns every setting that a link has in the run.
func (n *Network) Specs(link loop.Link) []impair.Spec {
	specs := []impair.Spec{n.Links[link]}
	for _, c := range n.Schedule {
		if c.Link == link {
			specs = append(specs, c.Spec)
		}
	}
	return specs
}

var unsafeInName = regexp.MustCompile(`^\.+|[^\w.-]+`)

// adopt gives a link's trace its path in the run folder.
func (n *Network) adopt(spec impair.Spec) impair.Spec {
	file := spec.File()
	if file == nil {
		return spec
	}
	base := unsafeInName.ReplaceAllString(filepath.Base(file.Name), "_")
	for attempt, name := 2, path.Join("traces", base); ; attempt++ {
		i := slices.IndexFunc(n.Traces, func(f *impair.File) bool { return f.Name == name })
		if i < 0 || bytes.Equal(n.Traces[i].Data, file.Data) {
			if spec = spec.WithFileName(name); i < 0 {
				n.Traces = append(slices.Clip(n.Traces), spec.File())
			}
			return spec
		}
		name = path.Join("traces", fmt.Sprint(attempt, "-", base))
	}
}

func (n *Network) read(v value) {
	network := v.section("default", "links", "schedule")
	n.readLinks(network, func(link loop.Link, spec impair.Spec) { n.Links[link] = spec })
	for _, item := range network.optional("schedule").list("a list, such as [{at: 2s, default: delay 50ms}]", MaxChanges) {
		entry, before := item.section("at", "default", "links"), len(n.Schedule)
		at := entry.required("at").instant()
		n.readLinks(entry, func(link loop.Link, spec impair.Spec) { n.Schedule = append(n.Schedule, Change{at, link, spec}) })
		if len(n.Schedule) == before {
			item.fail("changes no link; give default, links or both")
		}
	}
	slices.SortStableFunc(n.Schedule, func(a, b Change) int { return cmp.Compare(a.At, b.At) })
}

// readLinks calls set for each link that has its own setting or a default.
func (n *Network) readLinks(s section, set func(loop.Link, impair.Spec)) {
	common := s.optional("default")
	fallback := common.link()
	links := s.optional("links").section(loop.LinkNames()...)
	for link := range loop.NumLinks {
		if own := links.optional(link.String()); own.given() || common.given() {
			set(link, n.adopt(or(own, value.link, fallback)))
		}
	}
}

func (v value) link() impair.Spec {
	typed, _ := v.text(`a link's description, such as "delay 20ms loss 1%"`)
	files := v.doc.Files
	if v.fromFlag() {
		files = v.doc.FlagFiles
	}
	if v.doc.err != nil {
		return impair.Spec{} // and read no more traces
	}
	setting := setting{v.fill(typed), v.fromFlag()}
	if spec, read := v.doc.specs[setting]; read {
		return spec
	}
	spec, warnings, err := impair.Parse(setting.text, v.doc.metered(files))
	v.check(err)
	for _, warning := range warnings {
		v.warn(warning)
	}
	v.doc.specs[setting] = spec
	return spec
}

// setting is a link as it was typed. A flag's traces lie elsewhere than a file's.
type setting struct {
	text     string
	fromFlag bool
}

// entries cuts the schedule as a file has it: each link once, in their order.
func (n *Network) entries(yield func([]Change) bool) {
	for rest := n.Schedule; len(rest) > 0; {
		size := 1
		for size < len(rest) && rest[size].At == rest[0].At && rest[size].Link > rest[size-1].Link {
			size++
		}
		if !yield(rest[:size]) {
			return
		}
		rest = rest[size:]
	}
}

// Entries counts what MaxChanges bounds.
func (n *Network) Entries() (count int) {
	for range n.entries {
		count++
	}
	return count
}

func (n *Network) node() *yaml.Node {
	var initial []Change
	for link := range loop.NumLinks {
		initial = append(initial, Change{0, link, n.Links[link]})
	}
	fields := linkFields(initial)
	schedule := &yaml.Node{Kind: yaml.SequenceNode}
	for entry := range n.entries {
		schedule.Content = append(schedule.Content, mapping(append([]field{{"at", timeNode(entry[0].At)}}, linkFields(entry)...)...))
	}
	if schedule.Content != nil {
		fields = append(fields, field{"schedule", schedule})
	}
	return mapping(fields...)
}

// linkFields makes the first of all five links the default.
func linkFields(changes []Change) (fields []field) {
	var common string
	if len(changes) == int(loop.NumLinks) {
		common = changes[0].Spec.String()
		fields = append(fields, field{"default", stringNode(common)})
	}
	var links []field
	for _, c := range changes {
		if spec := c.Spec.String(); spec != common {
			links = append(links, field{c.Link.String(), stringNode(spec)})
		}
	}
	if links != nil {
		fields = append(fields, field{"links", mapping(links...)})
	}
	return fields
}
