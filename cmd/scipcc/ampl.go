package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/internal/nl"
)

// paramSummary gives a caller the bounds, which a .sol file lacks and the log has only at some verbosities.
const paramSummary = "write/summary"

// optionSyntax covers "name=value" and AMPL's "name value", with or without quotes.
var optionSyntax = regexp.MustCompile(`([^\s=]+)(?:\s*=\s*|\s+)("[^"]*"|'[^']*'|\S+)`)

func amplOptions(text string) (assignments []string) {
	if rest := strings.TrimSpace(optionSyntax.ReplaceAllString(text, "")); rest != "" {
		fmt.Fprintf(os.Stderr, "WARNING: the option %q has no value\n", rest)
	}
	for _, match := range optionSyntax.FindAllStringSubmatch(text, -1) {
		assignments = append(assignments, match[1]+"="+unquoted(match[2]))
	}
	return assignments
}

func unquoted(value string) string {
	if n := len(value); n >= 2 && value[0] == value[n-1] && (value[0] == '"' || value[0] == '\'') {
		return value[1 : n-1]
	}
	return value
}

// runAMPL serves AMPL, Pyomo and JuMP. Nothing may follow SCIP's summary in the
// log, because Pyomo's own interface reads the bounds from its last lines.
func runAMPL(stub string, args []string) error {
	assignments := amplOptions(os.Getenv("scip_options") + " " + os.Getenv("scipcc_options"))
	for _, arg := range args {
		if name, value, ok := strings.Cut(arg, "="); ok {
			assignments = append(assignments, name+"="+unquoted(value))
		} else if arg != "-i" {
			return usagef("after -AMPL come options as NAME=VALUE, not %q", arg)
		}
	}
	solver, err := solve.Open(solve.Setup{})
	if err != nil {
		return err
	}
	defer solver.FlushLog()
	setup := solve.Setup{Settings: defaultSettings(), Assignments: assignments, Lenient: true}
	ctx, stop := untilSignal()
	defer stop()
	if slices.Contains(args, "-i") {
		if err := errors.Join(solver.Configure(setup), os.Unsetenv("scip_options")); err != nil {
			return err
		}
		return solver.Shell(ctx, []string{"scipcc", stub, "-AMPL", "-i"})
	}
	err = errors.Join(
		solver.AddBoolParam("display/statistics", "print statistics after the solve?", false),
		solver.AddStringParam("display/logfile", "file to append the log to", ""),
		solver.AddStringParam(paramSummary, "file to write the status, bounds and counts to, as JSON", ""),
		solver.Configure(setup))
	if err != nil {
		return err
	}
	if logFile := solver.StringParam("display/logfile"); logFile != "" {
		solver.SetLogFile(logFile)
	}
	solver.PrintVersion()
	model := strings.TrimSuffix(stub, ".nl") + ".nl"
	// SCIP writes the solution beside the file that it has read, which must therefore last.
	err = nl.WithReadable(model, func(readable string) error {
		return solve.Renamed(solveForAMPL(ctx, solver, readable), readable, model)
	})
	if errors.Is(err, nl.ErrInexpressible) {
		return fmt.Errorf("%s: %w", model, err)
	}
	return err
}

func solveForAMPL(ctx context.Context, solver *solve.Solver, path string) error {
	job := solve.Job{Model: path}
	readTime, err := solver.Load(job)
	if err != nil {
		return err
	}
	result, err := solver.Run(ctx, job)
	if err != nil {
		return err
	}
	result.ReadTime = readTime
	if solver.BoolParam("display/statistics") {
		err = solver.PrintStatistics()
	}
	return errors.Join(err, solver.WriteAMPLSolution(), writeSummary(solver.StringParam(paramSummary), result))
}

// writeSummary does nothing for an empty path.
func writeSummary(path string, result solve.Result) error {
	if path == "" {
		return nil
	}
	result.Solution = nil // which is in the .sol file
	return files.Write(path, os.Stdout, func(file io.Writer) error { return printJSON(file, result) })
}
