package scenario

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/selftrig/selftrig/internal/loop"
)

// ProtocolKind says what the nodes do about late and lost messages.
type ProtocolKind string

// The protocols.
const (
	Paper  ProtocolKind = "paper"
	Robust ProtocolKind = "robust"
)

// Protocol has the parameters of its Kind.
type Protocol struct {
	Kind ProtocolKind

	// Budget is the D within which a sample's input must be in effect. If it is
	// Auto, the design takes it from the links, and adds Slack.
	Budget loop.Time
	Auto   bool
	Slack  loop.Time

	// Each message is sent Copies times, Spacing apart.
	Copies  int
	Spacing loop.Time
}

// Robust reports whether the protocol is ours.
func (s *Scenario) Robust() bool { return s.Protocol.Kind == Robust }

// What a message's k, t_k / h and z are counted as.
const (
	seqBits  loop.Bits = 32
	tickBits loop.Bits = 48
	zBits    loop.Bits = 32
)

// HeaderBits returns the size of a message on the link, without its payload.
func (s *Scenario) HeaderBits(link loop.Link) loop.Bits {
	switch {
	case !s.Robust():
		return seqBits
	case s.Quantizer.Kind == Zoom && link.From() == loop.Sensor:
		return seqBits + tickBits + zBits
	}
	return seqBits + tickBits
}

func (s *Scenario) readProtocol(v value) {
	protocol, p := v.section("kind", "delay_budget", "copies", "spacing"), &s.Protocol
	kinds := []ProtocolKind{Paper, Robust}
	if protocol.has("delay_budget", "copies", "spacing") && !protocol.has("kind") {
		kinds = []ProtocolKind{Robust, Paper}
	}
	p.Kind = kind(protocol, kinds, map[ProtocolKind][]string{Robust: {"delay_budget", "copies", "spacing"}})
	budget := protocol.optional("delay_budget")
	if p.Auto = s.Robust() && (!budget.given() || strings.EqualFold(budget.node.Value, "auto")); !p.Auto {
		p.Budget = budget.instant()
	}
	copies := protocol.optional("copies")
	count := or(copies, value.whole, 1)
	if count < 1 || count > maxCopies {
		copies.fail("must be from 1 to %d, but is %d", maxCopies, count)
	}
	spacing := protocol.optional("spacing")
	if p.Copies, p.Spacing = int(count), spacing.instant(); p.Spacing > loop.Longest/maxCopies {
		spacing.fail("is too long")
	}
}

func (p *Protocol) node() *yaml.Node {
	if p.Kind == Paper {
		return mapping(field{"kind", wordNode(p.Kind)})
	}
	budget := timeNode(p.Budget)
	if p.Auto {
		budget = scalar("auto")
	}
	return mapping(field{"kind", wordNode(p.Kind)}, field{"delay_budget", budget},
		field{"copies", scalar(fmt.Sprint(p.Copies))}, field{"spacing", timeNode(p.Spacing)})
}
