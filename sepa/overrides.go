package sepa

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// override is one of SCIP's parameters, changed until the run ends because a right answer needs it.
type override struct {
	name, users, ours string
	read              func() string
}

// setForRun skips a parameter that does not exist, since a copy of SCIP may lack its plugin.
func setForRun[T int | float64](p *Plugin, name string, get func(string) T, value T) error {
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

// avoidFaults turns off parts of SCIP 10.0 where they fail. The SOS1 handler's bound tightening loses
// the optimum on variables with one finite bound, as the terms' often are. In a search that solves
// no LP, so does the propagation of the objective, and the NLP heuristic reads past its
// arrays if columns are added after its first call. A restart without presolving keeps the fixed
// variables, and then the nonlinear handler's rows and the LP's cutoff can both be wrong.
func (p *Plugin) avoidFaults() (err error) {
	s := p.scip
	if s.HasConss(handlerName) && s.HasConss("SOS1") {
		err = setForRun(p, "constraints/SOS1/maxtightenbds", s.IntParam, 0)
	}
	if s.HasConss(handlerName) && s.IntParam("lp/solvefreq") < 0 {
		err = errors.Join(err, setForRun(p, "propagating/pseudoobj/freq", s.IntParam, -1), setForRun(p, "heuristics/subnlp/freq", s.IntParam, -1))
	}
	if (s.HasConss(handlerName) || p.assists) && s.IntParam("presolving/maxrounds") == 0 {
		err = errors.Join(err, setForRun(p, "presolving/maxrestarts", s.IntParam, 0))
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

// sharpenLP lowers the dual tolerance where prices below it still move the objective: along a wide range,
// or on a row that is large beside the objective.
func (pr *problem) sharpenLP() error {
	const name, finest, ordinaryRange = "numerics/dualfeastol", 1e-10, 100
	widest, box := 0.0, pr.Box
	if slices.ContainsFunc(pr.Terms, pr.isUnbounded) {
		box = reduce.ImpliedBox(pr.Model, pr.scip.Feastol())
	}
	for _, t := range slices.Concat(pr.Terms, pr.Implied) {
		for _, column := range t.Form.Index {
			if width := box.Upper[column] - box.Lower[column]; linear.Finite(width) {
				widest = max(widest, width)
			}
		}
	}
	current := pr.scip.RealParam(name)
	// The LP fails if it is asked for more digits than its largest cost leaves.
	largest := floats.Norm(pr.Profit, math.Inf(1))
	wanted := min(current*ordinaryRange/widest, max(2*finest*max(1, largest), pr.leastPrice(largest)/ordinaryRange))
	wanted = max(finest, wanted, 1e-15*largest)
	if wanted > current/10 {
		return nil
	}
	err := setForRun(pr.Plugin, name, pr.scip.RealParam, wanted)
	if wanted > finest || err != nil {
		return err
	}
	// At such ranges the dual simplex passes the cutoff on bases that only look dual feasible.
	return setForRun(pr.Plugin, "lp/disablecutoff", pr.scip.IntParam, 1)
}

// leastPrice estimates the smallest dual that a row with large coefficients may have.
func (pr *problem) leastPrice(largestProfit float64) float64 {
	const large = 100
	least := math.Inf(1)
	for _, row := range pr.Rows[:pr.GivenRows] {
		for k, column := range row.Index {
			profit := largestProfit
			if pr.Continuous[column] && pr.Profit[column] != 0 {
				profit = math.Abs(pr.Profit[column])
			}
			if size := math.Abs(row.Coefs[k]); size > large && profit > 0 {
				least = min(least, profit/size)
			}
		}
	}
	return least
}

func (pr *problem) isUnbounded(t model.Term) bool {
	lo, hi := pr.Range(t.Form)
	return !linear.Finite(hi - lo)
}
