package cluster

import (
	"context"
	"fmt"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/selftrig/selftrig/internal/impair"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/scenario"
	"github.com/selftrig/selftrig/internal/wire"
	pb "github.com/selftrig/selftrig/proto/selftrig/v1"
)

// control is the service that shows and changes a running loop.
type control struct {
	pb.UnimplementedControlServer
	hub *hub
}

// do runs a job in the hub's goroutine, and returns the state after it.
func (c control) do(job func() (loop.Time, error)) (state *pb.State, err error) {
	done := make(chan struct{})
	c.hub.post(event{job: func() {
		defer close(done)
		var now loop.Time
		if now, err = job(); err == nil {
			state = c.hub.state(now)
		}
	}})
	select {
	case <-done:
		return state, err
	case <-c.hub.closed:
		return nil, errOver
	}
}

var errOver = refusal("the run is over")

func (c control) Show(context.Context, *pb.ShowRequest) (*pb.State, error) {
	return c.do(func() (loop.Time, error) { return c.hub.now(), nil })
}

func (c control) Set(_ context.Context, request *pb.SetRequest) (*pb.State, error) {
	var changes []scenario.Change
	for _, setting := range request.Links {
		link, err := wire.ParseLink(setting.Link)
		if err != nil {
			return nil, status.Error(codes.InvalidArgument, err.Error())
		}
		spec, _, err := impair.Parse(setting.Spec, wire.Files(request.Files))
		if err != nil {
			return nil, status.Error(codes.InvalidArgument, fmt.Sprintf("%s: %v", link, err))
		}
		changes = append(changes, scenario.Change{Link: link, Spec: spec})
	}
	return c.do(func() (loop.Time, error) {
		return c.hub.amend(func(s *scenario.Scenario, at loop.Time) {
			for _, change := range changes {
				change.At = at
				c.hub.network.Change(s.Add(change))
			}
		})
	})
}

// amend changes the scenario from the next free microsecond on, and has the
// monitor save it.
func (h *hub) amend(change func(s *scenario.Scenario, at loop.Time)) (loop.Time, error) {
	if h.ending {
		return 0, errOver
	}
	at := max(h.now(), h.network.Free()).Truncate(time.Microsecond) + time.Microsecond
	change(h.design.Scenario, at)
	h.setup = wire.Amended(h.setup, h.design.Scenario)
	h.reporter.add(&pb.Record{Kind: &pb.Record_Setup{Setup: h.setup}})
	return at, nil
}

func (h *hub) state(now loop.Time) *pb.State {
	state := &pb.State{Run: h.setup.Run, Name: h.setup.Name, Now: int64(now)}
	for link := range loop.NumLinks {
		s := h.network.Status(link, now)
		state.Links = append(state.Links, &pb.LinkState{Link: wire.Link(link), Spec: s.Spec.String(), Sent: s.Sent, Dropped: s.Dropped})
	}
	for role, p := range h.peers {
		if p != nil {
			state.Attached = append(state.Attached, wire.Role(loop.Role(role)))
		}
	}
	return state
}
