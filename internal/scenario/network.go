package scenario

import (
	"go.yaml.in/yaml/v4"

	"github.com/selftrig/selftrig/internal/impair"
	"github.com/selftrig/selftrig/internal/loop"
)

func (s *Scenario) readNetwork(v value) {
	network := v.section("default", "links")
	fallback := network.optional("default").link()
	var names []string
	for link := range loop.NumLinks {
		names = append(names, link.String())
	}
	links := network.optional("links").section(names...)
	for link := range loop.NumLinks {
		s.Links[link] = or(links.optional(link.String()), value.link, fallback)
	}
}

func (v value) link() impair.Spec {
	typed, _ := v.text(`a link's description, such as "delay 20ms loss 1%"`)
	spec, warnings, err := impair.Parse(typed)
	v.check(err)
	for _, warning := range warnings {
		v.warn(warning)
	}
	return spec
}

// networkNode makes the first link the default, and lists those that differ.
func (s *Scenario) networkNode() *yaml.Node {
	var links []field
	common := s.Links[0].String()
	for link := range loop.NumLinks {
		if spec := s.Links[link].String(); spec != common {
			links = append(links, field{link.String(), stringNode(spec)})
		}
	}
	return mapping(field{"default", stringNode(common)}, field{"links", mapping(links...)})
}
