package sepa

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/program"
)

// snapshot is the variables and linear rows of the working problem at one moment.
type snapshot struct {
	scip *scipgo.SCIP
	vars []scipgo.Var
	scipgo.Columns
	rows    []program.Row
	others  []scipgo.Cons // the constraints that are neither rows nor ours
	inRows  *program.Columns
	scratch detect.Scratch
}

func takeSnapshot(s *scipgo.SCIP) (*snapshot, error) {
	snap := &snapshot{scip: s, vars: s.Vars()}
	snap.Columns = s.Columns(snap.vars)
	for _, cons := range s.Conss() {
		lhs, linear, rhs, ok := s.AsLinear(cons)
		if !ok || !cons.IsBinding() {
			if cons.Kind() != handlerName && (!ok || cons.IsBinding()) {
				snap.others = append(snap.others, cons)
			}
			continue
		}
		form, err := snap.resolve(linear)
		if err != nil {
			return nil, err
		}
		snap.rows = append(snap.rows, program.Row{LHS: lhs - form.Constant, RHS: rhs - form.Constant, Index: form.Index, Coef: form.Coefs})
	}
	snap.inRows = program.Transpose(len(snap.vars), len(snap.rows), func(r int) ([]int32, []float64) {
		return snap.rows[r].Index, snap.rows[r].Coef
	})
	return snap, nil
}

func (snap *snapshot) resolve(linear scipgo.Linear) (detect.Form, error) {
	sparse, err := snap.scip.Resolve(linear)
	form := detect.Form(sparse)
	snap.scratch.Merge(&form)
	return form, err
}

func (snap *snapshot) linear(form detect.Form) scipgo.Linear {
	vars := make([]scipgo.Var, len(form.Index))
	for i, column := range form.Index {
		vars[i] = snap.vars[column]
	}
	return scipgo.Linear{Vars: vars, Coefs: form.Coefs, Constant: form.Constant}
}

// impliedBounds tightens the bounds by the rows. Recognition runs before
// presolving, and models often leave x >= 0 to be bounded by a budget.
func (snap *snapshot) impliedBounds() (lower, upper []float64) {
	const passes = 4
	lower, upper = slices.Clone(snap.Lower), slices.Clone(snap.Upper)
	for pass, changed := 0, true; pass < passes && changed; pass++ {
		changed = false
		for _, row := range snap.rows {
			narrow(row, lower, upper, func(column int32, lo, hi float64) {
				if snap.Integral[column] {
					lo, hi = math.Ceil(lo-1e-6), math.Floor(hi+1e-6)
				}
				// An infeasible model is SCIP's to find, so bounds never cross here.
				if lo > lower[column]+1e-6 && lo <= upper[column] {
					lower[column], changed = lo, true
				}
				if hi < upper[column]-1e-6 && hi >= lower[column] {
					upper[column], changed = hi, true
				}
			})
		}
	}
	return lower, upper
}

// narrow reports the bounds that a row implies for each of its columns.
func narrow(row program.Row, lower, upper []float64, found func(column int32, lo, hi float64)) {
	// ends are the least and the largest contribution of an entry.
	ends := func(k int) [2]float64 {
		a, b := row.Coef[k]*lower[row.Index[k]], row.Coef[k]*upper[row.Index[k]]
		return [2]float64{min(a, b), max(a, b)}
	}
	const huge = 1e10 // sums with such a number in them have lost the small ones
	var total [2]float64
	var infinite [2]int
	for k := range row.Index {
		for side, end := range ends(k) {
			if math.Abs(end) > huge {
				infinite[side]++
			} else {
				total[side] += end
			}
		}
	}
	for k, column := range row.Index {
		others := [2]float64{math.Inf(-1), math.Inf(1)}
		for side, end := range ends(k) {
			if infinite[side] == 0 {
				others[side] = total[side] - end
			} else if infinite[side] == 1 && math.Abs(end) > huge {
				others[side] = total[side]
			}
		}
		a, b := (row.LHS-others[1])/row.Coef[k], (row.RHS-others[0])/row.Coef[k]
		found(column, min(a, b), max(a, b))
	}
}

func (snap *snapshot) box() lifting.Box {
	box := lifting.Box{Lower: snap.Lower, Upper: snap.Upper, Continuous: make([]bool, len(snap.vars))}
	for column, integral := range snap.Integral {
		box.Continuous[column] = !integral
	}
	return box
}

func finite(x float64) bool { return x-x == 0 }
