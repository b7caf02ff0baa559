package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"

	"github.com/spf13/cobra"

	"github.com/selftrig/selftrig/internal/cluster"
	"github.com/selftrig/selftrig/internal/live"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/report"
	"github.com/selftrig/selftrig/internal/rpc"
	pb "github.com/selftrig/selftrig/proto/selftrig/v1"
)

// monitorFlags are those of the monitor's process.
type monitorFlags struct {
	process processFlags
	result  resultFlags
	web     string
	keep    bool
}

func monitorNodeCommand() *cobra.Command {
	var f monitorFlags
	command := f.process.command(loop.Monitor, "Write the run folder, and serve the live page")
	f.result.add(command)
	addWebFlag(command, &f.web)
	command.Flags().BoolVar(&f.keep, "keep", false, "after the run, serve its report until stopped")
	command.RunE = func(command *cobra.Command, _ []string) error {
		if f.keep && f.web == "" {
			return badInputf("--keep needs --web")
		}
		if err := f.process.becomeOwner("runs"); err != nil {
			return err
		}
		return f.process.run(command.Context(), f.monitor)
	}
	return command
}

func (f *monitorFlags) monitor(ctx context.Context) error {
	var page *live.Server
	began := func(string) {}
	if f.web != "" {
		conn, err := f.process.Transport.Dial(f.process.Join)
		if err != nil {
			return badInput(err)
		}
		defer conn.Close()
		listener, err := listenWeb(f.process.Transport, f.web)
		if err != nil {
			return err
		}
		page = live.Serve(listener, pb.NewControlClient(conn), f.process.Transport.Keys.Token())
		defer page.Close()
		if began = page.Begin; !f.process.launched {
			fmt.Fprintln(os.Stderr, "live page at", webURL(listener))
		}
	}

	recorded, err := cluster.Monitor(ctx, &f.process.Process, f.result.out, began)
	if recorded == nil {
		return err
	}
	if err = cmp.Or(err, report.Write(recorded.Dir)); page != nil {
		page.End()
	}
	if !f.process.launched {
		err = f.result.show(recorded.Summary, recorded.Dir, err)
	}
	if f.keep && ctx.Err() == nil {
		fmt.Fprintln(os.Stderr, "the page shows the report until this process is stopped")
		<-ctx.Done()
	}
	return err
}

func addWebFlag(command *cobra.Command, address *string) {
	command.Flags().StringVar(address, "web", "", "serve the live page, at `ADDRESS` if given as --web=ADDRESS")
	command.Flags().Lookup("web").NoOptDefVal = live.DefaultAddress
}

// listenWeb takes any free port if the default one is taken. The page has no TLS, so
// only a trusted network lets it leave loopback.
func listenWeb(transport rpc.Transport, address string) (net.Listener, error) {
	plain := rpc.Transport{Trusted: transport.Trusted}
	listener, err := plain.Bind(address)
	if err != nil && address == live.DefaultAddress {
		return plain.Bind("127.0.0.1:0")
	}
	if errors.Is(err, rpc.ErrExposed) {
		return nil, badInputf("--web=%s: the page is for loopback; from another host, use an SSH tunnel", address)
	} else if err != nil {
		return nil, badInputf("--web=%s: %w", address, err)
	}
	return listener, nil
}

func webURL(listener net.Listener) string {
	address := *listener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return "http://" + address.String()
}

// keepReport serves a finished run's report where its monitor served the live page.
func keepReport(ctx context.Context, address, dir string) error {
	listener, err := listenWeb(rpc.Transport{}, address)
	if err != nil {
		return err
	}
	page := live.Serve(listener, nil, "")
	defer page.Close()
	page.End()
	page.Begin(dir)
	fmt.Fprintf(os.Stderr, "the report stays at %s until Ctrl-C\n", webURL(listener))
	<-ctx.Done()
	return nil
}
