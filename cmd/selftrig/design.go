package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/selftrig/selftrig/internal/outcome"
	"github.com/selftrig/selftrig/internal/terminal"
)

func designCommand() *cobra.Command {
	var (
		input  scenarioFlags
		json   bool
		expect expectation
	)
	command := &cobra.Command{
		Use:   "design [SCENARIO]",
		Short: "Print a scenario's constants, conditions and guarantees",
		Example: `  selftrig design two-tank-log
  selftrig design --set trigger.sigma=0.3 --json`,
		RunE: func(_ *cobra.Command, args []string) error {
			d, err := input.load(args)
			if err != nil {
				return err
			}
			if json {
				err = printJSON(outcome.NewSheet(d))
			} else {
				err = terminal.Design(os.Stdout, d)
			}
			return cmp.Or(err, expect.check("", d.Broken()))
		},
	}
	input.add(command)
	command.Flags().BoolVar(&json, "json", false, "print the design as JSON, and nothing else")
	expect.add(command, expectCertified)
	return command
}
