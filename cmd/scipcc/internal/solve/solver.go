// Package solve runs one model for the command line.
package solve

import (
	"errors"
	"fmt"
	"os"
	"strings"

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
	// Lenient warns of an unknown name among the assignments, as SCIP does for AMPL, and goes on.
	Lenient bool
}

// Solver is a SCIP with the readers and, unless it is the baseline, the plugin.
type Solver struct {
	*scipgo.SCIP
	Plugin *sepa.Plugin
}

// Open creates and configures a solver. Free it when done.
func Open(setup Setup) (*Solver, error) {
	s, err := scipgo.New()
	if err != nil {
		return nil, err
	}
	solver := &Solver{SCIP: s}
	if err = readers.Include(s); err == nil && !setup.Baseline {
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
	for _, name := range setup.Settings {
		if err := settings.Apply(s.SCIP, name, skip); err != nil {
			return err
		}
	}
	for _, assignment := range setup.Assignments {
		name, value, ok := strings.Cut(assignment, "=")
		if name = strings.TrimSpace(name); !ok {
			return fmt.Errorf("%q is not of the form NAME=VALUE", assignment)
		} else if skip(name) {
			continue
		} else if setup.Lenient && !s.HasParam(name) {
			fmt.Fprintf(os.Stderr, "WARNING: unknown parameter <%s>\n", name)
			continue
		}
		if err := s.SetParam(name, strings.TrimSpace(value)); err != nil {
			return err
		}
	}
	return nil
}
