package sepa

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/detect"
)

// verdict is what recognition decides for one nonlinear constraint.
type verdict struct {
	cons scipgo.Cons
	// If reason is nil, the constraint is taken over as sum >= side, or = side if exact.
	reason error
	sum    detect.Sum
	side   float64
	exact  bool
	// Otherwise these terms inside it are cut on.
	assisted []detect.Term
}

// recogniser decides on the nonlinear constraints. It changes nothing.
type recogniser struct {
	*definitions
	detector *detect.Detector[scipgo.Expr]
}

func newRecogniser(s *scipgo.SCIP) (*recogniser, error) {
	snap, err := takeSnapshot(s)
	if err != nil {
		return nil, err
	}
	detector, defined, err := snap.newDetector()
	return &recogniser{defined, detector}, err
}

func (r *recogniser) judge(cons scipgo.Cons) verdict {
	v := verdict{cons: cons}
	lhs, expr, rhs := r.scip.AsNonlinear(cons)
	r.cutsOnly = false
	switch {
	case !cons.IsBinding():
		v.reason = errors.New("it is local, modifiable or not checked")
		return v
	case lhs == rhs:
		v.reason = r.judgeEquation(&v, expr, lhs)
	case finite(lhs) && finite(rhs):
		v.reason = errors.New("it is bounded on both sides; write the two sides as two constraints")
	case finite(lhs):
		v.sum, v.reason = r.concave(expr, 1)
		v.side = lhs
	case finite(rhs):
		v.sum, v.reason = r.concave(expr, -1)
		v.side = -rhs
	default:
		v.reason = errors.New("it has no finite side")
	}
	if v.reason == nil {
		v.reason = r.objection(v.sum)
	}
	if v.reason != nil {
		for _, piece := range r.piecesToCutOn(expr) {
			v.assisted = append(v.assisted, piece.Sum.Terms[0])
		}
	}
	return v
}

// concave is Detector.Concave, but replaces a column by an inequality only if the
// constraint has no other use for it: making the row tight must not hurt there.
func (r *recogniser) concave(expr scipgo.Expr, sign float64) (detect.Sum, error) {
	r.equationsOnly = !r.scip.AllowsDualReductions()
	sum, err := r.detector.Concave(expr, sign)
	replaced := map[int32]bool{}
	for _, term := range sum.Terms {
		for _, column := range term.Slack {
			replaced[column] = true
		}
	}
	holdsReplaced := func(form detect.Form) bool {
		return len(replaced) > 0 && slices.ContainsFunc(form.Index, func(column int32) bool { return replaced[column] })
	}
	if holdsReplaced(sum.Linear) || slices.ContainsFunc(sum.Terms, func(term detect.Term) bool { return holdsReplaced(term.Form) }) {
		r.equationsOnly = true
		return r.detector.Concave(expr, sign)
	}
	return sum, err
}

// judgeEquation accepts an equation if one direction implies the other at every optimum.
func (r *recogniser) judgeEquation(v *verdict, expr scipgo.Expr, side float64) error {
	sign := 1.0
	sum, err := r.concave(expr, sign)
	if err != nil {
		var mirrorErr error
		sign = -1
		if sum, mirrorErr = r.concave(expr, sign); mirrorErr != nil {
			return err
		}
	}
	v.sum, v.side, v.exact = sum, sign*side, true
	for k := range sum.Linear.Index {
		if r.absorbsSurplus(sum, k, v.side) {
			return nil
		}
	}
	return errors.New("it is an equation, and no free continuous variable in it is pushed against it by the objective; " +
		"write it as an inequality if one direction is enough")
}

// absorbsSurplus reports whether the k-th linear variable can always move so as to
// make sum >= side tight, at no cost and with some reason to.
func (r *recogniser) absorbsSurplus(sum detect.Sum, k int, side float64) bool {
	column, coef := sum.Linear.Index[k], sum.Linear.Coefs[k]
	direction, limit := -math.Copysign(1, coef), r.Upper[column]
	against, behind := r.UpLocks[column], r.DownLocks[column]
	if direction < 0 {
		limit, against, behind = r.Lower[column], behind, against
	}
	cost := direction * r.Objective[column]
	// The equation itself accounts for one lock in each direction.
	if r.Integral[column] || against != 1 || cost > 0 || cost == 0 && behind == 1 {
		return false
	}
	_, most := sum.Linear.Others(k).Range(r.lower, r.upper)
	for _, term := range sum.Terms {
		if slices.Contains(term.Form.Index, column) {
			return false
		}
		most += term.Curve.Max(term.Lo, term.Hi)
	}
	return !finite(limit) || most+sum.Linear.Constant+coef*limit <= side+1e-9
}

// objection says why a sum of concave terms is better left to SCIP, if it is.
func (r *recogniser) objection(sum detect.Sum) error {
	if len(sum.Terms) == 0 {
		return errors.New("it is linear once constants are multiplied out, so nothing needs changing")
	}
	worthwhile, continuous := 0, 0
	for _, term := range sum.Terms {
		if math.IsInf(term.Curve.Max(term.Lo, term.Hi), 1) {
			return errors.New("a term can grow without limit; give the variables in it finite bounds")
		}
		if term.Integers == 0 {
			continuous++
		} else if !term.Logical {
			worthwhile++
		}
	}
	switch {
	case continuous == len(sum.Terms):
		return errors.New("its terms have no integer variable, and lifted cuts need one")
	case worthwhile == 0:
		return errors.New("it only multiplies binary variables, which SCIP linearises exactly")
	case continuous > worthwhile:
		return errors.New("most of its terms have no integer variable; put the others in a constraint of their own")
	}
	return nil
}

// piecesToCutOn lists the terms inside a constraint that stays with SCIP. With fewer
// than two integer variables there is nothing to lift that SCIP's own cuts lack.
func (r *recogniser) piecesToCutOn(expr scipgo.Expr) []detect.Piece[scipgo.Expr] {
	r.cutsOnly, r.equationsOnly = true, false
	pieces := r.detector.Scan(expr, func(e scipgo.Expr) (concave, convex bool) {
		if _, hasAux := e.AuxVar(); r.scip.IsSolving() && !hasAux {
			return false, false
		}
		convex, concave = e.Locks()
		return concave, convex
	})
	return slices.DeleteFunc(pieces, func(piece detect.Piece[scipgo.Expr]) bool {
		term := piece.Sum.Terms[0]
		return term.Integers < 2 || term.Logical
	})
}
