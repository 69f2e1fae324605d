package bridge

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
)

// largestBigM is the largest bound for which SCIP's tolerance on a binary cannot hide a whole unit in x <= bound * binary.
const largestBigM = 1e4

// cardinality says that a variable is nonzero only where its indicator is 1, and that no more than most indicators are.
// That is how SCIP propagates and branches. Its check only counts the variables that are nonzero.
type cardinality struct {
	cons       scipgo.Cons
	vars       []scipgo.Var
	columns    scipgo.Columns
	indicators scipgo.Indicators
	most       int
}

// readCardinality fails if this build of SCIP does not show the indicators.
func readCardinality(s *scipgo.SCIP, cons scipgo.Cons) (c cardinality, ok bool) {
	c.cons = cons
	c.vars, c.most = s.AsCardinality(cons)
	c.columns = s.Columns(c.vars)
	c.indicators, ok = s.IndicatorsOf(cons)
	return c, ok
}

// HidesIndicators reports a cardinality constraint whose indicators cannot be read. Only SCIP itself can obey those.
func (conn *Connection) HidesIndicators() bool {
	return slices.ContainsFunc(conn.SCIP.ConssOf("cardinality"), func(cons scipgo.Cons) bool {
		_, ok := conn.SCIP.IndicatorsOf(cons)
		return !ok
	})
}

// SpellOutCardinalities replaces a cardinality constraint by others that say the same, in two cases. On integers
// SCIP 10.0.2's handler loses optima in presolving, in propagation and in its cuts. And
// indicators of the user's need constraints that are checked, since the plugin's points do not come from branching.
func (conn *Connection) SpellOutCardinalities() error {
	return spellOut(conn.SCIP, conn.SCIP.ConssOf("cardinality"), func(c cardinality) bool { return c.indicators.AreGiven || !slices.Contains(c.columns.Integral, false) })
}

// spellOut replaces those of the cardinality constraints that are chosen.
func spellOut(s *scipgo.SCIP, conss []scipgo.Cons, isChosen func(cardinality) bool) error {
	for _, cons := range conss {
		c, ok := readCardinality(s, cons)
		if !ok || !cons.IsBinding() || !isChosen(c) {
			continue
		}
		count := scipgo.Linear{Vars: c.indicators.Vars, Coefs: slices.Repeat([]float64{1}, len(c.vars))}
		err := s.AddLinear(cons.Name(), math.Inf(-1), count, float64(c.most))
		for i, v := range c.vars {
			if v != c.indicators.Vars[i] {
				err = errors.Join(err, c.tie(s, i, c.columns.Upper[i], false), c.tie(s, i, c.columns.Lower[i], true))
			}
		}
		if err := errors.Join(err, s.DeleteCons(cons)); err != nil {
			return err
		}
	}
	return nil
}

// tie keeps variable i from leaving zero toward one of its bounds, unless its indicator is 1.
// A big-M row serves the LP. Where that row is not exact, a disjunction is.
func (c cardinality) tie(s *scipgo.SCIP, i int, bound float64, isLower bool) (err error) {
	v, indicator := c.vars[i], c.indicators.Vars[i]
	name, sign := c.cons.Name()+"_up", 1.0
	if isLower {
		name, sign = c.cons.Name()+"_down", -1
	}
	bigM := sign * bound
	if bigM <= 0 {
		return nil
	}
	if bigM <= largestBigM {
		excess := scipgo.Linear{Vars: []scipgo.Var{v, indicator}, Coefs: []float64{sign, -bigM}}
		err = s.AddLinear(name, math.Inf(-1), excess, 0)
	}
	if bigM <= largestBigM && c.columns.Integral[i] {
		return err
	}
	isOn, staysAtZero := scipgo.Literal{Var: indicator, IsLower: true, Bound: 1}, scipgo.Literal{Var: v, IsLower: isLower}
	return errors.Join(err, s.AddBoundDisjunction(name+"_or_on", isOn, staysAtZero))
}
