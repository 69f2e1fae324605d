package sepa

import (
	"context"
	"errors"
	"strconv"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/hull"
)

// hullSolver solves the hull method's programs with SCIP.
type hullSolver struct {
	scip      *scipgo.SCIP
	clock     *clock
	sub       *scipgo.SCIP // kept between programs: creating it takes as long as solving a small one
	workLimit int
}

func (h *hullSolver) Stopped() bool { return h.clock.stopped() }

func (h *hullSolver) NewLP(lhs, rhs []float64) (hull.LP, error) {
	lp, err := h.scip.NewLP(lhs, rhs)
	return &hullLP{LP: lp, scip: h.scip}, err
}

// hullLP maximises with an LP that minimises.
type hullLP struct {
	*scipgo.LP
	scip          *scipgo.SCIP
	costs, values []float64
}

func (lp *hullLP) Values() []float64 { return lp.values }

func (lp *hullLP) Add(columns []hull.Column) error {
	var lower, upper, coefs []float64
	var starts, rows []int32
	first := len(lp.costs)
	if len(columns) == 0 {
		return nil
	}
	for _, column := range columns {
		lp.costs, lower, upper = append(lp.costs, -column.Profit), append(lower, column.Lower), append(upper, column.Upper)
		starts, rows, coefs = append(starts, int32(len(rows))), append(rows, column.Rows...), append(coefs, column.Coefs...)
	}
	return lp.AddColumns(lp.costs[first:], lower, upper, starts, rows, coefs)
}

func (lp *hullLP) SetProfits(profits []float64) error {
	for i, profit := range profits {
		lp.costs[i] = -profit
	}
	return lp.SetCosts(lp.costs[:len(profits)])
}

func (lp *hullLP) Solve(limit int) (duals []float64, optimum float64, iterations int, err error) {
	slice := max(5, min(5000, 2_000_000/(1+len(lp.costs)))) // iterations between looks at the clock
	for iterations < limit && !lp.scip.IsStopped() {
		values, duals, used, err := lp.LP.Solve(slice)
		if iterations += used; errors.Is(err, scipgo.ErrNotOptimal) && used >= slice {
			continue
		} else if errors.Is(err, scipgo.ErrNotOptimal) {
			break
		}
		for r := range duals {
			duals[r] = -duals[r]
		}
		for i, value := range values {
			optimum -= lp.costs[i] * value
		}
		lp.values = values
		return duals, optimum, iterations, err
	}
	return nil, 0, iterations, nil
}

func (h *hullSolver) openSub() (err error) {
	if h.sub, err = h.scip.NewChild(); err != nil {
		return err
	}
	// SCIP has no limit on LP iterations, so a heuristic that finds nothing keeps watch.
	_, err = h.sub.IncludeHeuristic(scipgo.Plugin{Name: "watchdog", Priority: 1 << 20, Frequency: 1}, 'W', watchdog{h})
	for _, name := range []string{"numerics/feastol", "numerics/dualfeastol", "numerics/epsilon", "numerics/sumepsilon"} {
		err = errors.Join(err, setReal(h.sub, name, h.scip.RealParam(name)))
	}
	// These programs have tight and cheap LPs, so that nodes pay better than cuts and strong branching.
	return errors.Join(err, h.sub.UseFastSettings(), h.sub.SetParam("misc/usesymmetry", "0"), h.sub.SetParam("branching/relpscost/maxreliable", "1"),
		h.sub.SetParam("separating/maxroundsroot", "0"), h.sub.SetParam("separating/maxrounds", "0"),
		h.sub.SetParam(paramBoundConflicts, withoutDualProofs["b"]))
}

func (h *hullSolver) free() error {
	sub := h.sub
	if h.sub = nil; sub == nil {
		return nil
	}
	return sub.Free()
}

func (h *hullSolver) work() int { return int(h.sub.LPIterations() + h.sub.Nodes()) }

func (h *hullSolver) SolveMIP(lhs, rhs []float64, columns []hull.Column, threshold float64, workLimit int) (outcome hull.Outcome, err error) {
	if h.workLimit = workLimit; h.sub == nil {
		if err := h.openSub(); err != nil {
			return outcome, err
		}
	}
	sub := h.sub
	vars, err := buildMIP(sub, lhs, rhs, columns)
	if err != nil {
		return outcome, err
	}
	if err = errors.Join(sub.SetObjectiveLimit(threshold), sub.InheritLimits(h.scip)); err == nil {
		err = sub.Solve(context.Background())
	}
	if errors.As(err, new(scipgo.Code)) {
		return outcome, h.free() // numerical trouble in a side problem proves nothing, and ends nothing
	} else if err != nil {
		return outcome, err
	}
	outcome.Proven = sub.Status() == scipgo.Optimal || sub.Status() == scipgo.Infeasible
	outcome.Work = h.work()
	if sol, ok := sub.BestSol(); ok {
		outcome.Values = make([]float64, len(vars))
		err = sub.Values(sol, vars, outcome.Values)
	}
	return outcome, err
}

func buildMIP(sub *scipgo.SCIP, lhs, rhs []float64, columns []hull.Column) ([]scipgo.Var, error) {
	if err := sub.CreateProblem("patterns", true); err != nil {
		return nil, err
	}
	vars, rows := make([]scipgo.Var, len(columns)), make([]scipgo.Linear, len(lhs))
	for i, column := range columns {
		kind := scipgo.Continuous
		if column.Integer {
			kind = scipgo.Integer
		}
		var err error
		if vars[i], err = sub.AddVar("c"+strconv.Itoa(i), kind, column.Lower, column.Upper, column.Profit); err != nil {
			return nil, err
		}
		for k, r := range column.Rows {
			rows[r].Vars, rows[r].Coefs = append(rows[r].Vars, vars[i]), append(rows[r].Coefs, column.Coefs[k])
		}
	}
	for r, row := range rows {
		if err := sub.AddLinear("r"+strconv.Itoa(r), lhs[r], row, rhs[r]); err != nil {
			return nil, err
		}
	}
	return vars, nil
}

// watchdog interrupts the sub-SCIP when its work is used up, or the parent is stopped.
type watchdog struct{ *hullSolver }

func (w watchdog) Search(scipgo.Timing) (scipgo.Result, error) {
	if w.work() > w.workLimit || w.Stopped() {
		w.sub.Interrupt()
	}
	return scipgo.DidNotRun, nil
}
