package main

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/settings"
)

const maxThreads = 1024

type solveFlags struct {
	setup                            solve.Setup
	job                              solve.Job
	timeLimit, gap                   float64
	seed, threads                    uint
	export, logFile                  string
	json, quiet, statistics, version bool
}

func addSetupFlags(cmd *cobra.Command, setup *solve.Setup) {
	cmd.Flags().StringArrayVarP(&setup.Settings, "settings", "s", nil, "SCIP parameter `FILE`, or the name of a ready one; repeatable")
	cmd.Flags().StringArrayVar(&setup.Assignments, "set", nil, "any SCIP parameter as `NAME=VALUE`; repeatable")
	completeSettings(cmd)
}

func completeSettings(cmd *cobra.Command) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("settings", cobra.FixedCompletions(settings.Names(), cobra.ShellCompDirectiveDefault)))
}

func solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "scipcc [flags] FILE",
		Short: "SCIP with a plugin for functions of integer sums, w <= f(a'x)",
		Long: "scipcc solves any model that SCIP reads, or a weapon-target, expected-utility or\n" +
			"maximum-capture data file. It also takes the command lines of scip itself: see\n'scipcc shell --help'.\n\n" +
			"Ready settings: " + strings.Join(settings.Names(), ", "),
		Args: cobra.MaximumNArgs(1),
		RunE: action(func(cmd *cobra.Command, args []string) error {
			if f.version {
				return printVersion(cmd.OutOrStdout())
			}
			if len(args) == 0 {
				return usagef("name a model to solve")
			}
			f.job.Model = args[0]
			if err := f.collectLimits(cmd); err != nil {
				return err
			}
			return f.run(cmd)
		}),
	}
	addSetupFlags(cmd, &f.setup)
	flags := cmd.Flags()
	flags.Float64Var(&f.timeLimit, "time-limit", 0, "stop after this many `SECONDS` of solving")
	flags.Float64Var(&f.gap, "gap", 0, "stop at this relative gap, a `FRACTION`")
	flags.StringVar(&f.job.Solution, "solution", "", "write the best solution to `FILE`, in SCIP's format")
	flags.StringVar(&f.job.Start, "start", "", "start from the solution in `FILE`")
	flags.IntVar(&f.job.Best, "best", 0, "also list the `K` best solutions that differ in an integer variable")
	flags.StringVar(&f.export, "write", "", "write the model to `FILE` (such as model.cip) and do not solve it")
	flags.BoolVar(&f.setup.Baseline, "baseline", false, "SCIP default, without the plugin")
	flags.BoolVar(&f.json, "json", false, "print one JSON object in place of the log")
	flags.BoolVar(&f.job.Trace, "trace", false, "add the bounds over time to the JSON object")
	flags.BoolVar(&f.statistics, "statistics", false, "print SCIP's statistics after the log")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "print no log")
	flags.StringVarP(&f.logFile, "log", "l", "", "append the log to `FILE`")
	flags.UintVarP(&f.seed, "random-seed", "r", 0, "shift SCIP's random seeds by `N`")
	flags.UintVar(&f.threads, "threads", 1, "`N` goroutines for the plugin, or 0 for one per core; the answer does not depend on it")
	flags.BoolVarP(&f.version, "version", "v", false, "print the versions of SCIP and scipcc")
	return cmd
}

// collectLimits turns the flags that stand for parameters into assignments, which come last.
func (f *solveFlags) collectLimits(cmd *cobra.Command) error {
	for _, assignment := range f.setup.Assignments {
		if !strings.Contains(assignment, "=") {
			return usagef("--set takes NAME=VALUE, not %q", assignment)
		}
	}
	if cmd.Flags().Changed("best") && (f.job.Best < 1 || f.setup.Baseline) {
		return usagef("--best must be at least 1, and needs the plugin")
	}
	if f.threads > maxThreads {
		return usagef("--threads must be at most %d", maxThreads)
	}
	for _, limit := range []struct {
		flag, parameter string
		value           float64
	}{
		{"time-limit", "limits/time", f.timeLimit},
		{"gap", "limits/gap", f.gap},
		{"random-seed", "randomization/randomseedshift", float64(f.seed)},
		{"threads", "separating/concave/threads", float64(cmp.Or(f.threads, uint(min(runtime.GOMAXPROCS(0), maxThreads))))},
	} {
		if !(limit.value >= 0) {
			return usagef("--%s must not be negative", limit.flag)
		}
		if cmd.Flags().Changed(limit.flag) {
			f.setup.Assignments = append(f.setup.Assignments, fmt.Sprintf("%s=%.17g", limit.parameter, math.Min(limit.value, 1e20)))
		}
	}
	return nil
}

// run does not free its SCIP: the process ends with it, and freeing a large model takes seconds.
func (f *solveFlags) run(cmd *cobra.Command) error {
	solver, err := solve.Open(f.setup)
	if err != nil {
		return err
	}
	defer solver.FlushLog()
	solver.SetQuiet(f.json || f.quiet)
	if f.logFile != "" {
		if err := files.CheckWritable(f.logFile, f.job.Model); err != nil {
			return err
		}
		solver.SetLogFile(f.logFile)
	}
	if f.export != "" {
		if err := files.CheckWritable(f.export, f.job.Model); err != nil {
			return err
		}
	}
	readTime, err := solver.Load(f.job)
	if err != nil {
		return err
	}
	if f.export != "" {
		return solver.Export(f.export)
	}
	ctx, stop := untilSignal()
	defer stop()
	solver.PrintVersion()
	result, err := solver.Run(ctx, f.job)
	if err != nil {
		return err
	}
	if f.statistics {
		err = solver.PrintStatistics()
	} else if f.job.Solution == "" && !f.json && f.job.Best == 0 {
		solver.Logf("")
		err = solver.WriteSolution("")
	}
	result.ReadTime = readTime
	if err == nil && result.Ranking != nil && !f.json {
		solver.FlushLog()
		_, err = fmt.Fprint(cmd.OutOrStdout(), result.Listing())
	}
	if err == nil && f.json {
		err = printJSON(cmd.OutOrStdout(), result)
	}
	return err
}
