// Package solve runs one model for the command line.
package solve

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/readers"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/settings"
)

// Setup says how to prepare a SCIP.
type Setup struct {
	Baseline    bool     // leave the plugin out
	Settings    []string // parameter files, in order
	Assignments []string // NAME=VALUE, after the files
	// Lenient takes whatever SCIP's own reader of parameters does, which only warns of an unknown name.
	Lenient bool
}

// Solver is a SCIP with the readers and, unless it is the baseline, the plugin.
type Solver struct {
	*scipgo.SCIP
	Plugin  *sepa.Plugin
	isQuiet bool
	logFile string
}

// Open creates and configures a solver. Free it when done.
func Open(setup Setup) (*Solver, error) {
	s, err := scipgo.New()
	if err != nil {
		return nil, err
	}
	solver := &Solver{SCIP: s}
	err = readers.Include(s)
	if err == nil && !setup.Baseline {
		solver.Plugin, err = sepa.Include(s)
	}
	if err == nil {
		err = solver.Configure(setup)
	}
	if err != nil {
		return nil, errors.Join(err, s.Free())
	}
	return solver, nil
}

// Configure applies parameter files and assignments.
func (s *Solver) Configure(setup Setup) (err error) {
	// The baseline takes the same settings as any run, and passes over the plugin's.
	skip := func(string) bool { return false }
	if s.Plugin == nil && len(setup.Settings)+len(setup.Assignments) > 0 {
		full, err := Open(Setup{})
		if err != nil {
			return err
		}
		defer full.Free()
		skip = func(name string) bool { return !s.HasParam(name) && full.HasParam(name) }
	}
	if setup.Lenient {
		skip = s.warnIfUnknown
	}
	for _, name := range setup.Settings {
		err := settings.Apply(s.SCIP, name, skip)
		if err != nil && (!setup.Lenient || s.ReadParams(name) != nil) {
			return err
		}
	}
	for _, assignment := range setup.Assignments {
		name, value, ok := strings.Cut(assignment, "=")
		name = strings.TrimSpace(name)
		value = strings.TrimSpace(value)
		if !ok {
			return fmt.Errorf("%q is not of the form NAME=VALUE", assignment)
		}
		if skip(name) {
			continue
		}
		err := s.SetParam(name, value)
		if err != nil && (!setup.Lenient || files.WithTemporary("option.set", name+" = "+value+"\n", s.ReadParams) != nil) {
			return err
		}
	}
	return nil
}

func (s *Solver) warnIfUnknown(name string) (isUnknown bool) {
	if s.HasParam(name) {
		return false
	}
	fmt.Fprintf(os.Stderr, "WARNING: unknown parameter <%s>\n", name)
	return true
}
