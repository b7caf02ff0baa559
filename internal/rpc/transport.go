// Package rpc sets up gRPC servers and connections so that nothing hangs, and
// nothing listens beyond loopback by accident.
package rpc

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"
)

const (
	// A peer is asked for a sign of life after a second of quiet, which is the
	// least that gRPC allows, and counts as lost if it gives none in time.
	pingEvery   = time.Second
	pingTimeout = 3 * time.Second

	// maxMessage leaves room for the largest scenario.
	maxMessage = 64 << 20
)

// Transport is how far the network between the processes is trusted.
type Transport struct {
	// Trusted allows plain connections beyond loopback.
	Trusted bool
}

// ErrExposed says that an address needs a trusted network.
var ErrExposed = errors.New("is reachable from other hosts; give --trusted-network if all of them may join and change the run")

// Server is a gRPC server with health and reflection.
type Server struct {
	*grpc.Server
	listener net.Listener
}

// Bind listens, unless that would open the run to other hosts.
func (t Transport) Bind(address string) (net.Listener, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, err
	}
	if !resolved.IP.IsLoopback() && !t.Trusted {
		return nil, fmt.Errorf("%s %w", address, ErrExposed)
	}
	return net.Listen("tcp", resolved.String())
}

// Listen binds the address. Register services, and then call Start. End it with
// Stop: GracefulStop would wait for the streams of a frozen peer.
func (t Transport) Listen(address string) (*Server, error) {
	listener, err := t.Bind(address)
	if err != nil {
		return nil, err
	}
	server := grpc.NewServer(
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: pingEvery, Timeout: pingTimeout}),
		grpc.MaxRecvMsgSize(maxMessage))
	grpc_health_v1.RegisterHealthServer(server, health.NewServer())
	reflection.Register(server)
	return &Server{server, listener}, nil
}

// Address returns the address that was bound.
func (s *Server) Address() string { return s.listener.Addr().String() }

// Start serves in the background. Should that fail, the peers notice.
func (s *Server) Start() { go s.Serve(s.listener) }

// Dial returns a connection that keeps trying, at short intervals.
//
// The passthrough scheme looks the name up anew at each try. gRPC's own resolver
// would keep a dead address for 30 s, and ask for a service config in DNS, which
// stalls in containers.
func (t Transport) Dial(address string) (*grpc.ClientConn, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, err
	}
	return grpc.NewClient("passthrough:///"+address,
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithNoProxy(),
		grpc.WithDisableServiceConfig(),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxMessage)),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 20 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: 250 * time.Millisecond},
			MinConnectTimeout: pingTimeout,
		}))
}

// Cause returns an RPC's error without gRPC's wrapping.
func Cause(err error) error {
	if s, ok := status.FromError(err); ok && err != nil {
		return errors.New(s.Message())
	}
	return err
}

// Check asks the server once whether it is alive.
func Check(ctx context.Context, conn *grpc.ClientConn) error {
	ctx, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	return check(ctx, conn)
}

// Await returns when the server is alive, or ctx is done.
func Await(ctx context.Context, conn *grpc.ClientConn) error {
	return check(ctx, conn, grpc.WaitForReady(true))
}

func check(ctx context.Context, conn *grpc.ClientConn, options ...grpc.CallOption) error {
	_, err := grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{}, options...)
	return Cause(err)
}

// Watch returns a context that also ends when the server stops answering. gRPC's
// own keepalive would do, but a client may not ping more often than every 10 s.
func Watch(ctx context.Context, conn *grpc.ClientConn) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		for ticks := time.Tick(pingEvery / 2); ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
				if Check(ctx, conn) != nil {
					return
				}
			}
		}
	}()
	return ctx, cancel
}
