package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
	"github.com/scipcc/scipcc/internal/files"
)

const shellHelp = `Run SCIP's own command line with the plugin on. Without -f, -c or -b it is the
interactive shell. These flags also work without the word "shell".

  -f FILE           read and solve a problem
  -c COMMAND        run a shell command; repeatable
  -b FILE           run the shell commands in a file; repeatable
  -s FILE           parameter file (default: scip.set, if there is one)
  -l FILE           append the log to a file
  -q                print no log
  -r SEED           shift the random seeds
  -o PRIMAL DUAL    validate the solve against reference bounds
  -v                print the version and build options
  --baseline        leave the plugin out

As an AMPL solver: scipcc STUB -AMPL [NAME=VALUE ...]`

func shellCommand() *cobra.Command {
	return &cobra.Command{
		Use: "shell", Short: "SCIP's interactive shell and command line, with the plugin on", Long: shellHelp, DisableFlagParsing: true,
		RunE: action(func(cmd *cobra.Command, args []string) error {
			if slices.Contains(args, "--help") || slices.Contains(args, "-h") {
				return cmd.Help()
			}
			return runShell(args)
		}),
	}
}

// scipFlags gives the number of values of each of scip's flags.
var scipFlags = map[string]int{"-f": 1, "-c": 1, "-b": 1, "-s": 1, "-l": 1, "-r": 1, "-o": 2, "-q": 0, "-v": 0, "--baseline": 0}

func isSCIPCall(args []string) bool {
	return slices.ContainsFunc(args, func(arg string) bool { return arg == "-f" || arg == "-c" || arg == "-b" || arg == "-o" })
}

// parseSCIPCall checks what SCIP would print a complaint about and then exit 0 on.
func parseSCIPCall(args []string) (setup solve.Setup, passed []string, err error) {
	seen := map[string]bool{}
	for len(args) > 0 {
		flag := args[0]
		count, known := scipFlags[flag]
		if !known {
			return setup, nil, usagef("%q is not one of scip's flags; see 'scipcc shell --help'", flag)
		}
		if len(args) <= count {
			return setup, nil, usagef("%s needs a value", flag)
		}
		values := args[1 : 1+count]
		args, seen[flag] = args[1+count:], true
		switch flag {
		case "-s":
			setup.Settings = append(setup.Settings, values[0])
			continue
		case "--baseline":
			setup.Baseline = true
			continue
		case "-f", "-b":
			_, err = files.Read(values[0], 1)
		case "-l":
			err = files.CheckWritable(values[0])
		case "-r":
			if _, parseErr := strconv.ParseUint(values[0], 10, 31); parseErr != nil {
				err = usagef("-r needs a whole number that is not negative")
			}
		}
		if err != nil {
			return setup, nil, err
		}
		passed = append(append(passed, flag), values...)
	}
	if seen["-f"] && (seen["-c"] || seen["-b"]) {
		return setup, nil, usagef("-f cannot be combined with -c or -b")
	}
	if !seen["-s"] {
		setup.Settings = defaultSettings()
	}
	return setup, passed, nil
}

func defaultSettings() []string {
	if _, err := os.Stat("scip.set"); err != nil {
		return nil
	}
	return []string{"scip.set"}
}

func runShell(args []string) error {
	setup, passed, err := parseSCIPCall(args)
	if err != nil {
		return err
	}
	// Ctrl-C stays with SCIP here: it pauses a solve and returns to the prompt.
	setup.Assignments = []string{"misc/catchctrlc=TRUE"}
	solver, err := solve.Open(setup)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	defer context.AfterFunc(ctx, func() {
		// The remaining commands may write a solution, but a prompt would wait for ever.
		time.Sleep(2 * time.Second)
		if !slices.Contains(passed, "-f") && !slices.Contains(passed, "quit") {
			solver.FlushLog()
			os.Exit(128 + int(syscall.SIGTERM))
		}
	})()
	if err := solver.Shell(ctx, append([]string{"scipcc"}, passed...)); err != nil {
		return err
	}
	if at := slices.Index(passed, "-f"); at >= 0 && !solver.IsTransformed() && !slices.Contains(passed, "-v") {
		return fmt.Errorf("%s could not be read", passed[at+1])
	}
	return nil
}
