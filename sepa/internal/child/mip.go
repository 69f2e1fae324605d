package child

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// mip is a SCIP without the plugin. SCIP has no limit on LP iterations, so it is also a heuristic that keeps watch.
type mip struct {
	scip      *scipgo.SCIP
	stopped   func() bool
	workLimit int
}

// mipSettings suit programs with tight and cheap LPs, where nodes pay better than cuts and strong branching.
var mipSettings = [][2]string{
	{"misc/usesymmetry", "0"},
	{"presolving/milp/maxrounds", "0"}, // PaPILO, which some builds have, takes far longer on long columns than the solve
	{"branching/relpscost/maxreliable", "1"},
	{"separating/maxroundsroot", "0"},
	{"separating/maxrounds", "0"},
	{"conflict/useboundlp", bridge.WithoutDualProofs("b")},
}

func (c *Solvers) openMIP() error {
	s, err := c.parent.SCIP.NewChild()
	if err != nil {
		return err
	}
	c.mip = &mip{scip: s, stopped: c.parent.Clock.Stopped}
	_, err = s.IncludeHeuristic(scipgo.Plugin{Name: "watchdog", Priority: 1 << 20, Frequency: 1}, 'W', c.mip)
	err = errors.Join(err, c.inheritTolerances(s), s.UseFastSettings())
	for _, setting := range mipSettings {
		if s.HasParam(setting[0]) {
			err = errors.Join(err, s.SetParam(setting[0], setting[1]))
		}
	}
	return err
}

func (m *mip) work() int { return int(m.scip.LPIterations() + m.scip.Nodes()) }

func (m *mip) Search(scipgo.Timing) (scipgo.Result, error) {
	if m.work() > m.workLimit || m.stopped() {
		m.scip.Interrupt()
	}
	return scipgo.DidNotRun, nil
}

// SolveMIP implements [schedule.Solvers].
func (c *Solvers) SolveMIP(lhs, rhs []float64, columns []schedule.Column, threshold float64, workLimit int) (outcome schedule.Outcome, err error) {
	if slices.ContainsFunc(columns, hasHugeNumber) {
		return outcome, nil
	}
	if c.mip == nil {
		if err := c.openMIP(); err != nil {
			return outcome, err
		}
	}
	s := c.mip.scip
	c.mip.workLimit = workLimit
	vars, err := buildMIP(s, lhs, rhs, columns)
	if err != nil {
		return outcome, err
	}
	if err := errors.Join(s.SetObjectiveLimit(threshold), c.inheritLimits(s)); err != nil {
		return outcome, err
	}
	if err := s.Solve(context.Background()); isSolversFault(err) {
		return outcome, c.Close()
	} else if err != nil {
		return outcome, err
	}
	outcome.Proven = s.Status() == scipgo.Optimal || s.Status() == scipgo.Infeasible
	outcome.Work = c.mip.work()
	if sol, ok := s.BestSol(); ok {
		outcome.Values = make([]float64, len(vars))
		err = s.Values(sol, vars, outcome.Values)
	}
	return outcome, err
}

func hasHugeNumber(column schedule.Column) bool {
	isHuge := func(number float64) bool { return !(math.Abs(number) < tolerance.NearInfinity) }
	return isHuge(column.Profit) || slices.ContainsFunc(column.Coefs, isHuge)
}

func buildMIP(s *scipgo.SCIP, lhs, rhs []float64, columns []schedule.Column) ([]scipgo.Var, error) {
	if err := s.CreateProblem("patterns", true); err != nil {
		return nil, err
	}
	vars := make([]scipgo.Var, len(columns))
	rows := make([]scipgo.Linear, len(lhs))
	for i, column := range columns {
		kind := scipgo.Continuous
		if column.Integer {
			kind = scipgo.Integer
		}
		v, err := s.AddVar("c"+strconv.Itoa(i), kind, column.Lower, column.Upper, column.Profit)
		if err != nil {
			return nil, err
		}
		vars[i] = v
		for k, r := range column.Rows {
			rows[r].Vars = append(rows[r].Vars, v)
			rows[r].Coefs = append(rows[r].Coefs, column.Coefs[k])
		}
	}
	for r, row := range rows {
		if err := s.AddLinear("r"+strconv.Itoa(r), lhs[r], row, rhs[r]); err != nil {
			return nil, err
		}
	}
	return vars, nil
}
