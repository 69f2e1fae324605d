package sepa

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// override is one of SCIP's parameters, changed until the run ends because a right answer needs it.
type override struct {
	name, users, ours string
	read              func() string
}

// setForRun skips a parameter that does not exist, since a copy of SCIP may lack its plugin.
func setForRun[T bool | int | float64 | string](p *Plugin, name string, get func(string) T, value T) error {
	if !p.scip.HasParam(name) || p.scip.IsParamFixed(name) || slices.ContainsFunc(p.run.overridden, func(o override) bool { return o.name == name }) {
		return nil
	}
	read := func() string { return fmt.Sprint(get(name)) }
	p.run.overridden = append(p.run.overridden, override{name, read(), fmt.Sprint(value), read})
	return p.scip.SetParam(name, fmt.Sprint(value))
}

// undo leaves a value that the user has set since.
func (o override) undo(s *scipgo.SCIP) error {
	if o.read() != o.ours || s.IsParamFixed(o.name) {
		return nil
	}
	return s.SetParam(o.name, o.users)
}

const paramBoundConflicts = "conflict/useboundlp"

// withoutDualProofs maps a choice of conflict analyses to the same without dual proofs.
var withoutDualProofs = map[string]string{"b": "c", "d": "o"}

func (p *Plugin) dropDualProofs(name string) error {
	if rest, hasProofs := withoutDualProofs[p.scip.CharParam(name)]; hasProofs {
		return setForRun(p, name, p.scip.CharParam, rest)
	}
	return nil
}

// avoidFaults steers around parts of SCIP 10.0 where they fail.
func (p *Plugin) avoidFaults() (err error) {
	s, holds := p.scip, p.scip.HasConss(handlerName)
	if !holds && !p.assists {
		return nil
	}
	set := func(name string, value int) { err = errors.Join(err, setForRun(p, name, s.IntParam, value)) }
	// SCIP 10.0 forgets that it has scaled a proof whose side is zero, as under an empty
	// incumbent, and the next incumbent then tightens it too far.
	err = p.dropDualProofs(paramBoundConflicts)
	if holds && s.HasConss("SOS1") {
		// It loses the optimum on variables with one finite bound, as the terms' often are.
		set("constraints/SOS1/maxtightenbds", 0)
		// Its rounding for disjoint sets writes to fixed variables, which crashes a sub-MIP.
		err = errors.Join(err, setForRun(p, "constraints/SOS1/autosos1branch", s.BoolParam, false))
	}
	// If the first LP is below the root, SCIP misjudges its bound, and its new columns can crash the NLP heuristic.
	// SCIP's nonlinear handler also cuts off nodes wrongly once it has columns in an LP that is not solved.
	if frequency := s.IntParam("lp/solvefreq"); frequency < 1 && s.HasConss("nonlinear") {
		set("lp/solvefreq", 1)
	} else if frequency < 0 {
		set("lp/solvefreq", 0)
	}
	// Such a restart keeps the fixed variables, and then the nonlinear handler's rows and the LP's cutoff can be wrong.
	if s.IntParam("presolving/maxrounds") == 0 {
		set("presolving/maxrestarts", 0)
	}
	return err
}

// distrustRounding turns off SCIP's rounding cuts and LP bound tightening beside a row of huge whole
// numbers. They take the tiny weight of its slack for zero, and then cut off solutions.
func (pr *problem) distrustRounding() (err error) {
	const huge = 1e8
	isHuge := func(row linear.Row) bool {
		return slices.ContainsFunc(row.Coefs, func(coef float64) bool { return math.Abs(coef) > huge }) &&
			!slices.ContainsFunc(row.Index, func(column int32) bool { return pr.Continuous[column] })
	}
	if len(pr.Terms) == 0 || !slices.ContainsFunc(pr.Rows, isHuge) {
		return nil
	}
	for _, name := range []string{"separating/aggregation/freq", "separating/gomory/freq", "propagating/obbt/freq"} {
		err = errors.Join(err, setForRun(pr.Plugin, name, pr.scip.IntParam, -1))
	}
	return err
}
