package sepa

import (
	"math"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/program"
)

// definitions finds the rows that give a column's value, such as z = a'x.
type definitions struct {
	*snapshot
	lower, upper []float64
	inNonlinear  []int32 // how many nonlinear constraints hold each column
	budget       int     // of entries that substitution may add, which keeps the work linear
	// cutsOnly allows any inequality, since the term stays with SCIP and needs only to be valid.
	cutsOnly      bool
	equationsOnly bool
}

func (d *definitions) define(column int32, alone bool) (detect.Definition, bool) {
	if d.Integral[column] && (!alone || d.upper[column]-d.lower[column] <= 1) {
		return detect.Definition{}, false
	}
	rows, coefs := d.inRows.Of(column)
	for k, r := range rows {
		row, pivot := &d.rows[r], coefs[k]
		d.budget -= len(row.Index)
		if d.budget < 0 {
			break
		}
		if !d.isDefinedBy(column, row) {
			continue
		}
		definition := detect.Definition{Form: detect.Form{Constant: row.RHS / pivot}}
		for i, other := range row.Index {
			if other != column {
				definition.Index, definition.Coefs = append(definition.Index, other), append(definition.Coefs, -row.Coef[i]/pivot)
			}
		}
		switch {
		case row.LHS == row.RHS:
			return definition, true
		case math.IsInf(row.LHS, -1):
			definition.Side = math.Copysign(1, pivot)
		case math.IsInf(row.RHS, 1):
			definition.Side, definition.Constant = -math.Copysign(1, pivot), row.LHS/pivot
		default:
			continue
		}
		if finite(definition.Constant) && !d.equationsOnly && (d.cutsOnly || d.canBeMadeTight(column, definition)) {
			return definition, true
		}
	}
	return detect.Definition{}, false
}

// isDefinedBy wants a row that brings in integer variables, and in which the
// column is the only one of its kind that is used nonlinearly.
func (d *definitions) isDefinedBy(column int32, row *program.Row) bool {
	hasInteger := false
	for _, other := range row.Index {
		if other != column && d.inNonlinear[other] > 0 && (d.Integral[column] || !d.Integral[other]) {
			return false
		}
		hasInteger = hasInteger || other != column && d.Integral[other]
	}
	return hasInteger
}

// canBeMadeTight reports whether nothing but its row and one nonlinear
// constraint minds if the column moves up against its definition.
func (d *definitions) canBeMadeTight(column int32, definition detect.Definition) bool {
	rows, _ := d.inRows.Of(column)
	lo, hi := definition.Range(d.lower, d.upper)
	hasRoom := definition.Side > 0 && d.Upper[column] >= hi-1e-9 || definition.Side < 0 && d.Lower[column] <= lo+1e-9
	return hasRoom && len(rows) == 1 && d.inNonlinear[column] == 1 && !d.Integral[column] && d.Objective[column]*definition.Side <= 0
}

// newDetector sets up recognition on the problem as it is now.
func (snap *snapshot) newDetector() (*detect.Detector[scipgo.Expr], *definitions, error) {
	d := &definitions{snapshot: snap, inNonlinear: make([]int32, len(snap.vars)), budget: 1000}
	d.lower, d.upper = snap.impliedBounds()
	for _, row := range snap.rows {
		d.budget += 20 * len(row.Index)
	}
	for _, cons := range snap.others {
		indices, known, err := snap.scip.ConsIndices(cons)
		if err != nil {
			return nil, nil, err
		}
		for column := 0; !known && column < len(snap.vars); column++ {
			d.inNonlinear[column] += 2
		}
		for _, column := range indices {
			if column >= 0 {
				d.inNonlinear[column]++
			}
		}
		if !known {
			break // every column counts as used twice already
		}
	}
	reader := &scipgo.ExprReader{SCIP: snap.scip}
	return &detect.Detector[scipgo.Expr]{
		Read:  func(e scipgo.Expr) detect.Node[scipgo.Expr] { return detect.Node[scipgo.Expr](reader.Read(e)) },
		Lower: d.lower, Upper: d.upper, Integral: snap.Integral, Define: d.define,
	}, d, nil
}
