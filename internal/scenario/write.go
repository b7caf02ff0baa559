package scenario

import (
	"math"
	"strconv"

	"go.yaml.in/yaml/v4"
	"gonum.org/v1/gonum/mat"

	"github.com/selftrig/selftrig/internal/loop"
)

// YAML writes the scenario with every default filled in. Parse reads it back
// exactly.
func (s *Scenario) YAML() []byte {
	text, err := yaml.Marshal(mapping(
		field{"version", scalar(strconv.Itoa(Version))},
		field{"plant", s.plantNode()},
		field{"controller", mapping(field{"K", matrixNode(s.K)})},
		field{"constants", s.Constants.node()},
		field{"quantizer", s.Quantizer.node()},
		field{"trigger", s.Trigger.node()},
		field{"protocol", mapping(field{"kind", scalar("paper")})},
		field{"network", s.Network.node()},
		field{"duration", s.durationNode()},
		field{"seed", scalar(strconv.FormatUint(s.Seed, 10))},
		field{"divergence_limit", numberNode(s.DivergenceLimit)},
		field{"trajectory_step", timeNode(s.TrajectoryStep)},
	))
	if err != nil {
		panic("scenario: a tree of our own making is not YAML: " + err.Error())
	}
	return text
}

func (s *Scenario) plantNode() *yaml.Node {
	p := &s.Plant
	fields := []field{{"A", matrixNode(p.A)}, {"B", matrixNode(p.B)}}
	if p.Phi != nil {
		fields = append(fields, field{"xi", vectorNode(p.Xi)}, field{"eta", vectorNode(p.Eta)},
			field{"phi", stringNode(p.Phi.String())}, field{"R0", numberNode(p.R0)})
	}
	return mapping(append(fields, field{"x0", vectorNode(s.X0)})...)
}

func (c *Constants) node() *yaml.Node {
	var kappa *yaml.Node
	if c.Kappa != nil {
		kappa = vectorNode([]float64{c.Kappa.Lo, c.Kappa.Hi})
	}
	return mapping(field{"kappa", kappa}, field{"c", numberNode(c.C)}, field{"theta_cl", vectorNode(c.ThetaCl)},
		field{"d1", numberNode(c.D1)}, field{"theta_op", vectorNode(c.ThetaOp)})
}

func (q *Quantizer) node() *yaml.Node {
	fields := []field{{"kind", scalar(string(q.Kind))}}
	switch q.Kind {
	case Zoom:
		fields = append(fields, field{"M", numberNode(q.M)}, field{"delta", numberNode(q.Delta)}, field{"mu0", numberNode(q.Mu0)})
	case Log:
		fields = append(fields, field{"rho", numberNode(q.Rho)}, field{"chi0", numberNode(q.Chi0)})
	}
	return mapping(append(fields, field{"floor", numberNode(q.Floor)})...)
}

func (t *Trigger) node() *yaml.Node {
	return mapping(field{"kind", scalar("self")}, field{"sigma", numberNode(t.Sigma)}, field{"h", timeNode(t.H)},
		field{"tau_max", timeNode(t.TauMax)}, field{"min_interval", timeNode(t.MinInterval)})
}

// field is an entry of a mapping. It is left out if its node is nil.
type field struct {
	key  string
	node *yaml.Node
}

func mapping(fields ...field) *yaml.Node {
	node := &yaml.Node{Kind: yaml.MappingNode}
	for _, f := range fields {
		if f.node != nil {
			node.Content = append(node.Content, scalar(f.key), f.node)
		}
	}
	return node
}

func scalar(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

func stringNode(text string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
}

func timeNode(t loop.Time) *yaml.Node { return scalar(loop.FormatTime(t)) }

func (s *Scenario) durationNode() *yaml.Node {
	if s.OpenEnded() {
		return scalar("inf")
	}
	return timeNode(s.Duration)
}

func numberNode(v float64) *yaml.Node {
	if math.IsInf(v, 1) {
		return scalar("inf")
	}
	return scalar(strconv.FormatFloat(v, 'g', -1, 64))
}

func vectorNode(vector []float64) *yaml.Node {
	node := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	for _, v := range vector {
		node.Content = append(node.Content, numberNode(v))
	}
	return node
}

// matrixNode puts a small matrix on one line, and a large one on a line a row.
func matrixNode(m *mat.Dense) *yaml.Node {
	node := &yaml.Node{Kind: yaml.SequenceNode}
	rows, columns := m.Dims()
	if rows*columns <= 9 {
		node.Style = yaml.FlowStyle
	}
	for i := range rows {
		node.Content = append(node.Content, vectorNode(m.RawRowView(i)))
	}
	return node
}
