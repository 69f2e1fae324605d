package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
	"github.com/scipcc/scipcc/internal/inspection"
)

func inspectCommand() *cobra.Command {
	var setup solve.Setup
	var asJSON bool
	cmd := &cobra.Command{
		Use: "inspect FILE", Short: "Show what is recognised, what is not, and why", Args: cobra.ExactArgs(1),
		RunE: action(func(cmd *cobra.Command, args []string) error {
			solver, err := solve.Open(setup)
			if err != nil {
				return err
			}
			solver.SetQuiet(true)
			if _, err := solver.Load(solve.Job{Model: args[0]}); err != nil {
				return err
			}
			result, err := inspection.Of(solver.Plugin)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), result)
			}
			_, err = io.WriteString(cmd.OutOrStdout(), result.String())
			return err
		}),
	}
	addSetupFlags(cmd, &setup)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}
