package cluster

import (
	"context"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/selftrig/selftrig/internal/logs"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/rpc"
	"github.com/selftrig/selftrig/internal/wire"
	pb "github.com/selftrig/selftrig/proto/selftrig/v1"
)

const (
	// Records wait this long for company, so that reporting them does not compete
	// with the message that they are about.
	reportEvery = 20 * time.Millisecond
	batchSize   = 1024
	backlogSize = 64 * batchSize
)

// reporter carries one process's records to the monitor.
type reporter struct {
	role loop.Role

	mutex   sync.Mutex
	room    sync.Cond
	backlog []*pb.Record
	gone    bool // nothing will be sent any more

	full, closing chan struct{}
	done          chan error // nil until connected
}

func newReporter(role loop.Role) *reporter {
	r := &reporter{role: role, full: make(chan struct{}, 1), closing: make(chan struct{})}
	r.room.L = &r.mutex
	return r
}

// env returns where the role's node reports.
func (r *reporter) env(console io.Writer) loop.Env {
	recorder := wire.Recorder(r.add)
	return loop.Env{Recorder: recorder, Log: logs.New(r.role, io.MultiWriter(recorder, console))}
}

func (r *reporter) add(record *pb.Record) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for len(r.backlog) >= backlogSize && !r.gone {
		r.room.Wait()
	}
	if r.gone {
		return
	}
	if r.backlog = append(r.backlog, record); len(r.backlog) == batchSize {
		select {
		case r.full <- struct{}{}:
		default:
		}
	}
}

func (r *reporter) take(gone bool) []*pb.Record {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	taken := r.backlog
	r.backlog, r.gone = nil, gone
	r.room.Broadcast()
	return taken
}

// connect starts sending, beginning with what has been added so far.
func (r *reporter) connect(transport rpc.Transport, address, run string) error {
	conn, err := reach(transport, loop.Monitor, address)
	if err != nil {
		return err
	}
	r.done = make(chan error, 1)
	go func() {
		defer conn.Close()
		ctx, cancel := rpc.Watch(context.Background(), conn)
		defer cancel()
		err := r.send(ctx, pb.NewMonitorClient(conn), run)
		r.take(true)
		r.done <- err
	}()
	return nil
}

func (r *reporter) send(ctx context.Context, monitor pb.MonitorClient, run string) error {
	stream, err := monitor.Report(ctx)
	if err != nil {
		return err
	}
	ticks := time.Tick(reportEvery)
	for last := false; !last && err == nil; {
		select {
		case <-ticks:
		case <-r.full:
		case <-r.closing:
			last = true
		}
		for batch := range slices.Chunk(r.take(false), batchSize) {
			if err = stream.Send(&pb.Records{Run: run, Role: wire.Role(r.role), Records: batch}); err != nil {
				break
			}
		}
	}
	_, err = stream.CloseAndRecv()
	return err
}

// close returns when the monitor has taken in every record, or is lost.
func (r *reporter) close() error {
	if r.done == nil {
		return nil
	}
	close(r.closing)
	if <-r.done != nil {
		return lost(loop.Monitor)
	}
	return nil
}
