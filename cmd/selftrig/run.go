package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/selftrig/selftrig/internal/cluster"
	"github.com/selftrig/selftrig/internal/launch"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/record"
	"github.com/selftrig/selftrig/internal/wire"
)

func runCommand() *cobra.Command {
	var (
		input   scenarioFlags
		clocks  clockFlags
		result  resultFlags
		verbose bool
	)
	command := &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Run the loop as six gRPC processes",
		Long: `Run the loop as six gRPC processes on loopback: plant, sensor, stm, controller,
netem and monitor. SCENARIO is a YAML or JSON file, or the name of an example;
the default is two-tank-zoom.`,
		Example: `  selftrig run
  selftrig run two-tank-log --netem "delay 8ms 4ms loss 10%" --seed 7
  selftrig run --clock real --speed 2 --link "stm-sensor=delay 20ms" --verbose`,
		RunE: func(command *cobra.Command, args []string) error {
			clock, err := clocks.clock()
			if err != nil {
				return err
			}
			d, err := input.loadRun(clock, args)
			if err != nil {
				return err
			}
			dir, err := result.reserve(d.Name)
			if err != nil {
				return err
			}
			cause := launch.Run{
				Setup: wire.Setup(d, clock), Dir: dir, Verbose: verbose, Progress: os.Stderr,
				Replaceable: func(role loop.Role) bool { return cluster.Replaceable(role, d, clock) },
			}.Do(command.Context())
			summary, err := record.ReadSummary(dir)
			if err != nil {
				if result.out == "" {
					os.Remove(dir) // only if it is still empty
				}
				return cmp.Or(cause, err)
			}
			return result.show(summary, dir, cause)
		},
	}
	input.addRow(command)
	clocks.add(command)
	result.add(command)
	command.Flags().BoolVarP(&verbose, "verbose", "v", false, "print every node's log as it runs")
	return command
}
