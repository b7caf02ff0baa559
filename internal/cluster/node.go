package cluster

import (
	"cmp"
	"context"
	"errors"

	"github.com/selftrig/selftrig/controller"
	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/outcome"
	"github.com/selftrig/selftrig/internal/wire"
	"github.com/selftrig/selftrig/plant"
	pb "github.com/selftrig/selftrig/proto/selftrig/v1"
	"github.com/selftrig/selftrig/sensor"
	"github.com/selftrig/selftrig/stm"
)

// driver runs one of the four nodes in this process.
type driver struct {
	*Process
	*member
	role     loop.Role
	reporter *reporter
	env      loop.Env

	design *design.Design
	node   loop.Node // nil until Welcome
	now    loop.Time // of the last event
	plant  plantServer
	meter  *remoteMeter
}

// Node runs the plant, the sensor, the STM or the controller until the run ends.
func Node(ctx context.Context, p *Process, role loop.Role) error {
	d := &driver{Process: p, role: role, reporter: newReporter(role)}
	d.env = d.reporter.env(p.Console)
	if role == loop.Plant {
		pb.RegisterPlantServer(p.Server, &d.plant)
	}
	p.Server.Start()
	defer p.Server.Stop()
	var err error
	if d.member, err = attach(ctx, p, role, d.env.Log); err != nil {
		return err
	}

	failure := d.run()
	d.meter.close()
	var cause error
	if f, ok := errors.AsType[*finished](failure); ok {
		d.now, cause, failure = f.end, f.cause, nil
		if d.node != nil {
			failure = d.node.Finish(f.end)
		}
	}
	if failure != nil {
		d.env.Log.Error(d.now, failure.Error())
	} else {
		d.env.Log.Info(d.now, loop.NoSample, "finished")
	}
	failure = cmp.Or(failure, d.reporter.close())
	d.finish(failure)
	if errors.Is(cause, outcome.ErrInterrupted) {
		return failure
	}
	return cmp.Or(cause, failure)
}

// run always returns an error, which is a *finished if netem ended the run.
func (d *driver) run() error {
	order, err := d.next()
	if err != nil {
		return err
	}
	welcome := order.GetWelcome()
	var clock loop.Clock
	if d.design, clock, err = wire.ParseSetup(welcome.GetSetup()); err != nil {
		return err
	}
	if err := d.reporter.connect(d.Transport, welcome.MonitorAddress, welcome.Setup.Run); err != nil {
		return err
	}
	if err := d.build(welcome); err != nil {
		return err
	}
	if clock.Real() {
		return d.pace(clock)
	}
	return d.follow()
}

func (d *driver) build(welcome *pb.Welcome) (err error) {
	switch d.role {
	case loop.Plant:
		d.node = d.plant.serve(plant.New(d.design, d.env), welcome.Setup.Run, len(d.design.X0))
	case loop.Sensor:
		if d.meter, err = newRemoteMeter(d.Transport, welcome.PlantAddress, welcome.Setup.Run); err == nil {
			d.node = sensor.New(d.design, d.meter, d.env)
		}
	case loop.STM:
		d.node = stm.New(d.design, d.env)
	case loop.Controller:
		d.node = controller.New(d.design, d.env)
	}
	return err
}

// follow is the virtual clock: netem says what happens when.
func (d *driver) follow() error {
	d.ready(d.node.Timer())
	for {
		order, err := d.next()
		if err != nil {
			return err
		}
		var handled *pb.Handled
		switch kind := order.Kind.(type) {
		case *pb.ToNode_Wake:
			handled, err = d.handle(loop.Time(kind.Wake.Now), nil)
		case *pb.ToNode_Deliver:
			var m loop.Message
			if m, err = wire.ParseMessage(kind.Deliver.Message); err == nil {
				handled, err = d.handle(loop.Time(kind.Deliver.Due), &m)
			}
		default:
			continue
		}
		if err != nil {
			return err
		}
		d.answer(handled)
	}
}

// handle gives the node a message or, if there is none, its timer.
func (d *driver) handle(now loop.Time, m *loop.Message) (*pb.Handled, error) {
	d.now = now
	var out []loop.Message
	var err error
	if m != nil {
		out, err = d.node.Deliver(now, m)
	} else {
		out, err = d.node.Wake(now)
	}
	handled := &pb.Handled{Timer: wire.Timer(d.node.Timer()), Diverged: errors.Is(err, loop.ErrDiverged)}
	if err != nil && !handled.Diverged {
		return nil, err
	}
	for i := range out {
		handled.Messages = append(handled.Messages, wire.Message(&out[i]))
	}
	return handled, nil
}

func (d *driver) answer(handled *pb.Handled) {
	d.send(&pb.FromNode{Kind: &pb.FromNode_Handled{Handled: handled}})
}
