package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/outcome"
	"github.com/selftrig/selftrig/internal/rpc"
	"github.com/selftrig/selftrig/internal/wire"
	pb "github.com/selftrig/selftrig/proto/selftrig/v1"
)

// patience is how long a process waits before it says for whom.
const patience = 2 * time.Second

// member is a process's end of its stream to netem.
type member struct {
	conn   *grpc.ClientConn
	cancel context.CancelFunc

	orders chan *pb.ToNode // closed when the stream ends
	err    error           // why it ended

	mutex  sync.Mutex // for sending
	stream pb.Netem_AttachClient
}

// attach waits for netem, and says Hello. When ctx ends, it says Leave.
func attach(ctx context.Context, p *Process, role loop.Role, log loop.Log) (*member, error) {
	conn, err := p.Transport.Dial(p.Join)
	if err != nil {
		return nil, err
	}
	if err := awaitNetem(ctx, p, conn, log); err != nil {
		conn.Close()
		return nil, err
	}
	alive, cancel := rpc.Watch(context.Background(), conn)
	m := &member{conn: conn, cancel: cancel, orders: make(chan *pb.ToNode, 256)}
	if m.stream, err = pb.NewNetemClient(conn).Attach(alive); err != nil {
		m.close()
		return nil, lost(loop.Netem)
	}
	m.send(&pb.FromNode{Kind: &pb.FromNode_Hello{Hello: &pb.Hello{
		Role: wire.Role(role), ProtocolVersion: pb.ProtocolVersion, Run: p.Run, Address: cmp.Or(p.Advertise, p.Server.Address()),
	}}})
	log.Info(0, loop.NoSample, "attached", zap.String("netem", p.Join), zap.String("listening", p.Server.Address()))
	go m.receive()
	context.AfterFunc(ctx, func() { m.send(&pb.FromNode{Kind: &pb.FromNode_Leave{Leave: &pb.Leave{}}}) })
	return m, nil
}

func awaitNetem(ctx context.Context, p *Process, conn *grpc.ClientConn, log loop.Log) error {
	waiting, cancel := context.WithTimeout(ctx, p.Wait)
	defer cancel()
	defer time.AfterFunc(patience, func() { log.Warn(0, loop.NoSample, "waiting for netem", zap.String("address", p.Join)) }).Stop()
	switch err := rpc.Await(waiting, conn); {
	case ctx.Err() != nil:
		return outcome.ErrInterrupted
	case err != nil && waiting.Err() == nil:
		return fmt.Errorf("netem at %s: %w", p.Join, err)
	case err != nil:
		return fmt.Errorf("netem did not answer at %s within %s: %w", p.Join, p.Wait, err)
	}
	return nil
}

// reach connects to a peer that netem has named, and so is up already.
func reach(transport rpc.Transport, role loop.Role, address string) (*grpc.ClientConn, error) {
	conn, err := transport.Dial(address)
	if err == nil {
		if err = rpc.Check(context.Background(), conn); err == nil {
			return conn, nil
		}
		conn.Close()
	}
	return nil, fmt.Errorf("cannot reach %s at %s: %w", role, address, err)
}

func (m *member) receive() {
	defer close(m.orders)
	for {
		order, err := m.stream.Recv()
		if err != nil {
			m.err = lost(loop.Netem)
			if status.Code(err) == codes.FailedPrecondition {
				m.err = fmt.Errorf("refused by netem: %w", rpc.Cause(err))
			}
			return
		}
		m.orders <- order
	}
}

// send leaves a failure for receive to find.
func (m *member) send(message *pb.FromNode) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	_ = m.stream.Send(message)
}

func (m *member) ready(timer loop.Time) {
	m.send(&pb.FromNode{Kind: &pb.FromNode_Ready{Ready: &pb.Ready{Timer: wire.Timer(timer)}}})
}

// finished is how netem ends a member's wait for anything else.
type finished struct {
	end   loop.Time
	cause error // nil if the run is complete
}

func (f *finished) Error() string { return cmp.Or(f.cause, errors.New("the run is over")).Error() }

// open returns what came from m.orders, or a *finished, or the stream's error.
func (m *member) open(order *pb.ToNode) (*pb.ToNode, error) {
	if order == nil {
		return nil, m.err
	}
	if finish := order.GetFinish(); finish != nil {
		end, cause := wire.ParseFinish(finish)
		return nil, &finished{end, cause}
	}
	return order, nil
}

func (m *member) next() (*pb.ToNode, error) { return m.open(<-m.orders) }

// finish says the last word, waits until netem has heard it, and closes.
func (m *member) finish(failure error) {
	last := &pb.Finished{}
	if failure != nil {
		last.Error = failure.Error()
	}
	m.send(&pb.FromNode{Kind: &pb.FromNode_Finished{Finished: last}})
	for range m.orders {
	}
	m.close()
}

func (m *member) close() {
	m.cancel()
	m.conn.Close()
}
