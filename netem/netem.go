// Package netem is the state machine of the network: it decides each message's
// fate and due time, and records what became of it.
package netem

import (
	"slices"

	"go.uber.org/zap"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/impair"
	"github.com/selftrig/selftrig/internal/loop"
)

// Network is the five links. Its driver carries the messages that it lets
// through, and reports back when each was handled.
type Network struct {
	env   loop.Env
	links [loop.NumLinks]impair.Link

	// Records go out in the order sent, so one waits here for those before it.
	open     []loop.Transit
	first    loop.FlightID // of open[0]
	recorded int           // how many of open have gone out
}

// New returns the network at the start of a run.
func New(d *design.Design, env loop.Env) *Network {
	n := &Network{env: env}
	for link := range loop.NumLinks {
		n.links[link] = impair.NewLink(link, d.Links[link], d.Seed)
		if env.Log.On() {
			env.Log.Info(0, loop.NoSample, "link set", zap.Stringer("link", link), zap.Stringer("spec", d.Links[link]))
		}
	}
	return n
}

// Send takes a message that was sent at the given time, and pushes it to the
// queue if it will arrive.
func (n *Network) Send(sent loop.Time, m *loop.Message, queue *loop.Queue) {
	fate, due := n.links[m.Link].Send(sent)
	if fate == loop.InFlight {
		queue.Push(m, n.first+loop.FlightID(len(n.open)), due)
	} else if n.env.Log.On() {
		n.env.Log.Warn(sent, m.K, fate.String(), zap.Stringer("link", m.Link))
	}
	n.open = append(n.open, loop.Transit{Link: m.Link, K: m.K, Bits: m.Bits, Fate: fate, Sent: sent, Due: due})
	n.record(false)
}

// Delivered notes when the receiver handled a flight. It ignores one that is
// not on its way.
func (n *Network) Delivered(id loop.FlightID, at loop.Time) {
	i := int(id - n.first)
	if i < n.recorded || i >= len(n.open) || n.open[i].Fate != loop.InFlight {
		return
	}
	t := &n.open[i]
	t.Fate, t.Delivered = loop.Delivered, at
	if n.env.Log.On() {
		n.env.Log.Info(at, t.K, "delivered", zap.Stringer("link", t.Link), loop.TimeField("delay", at-t.Sent))
	}
	n.record(false)
}

// Finish records the messages that are still on their way.
func (n *Network) Finish() { n.record(true) }

func (n *Network) record(all bool) {
	for ; n.recorded < len(n.open) && (all || n.open[n.recorded].Fate != loop.InFlight); n.recorded++ {
		n.env.Recorder.Transit(&n.open[n.recorded])
	}
	if 2*n.recorded >= len(n.open) {
		n.open = slices.Delete(n.open, 0, n.recorded)
		n.first, n.recorded = n.first+loop.FlightID(n.recorded), 0
	}
}
