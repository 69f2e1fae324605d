package sepa

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/detect"
)

// recognise runs before SCIP's nonlinear presolve, which would multiply out
// squares and is slow on large sums.
func (p *Plugin) recognise() error {
	s := p.scip
	p.stats.Terms = len(s.ConssOf(handlerName))
	nonlinear := s.ConssOf("nonlinear")
	if !s.BoolParam(paramDetect) || !s.IsPlainSolve() {
		s.Logf("scipcc: recognition is off")
		return nil
	}
	var r *recogniser
	if len(nonlinear) > 0 {
		var err error
		if r, err = newRecogniser(s); err != nil {
			return err
		}
	}
	var taken []scipgo.Cons
	assisted := 0
	for _, cons := range nonlinear {
		v := r.judge(cons)
		if assisted += len(v.assisted); v.reason != nil {
			continue
		}
		if err := p.takeOver(r, v); err != nil {
			return err
		}
		taken = append(taken, cons)
		p.stats.Terms += len(v.sum.Terms)
	}
	// SCIP finds a variable's last constraint first.
	for _, cons := range slices.Backward(taken) {
		if err := s.DeleteCons(cons); err != nil {
			return err
		}
	}
	p.stats.Terms, p.assists = p.stats.Terms+assisted, assisted > 0
	s.Logf("scipcc: recognised %d concave terms; took over %d of %d nonlinear constraints, and %d terms are in the rest",
		p.stats.Terms, len(taken), len(nonlinear), assisted)
	return nil
}

// hugeBound is the magnitude beyond which a bound does the LP more harm than good.
const hugeBound = 1e12

// takeOver adds the replacement of a constraint: a variable and a concave constraint for each term, and one row.
func (p *Plugin) takeOver(r *recogniser, v verdict) error {
	s, name := p.scip, v.cons.Name()
	row := r.linear(v.sum.Linear)
	for i, term := range v.sum.Terms {
		termName := fmt.Sprintf("%s_term%d", name, i+1)
		lo, hi := max(term.Lo, term.Curve.Lo), min(term.Hi, term.Curve.Hi)
		lower, upper := term.Curve.Min(lo, hi), term.Curve.Max(lo, hi)
		if lower < -hugeBound {
			lower = math.Inf(-1)
		}
		w, err := s.AddVar("w_"+strings.ReplaceAll(termName, ">", "_"), scipgo.Continuous, min(lower, upper), max(upper, -hugeBound), 0)
		if err == nil {
			err = s.KeepActive(w)
		}
		if err != nil {
			return err
		}
		row.Vars, row.Coefs = append(row.Vars, w), append(row.Coefs, 1)
		argument := r.linear(term.Form)
		boxLo, boxHi := term.Form.Range(r.lower, r.upper)
		if err := p.conshdlr.Add(termName, newConstraint(term.Curve, argument, w, boxLo, boxHi, v.exact)); err != nil {
			return err
		}
		if err := p.addDomainRow(termName+"_domain", term, argument, boxLo, boxHi); err != nil {
			return err
		}
		if err := p.tightenDefinitions(r, termName, term.Slack); err != nil {
			return err
		}
	}
	if v.exact {
		return s.AddLinear(name, v.side, row, v.side)
	}
	return s.AddLinear(name, v.side, row, math.Inf(1))
}

// addDomainRow keeps the argument, whose bounds allow [lo, hi], within the curve's interval.
func (p *Plugin) addDomainRow(name string, term detect.Term, argument scipgo.Linear, lo, hi float64) error {
	// Where the function is infinite at the end of the range, an integer point is at least one step inside.
	step := 0.0
	if term.Integers == len(term.Form.Index) {
		step = math.Inf(1)
		for _, coef := range term.Form.Coefs {
			step = min(step, math.Abs(coef))
		}
	}
	limit := func(edge, end, inward float64) float64 {
		switch room := inward * (end - edge); {
		case room < -1e-12:
			return edge
		case room <= 1e-12 && step > 0 && math.IsInf(term.Curve.Value(edge), -1):
			return edge + inward*step
		}
		return math.Inf(-int(inward))
	}
	lhs, rhs := limit(term.Curve.Lo, lo, 1), limit(term.Curve.Hi, hi, -1)
	if !finite(lhs) && !finite(rhs) {
		return nil
	}
	return p.scip.AddLinear(name, lhs, argument, rhs)
}

// tightenDefinitions turns z <= a'x into an equation, for columns that a term no longer mentions.
func (p *Plugin) tightenDefinitions(r *recogniser, name string, columns []int32) error {
	for i, column := range columns {
		rows, _ := r.inRows.Of(column)
		row := r.rows[rows[0]]
		side := row.RHS
		if !finite(side) {
			side = row.LHS
		}
		form := r.linear(detect.Form{Index: row.Index, Coefs: row.Coef})
		if err := p.scip.AddLinear(fmt.Sprintf("%s_tight%d", name, i+1), side, form, side); err != nil {
			return err
		}
	}
	return nil
}
