package cluster

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/logs"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/outcome"
	"github.com/selftrig/selftrig/internal/record"
	"github.com/selftrig/selftrig/internal/wire"
	pb "github.com/selftrig/selftrig/proto/selftrig/v1"
)

const (
	flushEvery = 200 * time.Millisecond
	// lastRecords is how long the others get to hand in their records when netem
	// is not there to see to it.
	lastRecords = 500 * time.Millisecond
)

// Result is a run folder and its summary.
type Result struct {
	Dir     string
	Summary *outcome.Summary
}

// monitor is the process that writes the run folder.
type monitor struct {
	pb.UnimplementedMonitorServer
	opened chan struct{}

	mutex   sync.Mutex
	run     string
	design  *design.Design
	folder  *record.Folder // nil once closed
	merge   merge
	failure error // to save a live change
}

// Monitor records a run in dir or, without one, in a new folder. It returns what
// ended the run, if that is not complete, and a result if there was a run at all.
func Monitor(ctx context.Context, p *Process, dir string) (*Result, error) {
	m := &monitor{opened: make(chan struct{})}
	pb.RegisterMonitorServer(p.Server, m)
	p.Server.Start()
	defer p.Server.Stop()
	member, err := attach(ctx, p, loop.Monitor, logs.New(loop.Monitor, p.Console))
	if err != nil {
		return nil, err
	}
	order, err := member.next()
	if err == nil {
		dir, err = m.open(order.GetWelcome().GetSetup(), dir, p.Console)
	}
	if f, ok := errors.AsType[*finished](err); ok {
		member.finish(nil)
		return nil, f.cause
	} else if err != nil {
		member.finish(err)
		return nil, err
	}

	member.ready(loop.Never)
	err = m.record(member)
	f, told := errors.AsType[*finished](err)
	if told {
		err = f.cause
	} else {
		member.finish(err)
		time.Sleep(lastRecords)
	}
	summary, failure := m.close(err)
	if told && err == nil {
		member.finish(failure)
	} else if told {
		member.finish(nil)
	}
	return &Result{dir, summary}, failure
}

func (m *monitor) open(setup *pb.Setup, dir string, console io.Writer) (string, error) {
	d, clock, err := wire.ParseSetup(setup)
	if err != nil {
		return "", err
	}
	if dir, err = record.Reserve(dir, d.Name); err != nil {
		return "", err
	}
	if m.folder, err = record.Create(dir, d, clock, console); err != nil {
		return "", err
	}
	m.run, m.design, m.merge = setup.Run, d, merge{Recorder: m.folder}
	close(m.opened)
	return dir, nil
}

// record always returns an error, which is a *finished if netem ended the run.
func (m *monitor) record(member *member) (err error) {
	for ticks := time.Tick(flushEvery); err == nil; {
		select {
		case order := <-member.orders:
			_, err = member.open(order)
		case <-ticks:
			m.mutex.Lock()
			err = cmp.Or(m.failure, m.folder.Flush())
			m.mutex.Unlock()
		}
	}
	return err
}

func (m *monitor) close(cause error) (*outcome.Summary, error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.merge.release(loop.Never)
	folder := m.folder
	m.folder = nil
	return folder.Close(cmp.Or(cause, m.failure))
}

func (m *monitor) Report(stream pb.Monitor_ReportServer) error {
	select {
	case <-m.opened:
	case <-stream.Context().Done():
		return stream.Context().Err()
	}
	for {
		batch, err := stream.Recv()
		if err == io.EOF {
			return stream.SendAndClose(&pb.ReportResponse{})
		} else if err != nil {
			return err
		}
		if err := m.take(batch); err != nil {
			return refusal("%v", err)
		}
	}
}

func (m *monitor) take(batch *pb.Records) error {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.folder == nil || batch.Run != m.run {
		return errors.New("this monitor does not record that run")
	}
	role, err := wire.ParseRole(batch.Role)
	if err != nil {
		return err
	}
	for _, r := range batch.Records {
		if line := r.GetLog(); line != nil {
			m.folder.Log(role).Write(line)
		} else if setup := r.GetSetup(); setup != nil {
			d, _, err := wire.ParseSetup(setup)
			if err == nil {
				err = m.folder.Amend(d)
			}
			m.failure = cmp.Or(m.failure, err)
		} else if err := wire.Replay(r, m.design, &m.merge); err != nil {
			return err
		}
	}
	return nil
}
