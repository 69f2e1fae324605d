package bridge

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
)

// SpellOutCardinalities replaces each cardinality constraint on small integers by linear rows, which say
// just the same. SCIP 10.0.2's handler loses optima in presolving, in propagation and in its cuts.
func (g *Guest) SpellOutCardinalities() error {
	s := g.SCIP
	for _, cons := range s.ConssOf("cardinality") {
		vars, most := s.AsCardinality(cons)
		columns := s.Columns(vars)
		indicators, ok := indicatorsOf(s, vars, columns)
		if !ok || !cons.IsBinding() {
			continue
		}
		count := scipgo.Linear{Vars: indicators, Coefs: slices.Repeat([]float64{1}, len(vars))}
		err := s.AddLinear(cons.Name(), math.Inf(-1), count, float64(most))
		for i, v := range vars {
			if v == indicators[i] {
				continue
			}
			tie := func(bound float64) scipgo.Linear {
				return scipgo.Linear{Vars: []scipgo.Var{v, indicators[i]}, Coefs: []float64{1, -bound}}
			}
			err = errors.Join(err,
				s.AddLinear(cons.Name()+"_up", math.Inf(-1), tie(max(0, columns.Upper[i])), 0),
				s.AddLinear(cons.Name()+"_down", 0, tie(min(0, columns.Lower[i])), math.Inf(1)))
		}
		if err := errors.Join(err, s.DeleteCons(cons)); err != nil {
			return err
		}
	}
	return nil
}

// indicatorsOf finds the binaries that SCIP made for the variables, which it shows only by their names.
// ok is false if the user brought others, or if SCIP's tolerance on a row could hide a value.
func indicatorsOf(s *scipgo.SCIP, vars []scipgo.Var, columns scipgo.Columns) (indicators []scipgo.Var, ok bool) {
	const largest = 1e4
	for i, v := range vars {
		lower, upper := columns.Lower[i], columns.Upper[i]
		if !columns.Integral[i] || max(-lower, upper) > largest {
			return nil, false
		}
		indicator, isFound := s.FindVar("t_ind_" + originalName(v))
		switch {
		case lower >= 0 && upper <= 1:
			indicators = append(indicators, v)
		case isFound:
			indicators = append(indicators, indicator)
		default:
			return nil, false
		}
	}
	return indicators, true
}
