package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/applications"
	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
	"github.com/scipcc/scipcc/instances"
	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/readers"
)

type table interface {
	WriteCSV(w io.Writer) error
}

func generateCommand() *cobra.Command {
	var output string
	var seed uint64
	cmd := &cobra.Command{
		Use: "generate KIND", Short: "Write a random instance of the paper's models, or of an application", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("generate needs wta, eum or an application; see 'scipcc generate --help'")
		},
	}
	cmd.PersistentFlags().StringVarP(&output, "output", "o", "", "`FILE` ending in .csv or .cip (default: CSV on stdout)")
	cmd.PersistentFlags().Uint64Var(&seed, "seed", 1, "the same seed gives the same instance")
	subcommand := func(use, short string, generate func() (readers.Data, error)) *cobra.Command {
		sub := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: action(func(cmd *cobra.Command, _ []string) error {
			data, err := generate()
			if err != nil {
				return usageError{err}
			}
			return writeInstance(data, fmt.Sprintf("%s-seed%d", use, seed), output, cmd.OutOrStdout())
		})}
		cmd.AddCommand(sub)
		return sub
	}

	var weapons, targets int
	var rho float64
	wta := subcommand("wta", "Weapon-target assignment (section 6.3)", func() (readers.Data, error) {
		return instances.WeaponTarget(weapons, targets, rho, seed)
	}).Flags()
	wta.IntVarP(&weapons, "weapons", "n", 75, "weapon types")
	wta.IntVarP(&targets, "targets", "m", 100, "targets")
	wta.Float64Var(&rho, "rho", 0.3, "probability that a type has two weapons")

	var options, scenarios int
	var lambda, deviation float64
	eum := subcommand("eum", "Expected utility maximisation (section 6.2)", func() (readers.Data, error) {
		return instances.Utility(options, scenarios, lambda, deviation, seed)
	}).Flags()
	eum.IntVarP(&options, "options", "n", 1000, "investment options")
	eum.IntVarP(&scenarios, "scenarios", "m", 500, "scenarios")
	eum.Float64Var(&lambda, "lambda", 0.4, "risk tolerance")
	eum.Float64Var(&deviation, "deviation", instances.PaperDeviation, "standard deviation of the normal draws; Shi et al.'s code has 0.0025")

	for _, kind := range slices.Concat(applications.Kinds, applications.Unproven) {
		subcommand(kind.Name, kind.Summary, func() (readers.Data, error) { return applications.Instance{Kind: kind, Seed: seed}, nil })
	}
	return cmd
}

func writeInstance(data readers.Data, name, output string, stdout io.Writer) error {
	if extension := strings.ToLower(filepath.Ext(output)); output == "" || output == "-" || extension == ".csv" {
		if data, ok := data.(table); ok {
			return files.Write(output, stdout, data.WriteCSV)
		}
		return usagef("this model is no table; name a file for it, as in -o model.cip")
	}
	solver, err := solve.Open(solve.Setup{Baseline: true})
	if err != nil {
		return err
	}
	solver.SetQuiet(true)
	if err := data.Build(solver.SCIP, name); err != nil {
		return err
	}
	return solver.Export(output)
}
