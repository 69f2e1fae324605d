package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/compare"
	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
	"github.com/scipcc/scipcc/internal/files"
)

type compareFlags struct {
	plan                    compare.Plan
	settings, sizes, values []string
	suite, shard            string
	results, output, format string
	seeds                   int
	tolerance               float64
	merge, noBaseline       bool
}

func compareCommand() *cobra.Command {
	var f compareFlags
	cmd := &cobra.Command{
		Use: "compare [FILE...]", Short: "Run settings side by side, against SCIP default",
		Example: "  scipcc compare model.cip\n  scipcc compare *.cip -s default -s two-phase --results runs.jsonl -o report.html\n" +
			"  scipcc compare --suite table2 --sizes 75x100 --seeds 3\n  scipcc compare --suite applications\n  scipcc compare --merge shard*.jsonl",
		RunE: action(f.run),
	}
	flags := cmd.Flags()
	flags.StringArrayVarP(&f.settings, "settings", "s", nil, "parameter `FILE`, ready name or \"default\" to compare; repeatable")
	flags.StringArrayVar(&f.plan.Assignments, "set", nil, "`NAME=VALUE` for every run; repeatable")
	flags.BoolVar(&f.noBaseline, "no-baseline", false, "leave SCIP default out")
	flags.StringVar(&f.suite, "suite", "", "generate the instances of `applications` or plans, or of the paper's table1 or table2")
	flags.StringSliceVar(&f.sizes, "sizes", nil, "the suite's sizes, such as 75x100,150x200 (default: the paper's)")
	flags.StringSliceVar(&f.values, "values", nil, "the suite's values of lambda or rho, or its applications (default: all)")
	flags.IntVar(&f.seeds, "seeds", 10, "instances per cell of the suite; 3 for applications and plans")
	flags.Float64Var(&f.plan.TimeLimit, "time-limit", 3600, "`SECONDS` per run; 60 for applications")
	flags.Float64Var(&f.plan.MemoryLimitMB, "memory-limit", 0, "`MB` per run (0: none)")
	flags.IntVarP(&f.plan.Jobs, "jobs", "j", 1, "runs at a time")
	flags.StringVar(&f.shard, "shard", "1/1", "do only part `I/N` of the runs, with I from 1 to N")
	flags.StringVar(&f.results, "results", "", "append each run to this JSON Lines `FILE`, and skip those that it has")
	flags.BoolVar(&f.merge, "merge", false, "run nothing: the arguments are results files to report on")
	flags.StringVarP(&f.output, "output", "o", "", "write the report to `FILE` (default: stdout)")
	flags.StringVar(&f.format, "format", "", strings.Join(compare.Formats, ", ")+" (default: by the output's extension)")
	flags.Float64Var(&f.tolerance, "tolerance", 1e-5, "relative difference up to which two optima agree")
	completeSettings(cmd)
	return cmd
}

var formatsByExtension = map[string]string{
	"": "text", ".txt": "text", ".md": "markdown", ".csv": "csv", ".html": "html", ".htm": "html", ".tex": "latex", ".svg": "svg", ".pdf": "pdf",
}

func (f *compareFlags) wantsPictures() bool { return f.format == "svg" || f.format == "pdf" }

func (f *compareFlags) validate(args []string) error {
	if f.format == "" {
		f.format = formatsByExtension[strings.ToLower(filepath.Ext(f.output))]
	}
	p := &f.plan
	_, shardErr := fmt.Sscanf(f.shard+"\n", "%d/%d\n", &p.Shard, &p.Shards)
	switch {
	case len(args) == 0 && (f.suite == "" || f.merge):
		return usagef("name some files, or a --suite")
	case f.format == "":
		return usagef("the extension of %s names no format; use .txt, .md, .csv, .html, .tex, .svg or .pdf, or give --format", f.output)
	case f.wantsPictures() && f.output == "":
		return usagef("the format %s needs a file, since there are several plots", f.format)
	case !slices.Contains(compare.Formats, f.format):
		return usagef("the format must be one of %s", strings.Join(compare.Formats, ", "))
	case shardErr != nil || p.Shard < 1 || p.Shard > p.Shards:
		return usagef("--shard takes I/N with I from 1 to N, not %q", f.shard)
	case p.Jobs < 1 || f.seeds < 1 || !(p.TimeLimit > 0 && p.TimeLimit < 1e20):
		return usagef("--jobs, --seeds and --time-limit must be positive")
	case !(p.MemoryLimitMB >= 0 && f.tolerance >= 0):
		return usagef("--memory-limit and --tolerance must not be negative")
	case f.output != "" && f.output == f.results:
		return usagef("the report would overwrite the results")
	case f.output == "":
		return nil
	}
	return files.CheckWritable(f.output, append([]string{f.results}, args...)...)
}

// fillPlan also tries the settings out, so that a typo does not become a table of crashes.
func (f *compareFlags) fillPlan(paths []string) (err error) {
	p, names := &f.plan, []string{compare.Default}
	if f.suite != "" {
		var columns []string
		if p.Instances, columns, err = compare.Suite(f.suite, f.sizes, f.values, f.seeds); err != nil {
			return usageError{err}
		}
		names = append(columns, names...)
	}
	for i, path := range paths {
		instance, err := compare.FileInstance(path)
		if err != nil {
			return err
		}
		if !slices.Contains(paths[:i], path) {
			p.Instances = append(p.Instances, instance)
		}
	}
	if len(f.settings) > 0 {
		names = f.settings
	}
	for _, name := range names {
		setup := solve.Setup{Assignments: p.Assignments}
		if name != compare.Default && name != compare.Baseline {
			setup.Settings = []string{name}
		}
		solver, err := solve.Open(setup)
		if err == nil {
			err = solver.Free()
		}
		if err != nil {
			return err
		}
	}
	if !f.noBaseline {
		names = append([]string{compare.Baseline}, names...)
	}
	p.Settings, err = compare.Settings(names)
	if err == nil {
		p.Executable, err = os.Executable()
	}
	return err
}

func (f *compareFlags) run(cmd *cobra.Command, args []string) (err error) {
	isOfApplications := f.suite == compare.Applications || f.suite == compare.Plans
	if isOfApplications && !cmd.Flags().Changed("seeds") {
		f.seeds = 3
	}
	if isOfApplications && !cmd.Flags().Changed("time-limit") {
		f.plan.TimeLimit = 60 // SCIP default would take the full hour on most
	}
	err = f.validate(args)
	if err == nil && !f.merge {
		err = f.fillPlan(args)
	}
	if err != nil {
		return err
	}
	store, err := compare.OpenStore(f.results)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	var records []compare.Record
	if f.merge {
		records, err = store.Merge(args)
	} else {
		ctx, stop := untilSignal()
		defer stop()
		records, err = f.plan.Run(ctx, store, showProgress())
		if err != nil && f.results != "" {
			err = fmt.Errorf("%w\nrun the same command again to resume", err)
		}
	}
	if len(records) == 0 {
		return err
	}
	report := compare.NewReport(records, f.tolerance)
	err = errors.Join(err, f.write(report, cmd.OutOrStdout()))
	if len(report.Disagreements) > 0 {
		return errors.Join(err, fmt.Errorf("THE SETTINGS DISAGREE:\n  %s", strings.Join(report.Disagreements, "\n  ")))
	}
	if failures := report.Failures(); len(failures) == len(records) {
		return errors.Join(err, fmt.Errorf("every run crashed; the first: %s", failures[0]))
	}
	return err
}

func (f *compareFlags) write(report *compare.Report, stdout io.Writer) error {
	if !f.wantsPictures() {
		return files.Write(f.output, stdout, func(w io.Writer) error { return report.Write(w, f.format) })
	}
	pictures, err := report.Pictures(f.format)
	extension := filepath.Ext(f.output)
	for _, picture := range pictures {
		path := strings.TrimSuffix(f.output, extension) + picture.Suffix + extension
		err = errors.Join(err, files.Write(path, nil, func(w io.Writer) error {
			_, err := w.Write(picture.Content)
			return err
		}))
	}
	return err
}

func showProgress() func(done, total int) {
	var bar *progressbar.ProgressBar
	return func(done, total int) {
		if total == 0 || !term.IsTerminal(int(os.Stderr.Fd())) {
			return
		}
		if bar == nil {
			bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionShowCount(),
				progressbar.OptionClearOnFinish(), progressbar.OptionSetDescription("runs"), progressbar.OptionSetRenderBlankState(true))
		}
		_ = bar.Set(done) // a bar that cannot be drawn is no reason to stop
	}
}
