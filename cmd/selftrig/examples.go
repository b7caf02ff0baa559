package main

import (
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/selftrig/selftrig/examples"
	"github.com/selftrig/selftrig/internal/scenario"
)

func examplesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the example scenarios, or print one",
		Example: `  selftrig examples
  selftrig examples two-tank-zoom > mine.yaml`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(scenario.ExampleNames(), cobra.ShellCompDirectiveNoFileComp),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listExamples()
			}
			source, err := scenario.Example(args[0])
			if err != nil {
				return badInput(err)
			}
			_, err = os.Stdout.Write(source.Text)
			return err
		},
	}
}

func listExamples() error {
	columns := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, name := range scenario.ExampleNames() {
		source, err := scenario.Example(name)
		if err != nil {
			return err
		}
		title, _, _ := strings.Cut(string(source.Text), "\n")
		fmt.Fprintf(columns, "%s\t%s\n", name, strings.TrimPrefix(title, "# "))
	}
	return columns.Flush()
}

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print the JSON Schema of a scenario, for your editor",
		Example: `  selftrig schema > scenario.schema.json`,
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			_, err := os.Stdout.Write(examples.Schema)
			return err
		},
	}
}
