package bridge

import (
	"math"
	"slices"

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

// judge is the one routine by which all checks and enforcements judge a constraint. It visits each part, until visit returns false.
func judge(s *scipgo.SCIP, c *constraint, sol scipgo.Sol, feastol float64, visit func(*model.Constraint, verdict) bool) error {
	slots := make([]float64, c.countSlots())
	if err := s.Values(sol, c.vars, slots); err != nil {
		return err
	}
	denoised := withoutNoise(c.vars, slots)
	for part := range c.parts {
		raw := part.Residual(slots)
		rounded := raw
		if denoised != nil {
			rounded = part.Residual(denoised)
		}
		v := verdict{
			residual:    raw,
			isTight:     raw.IsTight(feastol) && rounded.IsTight(feastol),
			isTolerable: max(raw.Violation(), rounded.Violation()) <= feastol,
		}
		if !visit(part, v) {
			break
		}
	}
	return nil
}

// withoutNoise is a copy with the nearly whole values of integer variables rounded, or nil if there are none.
func withoutNoise(vars []scipgo.Var, slots []float64) (denoised []float64) {
	for i, v := range vars {
		if nearest := tolerance.Denoised(slots[i]); nearest != slots[i] && v.IsIntegral() {
			if denoised == nil {
				denoised = slices.Clone(slots)
			}
			denoised[i] = nearest
		}
	}
	return denoised
}

// Check holds what users bring to SCIP's own standard. What SCIP's heuristics find must have its
// true value. If it does not, it is turned down, and is worth repairing.
func (conn *Connection) Check(conss []scipgo.Cons, sol scipgo.Sol, explain bool) (isFeasible, isRepairable bool, err error) {
	s, feastol := conn.SCIP, conn.SCIP.Feastol()
	finder, isBuiltIn := sol.Finder()
	isOurs := finder == conn.HeuristicName
	isStored := isIncumbent(s, sol) // SCIP checks that once more at the end
	isFeasible = true
	for _, cons := range conss {
		// If the handler is set to run without constraints, SCIP's check of the original problem passes it the transformed ones.
		// Presolving may since have fixed their variables elsewhere.
		if sol.IsOriginal() && !cons.IsOriginal() {
			continue
		}
		c, j := dataOf(cons), -1
		isStrict := !cons.IsOriginal() && !isStored && (isBuiltIn && finder != "completesol" || isOurs)
		err := judge(s, c, sol, feastol, func(part *model.Constraint, v verdict) bool {
			j++
			violation := v.residual.Violation()
			isWasteful := isStrict && isBuiltIn && finder != "LP" && wastes(s, c.vars, part, v.residual, sol)
			// A repaired point is as near a domain's edge as round-off allows; any other may be past it by an LP's noise.
			isExact := v.isTight && (!v.residual.IsOutside || isOurs)
			if !isWasteful && (isExact || !isStrict && violation <= feastol) {
				return true
			}
			if explain && !isWasteful {
				s.Logf("violation: concave constraint <%s> is violated by %g", c.nameOfPart(cons.Name(), j), violation)
			}
			mayRepair := s.BoolParam(ParamRepair) || violation <= feastol || part.Equal
			isFeasible, isRepairable = false, mayRepair && !cons.IsOriginal()
			return false
		})
		if err != nil || !isFeasible {
			return false, isRepairable, err
		}
	}
	return true, false, nil
}

// wastes reports whether the solution leaves a variable short that only this constraint keeps from improving the objective.
func wastes(s *scipgo.SCIP, vars []scipgo.Var, c *model.Constraint, residual model.Residual, sol scipgo.Sol) bool {
	if c.Equal || !(residual.Slack > tolerance.Slack(tolerance.Fractional, residual.Magnitude)) {
		return false
	}
	sum := over(vars, c.Sum)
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
	parts, terms := 0, 0 // so far
	note := func(part *model.Constraint, v verdict) bool {
		if !v.isTight || v.residual.IsOutside {
			out.IsTolerable = out.IsTolerable && v.isTolerable
			out.Rows = append(out.Rows, int(p.sumRows[parts]))
			first := len(out.Terms)
			for i := range part.Terms {
				out.Terms = append(out.Terms, terms+i)
			}
			out.TermsByRow = append(out.TermsByRow, out.Terms[first:])
		}
		parts++
		terms += len(part.Terms)
		return true
	}
	feastol := p.scip.Feastol()
	for _, mb := range p.members {
		terms = mb.terms.first
		if err := judge(p.scip, dataOf(mb.cons), sol, feastol, note); err != nil {
			return out, err
		}
	}
	out.X, err = p.Point(sol)
	return out, err
}
