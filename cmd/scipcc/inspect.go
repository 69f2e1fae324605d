package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
	"github.com/scipcc/scipcc/sepa"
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
			reports, err := solver.Plugin.Inspect()
			if err != nil {
				return err
			}
			terms := 0
			for _, report := range reports {
				terms += len(report.Terms)
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), map[string]any{"terms": terms, "constraints": reports})
			}
			return printInspection(cmd.OutOrStdout(), terms, reports)
		}),
	}
	addSetupFlags(cmd, &setup)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func printInspection(w io.Writer, terms int, reports []sepa.ConstraintReport) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%d concave terms in %d nonlinear constraints\n", terms, len(reports))
	for _, report := range reports {
		fmt.Fprintf(&text, "\n%s: %s\n", report.Name, strings.ReplaceAll(report.Handling, "_", " "))
		if report.Reason != "" {
			fmt.Fprintf(&text, "  not taken over: %s\n", report.Reason)
		}
		for _, term := range report.Terms {
			fmt.Fprintf(&text, "  %s, with z a sum of %d variables (%d integer)\n", term.Function, term.Variables, term.Integers)
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}
