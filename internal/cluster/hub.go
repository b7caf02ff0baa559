package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/outcome"
	"github.com/selftrig/selftrig/internal/wire"
	"github.com/selftrig/selftrig/netem"
	pb "github.com/selftrig/selftrig/proto/selftrig/v1"
)

// How long a process may take to finish, after a good run and after a bad one.
const (
	finishTimeout = 30 * time.Second
	abortTimeout  = 3 * time.Second
)

// hub is the netem process. All of it runs in one goroutine.
type hub struct {
	*Process
	*netemServer
	setup    *pb.Setup
	design   *design.Design
	reporter *reporter
	log      loop.Log
	network  *netem.Network

	peers    [loop.NumRoles]*peer
	welcomed bool
	ending   bool
	now      func() loop.Time

	// running ends with the first reason why the run cannot go on.
	running context.Context
	abort   context.CancelCauseFunc
}

// Netem runs the network and the clock, and returns what ended the run, if it
// is not complete.
func Netem(ctx context.Context, p *Process, setup *pb.Setup) error {
	d, clock, err := wire.ParseSetup(setup)
	if err != nil {
		return err
	}
	h := &hub{Process: p, netemServer: newNetemServer(), setup: setup, design: d, reporter: newReporter(loop.Netem)}
	h.now = func() loop.Time { return 0 }
	h.running, h.abort = context.WithCancelCause(context.Background())
	defer h.abort(nil)
	defer context.AfterFunc(ctx, func() { h.abort(outcome.ErrInterrupted) })()
	pb.RegisterNetemServer(p.Server, h.netemServer)
	pb.RegisterControlServer(p.Server, control{hub: h})
	p.Server.Start()
	defer p.Server.Stop()
	defer close(h.closed)

	env := h.reporter.env(p.Console)
	h.log = env.Log
	h.log.Info(0, loop.NoSample, "listening", zap.String("address", p.Server.Address()))
	h.network = netem.New(d, env)

	var end loop.Time
	if err = h.gather(); err == nil && clock.Real() {
		end, err = h.relay(clock)
	} else if err == nil {
		end, err = h.step()
	}
	if d.OpenEnded() && end > 0 && errors.Is(err, outcome.ErrInterrupted) {
		err = nil // that is how such a run ends
	}
	return h.finish(end, err)
}

// receive deals with an event. If that is a node's answer, it returns it.
func (h *hub) receive(e event) *pb.Handled {
	if e.job != nil {
		e.job()
		return nil
	}
	p := e.peer
	if hello := e.message.GetHello(); hello != nil {
		h.admit(p, hello)
	}
	if h.peers[p.role] != p {
		return nil
	}
	switch kind := e.message.GetKind().(type) {
	case *pb.FromNode_Ready:
		p.ready, p.timer = true, wire.ParseTimer(kind.Ready.Timer)
	case *pb.FromNode_Handled:
		p.timer = wire.ParseTimer(kind.Handled.Timer)
		return kind.Handled
	case *pb.FromNode_Leave:
		h.abort(outcome.ErrInterrupted)
	case *pb.FromNode_Finished:
		h.remove(p, failureOf(p.role, kind.Finished))
	default:
		if e.message == nil {
			h.remove(p, lost(p.role))
		}
	}
	return nil
}

// failureOf is a node's own error. The loss of a peer reads the same whoever
// notices it first.
func failureOf(role loop.Role, last *pb.Finished) error {
	if last.Error == "" {
		return nil
	}
	for other := range loop.NumRoles {
		if last.Error == lost(other).Error() {
			return lost(other)
		}
	}
	return fmt.Errorf("%s: %s", role, last.Error)
}

func (h *hub) admit(p *peer, hello *pb.Hello) {
	var why string
	switch {
	case hello.Run != "" && hello.Run != h.setup.Run:
		why = "this node belongs to another run"
	case p.role == loop.Netem || h.peers[p.role] != nil:
		why = fmt.Sprintf("this run has a %s already", p.role)
	case h.welcomed || h.ending:
		why = "this run takes no more nodes"
	default:
		h.peers[p.role] = p
		h.log.Info(h.now(), loop.NoSample, "node attached", zap.Stringer("role", p.role), zap.String("address", p.address))
		return
	}
	h.log.Warn(h.now(), loop.NoSample, "node refused", zap.Stringer("role", p.role), zap.String("why", why))
	p.dismiss(refusal("%s", why))
}

// remove lets a peer go. Before the Welcome, another may take its place.
func (h *hub) remove(p *peer, failure error) {
	h.peers[p.role] = nil
	p.dismiss(nil)
	if failure == nil && !h.ending {
		failure = fmt.Errorf("%s left before the end", p.role)
	}
	if failure != nil && h.welcomed {
		h.abort(failure)
	}
}

// finish ends the nodes, then netem's own records, and last the monitor, which
// thus has every record when it is told.
func (h *hub) finish(end loop.Time, cause error) error {
	h.ending = true
	outcomeSoFar := func() error {
		if late := context.Cause(h.running); cause == nil && !errors.Is(late, outcome.ErrInterrupted) {
			cause = late
		}
		return cause
	}
	h.dismiss(end, cause, loop.Sensor) // which may still be measuring
	h.dismiss(end, cause, loop.STM, loop.Controller, loop.Plant)
	h.network.Finish(end)
	if outcomeSoFar(); cause != nil && !errors.Is(cause, outcome.ErrInterrupted) {
		h.log.Error(end, cause.Error())
	} else {
		h.log.Info(end, loop.NoSample, "finished")
	}
	cause = cmp.Or(cause, h.reporter.close())
	h.dismiss(end, cause, loop.Monitor)
	return outcomeSoFar()
}

// dismiss sends Finish to the roles, and waits until they are gone.
func (h *hub) dismiss(end loop.Time, cause error, roles ...loop.Role) {
	for _, role := range roles {
		if p := h.peers[role]; p != nil {
			p.send(&pb.ToNode{Kind: &pb.ToNode_Finish{Finish: wire.Finish(end, cause)}})
		}
	}
	timeout := finishTimeout
	if cause != nil && roles[0] != loop.Monitor {
		timeout = abortTimeout
	}
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	for _, role := range roles {
		for h.peers[role] != nil {
			select {
			case e := <-h.events:
				if handled := h.receive(e); handled != nil {
					h.carry(e.peer, handled)
				}
			case <-ctx.Done():
				h.remove(h.peers[role], fmt.Errorf("%s did not finish within %s", role, timeout))
			}
		}
	}
}

// Refuse tells each process that attaches why there is no run, so that none of
// them waits for it. It returns when all have been told, or the time is up.
func Refuse(p *Process, cause error) {
	server := newNetemServer()
	pb.RegisterNetemServer(p.Server, server)
	p.Server.Start()
	defer p.Server.Stop()
	defer close(server.closed)
	timeout := time.After(p.Wait)
	for untold := loop.NumRoles - 1; untold > 0; {
		select {
		case e := <-server.events:
			if e.peer.dismiss(refusal("%v", cause)); e.message == nil {
				untold--
			}
		case <-timeout:
			return
		}
	}
	time.Sleep(lastWord)
}

// lastWord is the time that a refusal gets to leave, before the server stops.
const lastWord = 100 * time.Millisecond
