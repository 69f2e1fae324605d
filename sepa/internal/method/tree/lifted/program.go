package lifted

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/simplex"
)

// program is the LP of a node's cuts, with only the rows that have been violated. It gives a point and
// multipliers. The bound is computed from the multipliers, so that the LP's round-off cannot close a node.
//
// Its columns are the node's free variables, each moved and scaled to [0, 1], and then one for how far the objective lies
// below the first cut. Each later cut on the objective is a row that holds this column down.
type program struct {
	simplex   simplex.Simplex
	variables []int32   // by column
	column    []int32   // by variable, or -1 for a fixed one
	base      []float64 // by variable: its value where its column is 0
	width     []float64 // by column
	unit      float64   // of the objective
	offset    float64   // the first cut, where all columns are 0
	cuts      []*cut
	sources   []source // by row
	isHeld    []bool   // by row of the last cut
	work      int

	dense, lower, upper, duals []float64
}

// source is where a row of the LP comes from.
type source struct {
	cut   *cut
	row   int // or onObjective
	scale float64
}

const onObjective = -1

// start takes the first cut, with the rows that had a multiplier in the node's parent.
func (lp *program) start(n *dfs.Node, first *cut) {
	lp.findColumns(n, first.part.unfixed)
	lp.offset = lp.valueAtBase(first)
	last := len(lp.variables)
	lp.dense = vector.Resized(lp.dense, last+1)
	lp.lower = vector.Resized(lp.lower, last+1)
	lp.upper = vector.Resized(lp.upper, last+1)
	for j, i := range lp.variables {
		lp.dense[j] = first.gradient[i] * lp.width[j]
		lp.lower[j], lp.upper[j] = 0, 1
	}
	lp.unit = normalise(lp.dense[:last])
	lp.dense[last] = 1
	lp.lower[last] = math.Inf(-1)
	lp.upper[last] = 0
	lp.simplex.Restart(lp.dense, lp.lower, lp.upper)
	lp.cuts, lp.sources = lp.cuts[:0], lp.sources[:0]
	lp.isHeld = vector.Resized(lp.isHeld, len(first.rows))
	clear(lp.isHeld)
	lp.cuts = append(lp.cuts, first)
	for r, multiplier := range n.Multipliers {
		if multiplier != 0 {
			lp.addRow(first, r)
		}
	}
}

// valueAtBase is a cut's bound on the objective where all columns of the LP are 0.
func (lp *program) valueAtBase(c *cut) float64 {
	value := c.constant
	for _, i := range c.part.unfixed {
		value += c.gradient[i] * lp.base[i]
	}
	return value
}

func (lp *program) findColumns(n *dfs.Node, unfixed []int32) {
	lp.variables, lp.width = lp.variables[:0], lp.width[:0]
	lp.column = vector.Resized(lp.column, len(n.X))
	lp.base = append(lp.base[:0], n.Lower...)
	for _, i := range unfixed {
		lp.column[i] = -1
		if n.Lower[i] < n.Upper[i] {
			lp.column[i] = int32(len(lp.variables))
			lp.variables = append(lp.variables, i)
			lp.width = append(lp.width, n.Upper[i]-n.Lower[i])
		}
	}
	lp.work += len(unfixed)
}

// normalise divides by the largest size, which it returns.
func normalise(coefs []float64) (size float64) {
	for _, coef := range coefs {
		if abs := math.Abs(coef); abs > size {
			size = abs
		}
	}
	if size == 0 {
		return 1
	}
	floats.Scale(1/size, coefs)
	return size
}

func (lp *program) addRow(c *cut, r int) {
	row := &c.rows[r]
	clear(lp.dense)
	constant := row.Constant
	for k, i := range row.Index {
		constant += row.Coefs[k] * lp.base[i]
		if j := lp.column[i]; j >= 0 {
			lp.dense[j] = row.Coefs[k] * lp.width[j]
		}
	}
	scale := normalise(lp.dense)
	lp.simplex.AddRow((row.LHS-constant)/scale, lp.dense, (row.RHS-constant)/scale)
	lp.sources = append(lp.sources, source{cut: c, row: r, scale: scale})
	lp.isHeld[r] = true
	lp.work += 2 + len(row.Index)/4 + len(lp.dense)/8
}

// add takes a later cut, made at the node's point. It reports whether that cuts the point off.
func (lp *program) add(n *dfs.Node, c *cut, termRows int) (isBroken bool) {
	lp.cuts = append(lp.cuts, c)
	clear(lp.isHeld[:termRows])
	isBroken = lp.addBrokenRows(n)
	if c.value < lp.value()-c.noise-tolerance.Indistinct*lp.unit {
		lp.addObjective(c)
		return true
	}
	return isBroken
}

// value is the objective at the LP's point.
func (lp *program) value() float64 {
	value := lp.offset + lp.unit*lp.simplex.X[len(lp.variables)]
	for j, i := range lp.variables {
		value += lp.cuts[0].gradient[i] * lp.width[j] * lp.simplex.X[j]
	}
	return value
}

func (lp *program) addObjective(c *cut) {
	first := lp.cuts[0]
	offset := lp.valueAtBase(c)
	for j, i := range lp.variables {
		lp.dense[j] = (first.gradient[i] - c.gradient[i]) * lp.width[j]
	}
	lp.dense[len(lp.variables)] = lp.unit
	scale := normalise(lp.dense)
	lp.simplex.AddRow(math.Inf(-1), lp.dense, (offset-lp.offset)/scale)
	lp.sources = append(lp.sources, source{cut: c, row: onObjective, scale: scale})
	lp.work += 2 + len(lp.dense)
}

// addBrokenRows adds the rows of the last cut that the node's point violates.
func (lp *program) addBrokenRows(n *dfs.Node) (hasAdded bool) {
	c := lp.cuts[len(lp.cuts)-1]
	for r := range c.rows {
		if lp.isHeld[r] || len(lp.sources) >= mostRows {
			continue
		}
		lp.work += 1 + len(c.rows[r].Index)/8
		if !c.rows[r].HoldsAt(n.X, tolerance.Zero) {
			lp.addRow(c, r)
			hasAdded = true
		}
	}
	return hasAdded
}

// mostRows keeps a pivot cheap. Further rows get no multiplier, which only weakens the bound.
const mostRows = 256

// solve leaves the LP's point in the node. It reports that the rows seem to allow none.
func (lp *program) solve(n *dfs.Node, cutoff float64) (seemsEmpty bool) {
	cutoff = (cutoff-lp.cuts[0].noise-lp.offset)/lp.unit - tolerance.Indistinct
	for {
		err := lp.simplex.Reoptimise(cutoff)
		for j, i := range lp.variables {
			if value := lp.base[i] + lp.width[j]*lp.simplex.X[j]; !math.IsNaN(value) {
				n.X[i] = linear.Clamp(value, n.Lower[i], n.Upper[i])
			}
		}
		if err != nil || !lp.addBrokenRows(n) {
			return errors.Is(err, simplex.ErrInfeasible)
		}
	}
}

// mix aggregates the LP's cuts into one, weighted by the duals. The mixed cut keeps the rows with a nonzero dual, whose
// multipliers are returned in the given memory. The node gets each row's total multiplier.
func (lp *program) mix(n *dfs.Node, mixed *cut, memory []float64, seemsEmpty bool) (multipliers []float64) {
	lp.duals = lp.simplex.Duals(lp.duals)
	lp.mixObjective(mixed)
	if seemsEmpty {
		copy(lp.duals, lp.simplex.Ray())
	}
	clear(n.Multipliers)
	multipliers, mixed.rows = memory[:0], mixed.rows[:0]
	for k, s := range lp.sources {
		multiplier := lp.duals[k] * lp.unit / s.scale
		if s.row == onObjective || multiplier == 0 || !linear.Finite(multiplier*side(&s.cut.rows[s.row], multiplier)) {
			continue
		}
		mixed.rows = append(mixed.rows, s.cut.rows[s.row])
		multipliers = append(multipliers, multiplier)
		n.Multipliers[s.row] += multiplier
	}
	return multipliers
}

// mixObjective gives the first cut the weight that the others leave.
func (lp *program) mixObjective(mixed *cut) {
	first := lp.cuts[0]
	mixed.part = first.part
	mixed.constant = first.constant
	mixed.noise = first.noise
	copy(mixed.gradient, first.gradient)
	left := 1.0
	for k, s := range lp.sources {
		weight := min(left, lp.duals[k]*lp.unit/s.scale)
		if s.row != onObjective || !(weight > 0) {
			continue
		}
		left -= weight
		mixed.constant += weight * (s.cut.constant - first.constant)
		mixed.noise += s.cut.noise + first.noise
		for _, i := range first.part.unfixed {
			mixed.gradient[i] += weight * (s.cut.gradient[i] - first.gradient[i])
		}
	}
}
