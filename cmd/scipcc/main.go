// Command scipcc runs SCIP with a plugin for functions of integer sums.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/scipcc/scipcc/internal/memory"
	"github.com/scipcc/scipcc/scipgo"
)

// version is also read by the Makefile and pyproject.toml.
const version = "0.3.0"

func main() {
	memory.CollectOften()
	err := run(os.Args[1:])
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "scipcc:", err)
	if errors.As(err, new(usageError)) {
		fmt.Fprintln(os.Stderr, "Run 'scipcc --help' for usage.")
		os.Exit(2)
	}
	os.Exit(1)
}

// usageError is a wrong call, as opposed to a failure.
type usageError struct{ error }

func usagef(format string, arguments ...any) error {
	return usageError{fmt.Errorf(format, arguments...)}
}

// failure marks the errors of a command's own work; cobra's are all wrong calls.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func action(work func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if err := work(cmd, args); err != nil {
			return failure{err}
		}
		return nil
	}
}

func run(args []string) error {
	if len(args) >= 2 && args[1] == "-AMPL" {
		return runAMPL(args[0], args[2:])
	}
	root := solveCommand()
	root.AddCommand(inspectCommand(), generateCommand(), compareCommand(), cutsCommand(), shellCommand(), setupCommand())
	root.SilenceErrors, root.SilenceUsage = true, true
	if found, _, _ := root.Find(args); found == root && isSCIPCall(args) {
		return runShell(args)
	}
	root.SetArgs(args)
	err := root.Execute()
	if err != nil && !errors.As(err, new(failure)) {
		return usageError{err}
	}
	return err
}

// untilSignal is done at the first Ctrl-C or SIGTERM. A second one ends the program at once.
func untilSignal() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// printVersion puts SCIP's number first, because Pyomo takes the first that it finds.
func printVersion(w io.Writer) error {
	scip, err := scipgo.Version()
	if err != nil {
		return fmt.Errorf("version %s cannot run: %w", version, err)
	}
	_, err = fmt.Fprintf(w, "SCIP version %s with scipcc %s\n", scip, version)
	return err
}

func setupCommand() *cobra.Command {
	var ifMissing bool
	cmd := &cobra.Command{
		Use: "setup", Short: "Get SCIP's official build into your user cache (needs pip)", Args: cobra.NoArgs,
		RunE: action(func(cmd *cobra.Command, _ []string) error {
			if ifMissing {
				if path, err := scipgo.Load(); !errors.Is(err, scipgo.ErrNoLibrary) {
					if err == nil {
						fmt.Fprintln(cmd.OutOrStdout(), "Using", path)
					}
					return err
				}
			}
			ctx, stop := untilSignal()
			defer stop()
			folder, err := scipgo.Install(ctx)
			if err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), "Installed SCIP in", folder)
			return printVersion(cmd.OutOrStdout())
		}),
	}
	cmd.Flags().BoolVar(&ifMissing, "if-missing", false, "do nothing if a SCIP is found already")
	return cmd
}
