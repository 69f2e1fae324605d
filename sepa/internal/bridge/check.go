package bridge

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// verdict is how a point stands to one constraint.
type verdict struct {
	residual    model.Residual // at the point as it is
	isTight     bool           // also with its integers rounded, so that its objective is the true one
	isTolerable bool           // by SCIP's own standard, both ways
}

// judge is the one routine by which all checks and enforcements judge a constraint.
func judge(s *scipgo.SCIP, c *constraint, sol scipgo.Sol, feastol float64) (verdict, error) {
	slots := make([]float64, len(c.vars)+len(c.said.Terms))
	if err := s.Values(sol, c.vars, slots); err != nil {
		return verdict{}, err
	}
	raw := c.said.Residual(slots)
	rounded, isNoisy := raw, false
	for i, v := range c.vars {
		if nearest := tolerance.Denoised(slots[i]); nearest != slots[i] && v.IsIntegral() {
			slots[i] = nearest
			isNoisy = true
		}
	}
	if isNoisy {
		rounded = c.said.Residual(slots)
	}
	return verdict{
		residual:    raw,
		isTight:     raw.IsTight(feastol) && rounded.IsTight(feastol),
		isTolerable: max(raw.Violation(), rounded.Violation()) <= feastol,
	}, nil
}

// Check holds what users bring to SCIP's own standard. What SCIP's heuristics find must have its
// true value. If it does not, it is turned down, and is worth repairing.
func (conn *Connection) Check(conss []scipgo.Cons, sol scipgo.Sol, explain bool) (isFeasible, isRepairable bool, err error) {
	s, feastol := conn.SCIP, conn.SCIP.Feastol()
	finder, isBuiltIn := sol.Finder()
	isOurs := finder == conn.HeuristicName
	isStored := isIncumbent(s, sol) // SCIP checks that once more at the end
	for _, cons := range conss {
		c := dataOf(cons)
		v, err := judge(s, c, sol, feastol)
		if err != nil {
			return false, false, err
		}
		violation := v.residual.Violation()
		isStrict := !cons.IsOriginal() && !isStored && (isBuiltIn && finder != "completesol" || isOurs)
		isWasteful := isStrict && isBuiltIn && finder != "LP" && wastes(s, c, v.residual, sol)
		// A repaired point is as near a domain's edge as round-off allows; any other may be past it by an LP's noise.
		isExact := v.isTight && (!v.residual.IsOutside || isOurs)
		if !isWasteful && (isExact || !isStrict && violation <= feastol) {
			continue
		}
		if explain && !isWasteful {
			s.Logf("violation: concave constraint <%s> is violated by %g", cons.Name(), violation)
		}
		mayRepair := s.BoolParam(ParamRepair) || violation <= feastol || c.said.Equal
		return false, mayRepair && !cons.IsOriginal(), nil
	}
	return true, false, nil
}

// wastes reports whether the solution leaves a variable short that only this constraint keeps from improving the objective.
func wastes(s *scipgo.SCIP, c *constraint, residual model.Residual, sol scipgo.Sol) bool {
	if c.said.Equal || !(residual.Slack > tolerance.Slack(tolerance.Fractional, residual.Magnitude)) {
		return false
	}
	sum := over(c.vars, c.said.Sum)
	columns := s.Columns(sum.Vars)
	for k, coef := range sum.Coefs {
		limit, locks := columns.Upper[k], columns.UpLocks[k]
		if coef > 0 {
			limit = columns.Lower[k]
			locks = columns.DownLocks[k]
		}
		isHeldOnlyHere := !columns.Integral[k] && columns.Objective[k]*coef > 0 && locks == 1
		if isHeldOnlyHere && math.Abs(s.Value(sol, sum.Vars[k])-limit) > tolerance.Slack(tolerance.Fractional, limit) {
			return true
		}
	}
	return false
}

// Violation is what is wrong with a point.
type Violation struct {
	X           []float64
	Terms, Rows []int   // of the constraints that it violates
	TermsByRow  [][]int // the same terms, by constraint
	IsTolerable bool    // SCIP's own tolerance would accept it
}

// ViolationAt has no rows if the point satisfies every constraint.
func (p *Problem) ViolationAt(sol scipgo.Sol) (out Violation, err error) {
	out.IsTolerable = true
	feastol := p.scip.Feastol()
	for _, mb := range p.members {
		v, err := judge(p.scip, dataOf(mb.cons), sol, feastol)
		if err != nil {
			return out, err
		}
		if v.isTight && !v.residual.IsOutside {
			continue
		}
		out.IsTolerable = out.IsTolerable && v.isTolerable
		out.Rows = append(out.Rows, mb.sumRow())
		first := len(out.Terms)
		for t := mb.terms.first; t < mb.terms.end; t++ {
			out.Terms = append(out.Terms, t)
		}
		out.TermsByRow = append(out.TermsByRow, out.Terms[first:])
	}
	out.X, err = p.Point(sol)
	return out, err
}
