package presolve

import (
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
)

// An LP solver scales its columns by its first rows, and cuts come later. A cut between a column that spans millions and one
// that spans thousandths has a pivot near 1e-10. The simplex overlooks that, and SCIP accepts its proof that the LP is infeasible.

// Unit says that a column is better written as Factor times a new one.
type Unit struct {
	Column int32
	Factor float64
}

// Units lists the continuous columns of the terms' constraints whose ranges are too far from those of the others.
func Units(m *working.Model, feastol float64) (units []Unit) {
	const tooFarApart = 1e6
	narrowest, widest := 1.0, 1.0 // as for a binary
	spans := spansOf(m, feastol)
	for _, column := range slices.Sorted(maps.Keys(spans)) {
		span := spans[column]
		if factor := unitFor(span); factor != 1 {
			narrowest = min(narrowest, span.width)
			widest = max(widest, span.width)
			units = append(units, Unit{column, factor})
		}
	}
	if widest < tooFarApart*narrowest {
		return nil
	}
	return units
}

// span is how far a column's values lie apart, and how large they are.
type span struct{ width, size float64 }

// spansOf has the solver's continuous columns that are in the argument of a term, or that a term bounds.
func spansOf(m *working.Model, feastol float64) map[int32]span {
	spans := map[int32]span{}
	isAmount := func(column int32) bool { return m.IsGiven(column) && m.Continuous[column] }
	note := func(column int32, lo, hi float64) {
		if old, isKnown := spans[column]; !isKnown || hi-lo < old.width {
			spans[column] = span{hi - lo, max(-lo, hi)}
		}
	}
	// Many arguments are bounded only by their rows.
	implied := sync.OnceValue(func() lifting.Box { return ImpliedBox(m.Model, feastol) })
	for _, t := range m.Terms {
		for _, column := range t.Form.Index {
			if isAmount(column) {
				note(column, implied().Lower[column], implied().Upper[column])
			}
		}
	}
	// The t of t <= f(z) has no lower bound, but the values that matter are those of f.
	for row := range m.RowsFrom(model.Held, model.Alias) {
		k := slices.IndexFunc(row.Index, isAmount)
		if k >= 0 && !slices.ContainsFunc(row.Index[k+1:], isAmount) {
			lo, hi := m.Range(row.Solved(k, row.LHS))
			note(row.Index[k], lo, hi)
		}
	}
	return spans
}

// unitFor is 1 for a range that needs no other unit, or that says nothing of the column's values.
func unitFor(s span) float64 {
	const (
		wide, narrow = 1e4, 0.01
		noBound      = 5e8 // users write 1e9 or 2^31 - 1 for infinity
		roundOff     = 1e-7
		// A larger unit also enlarges the solver's tolerance on the column's bounds, which may be mere big Ms.
		largestUnit  = 1 << 10
		smallestUnit = 1.0 / (1 << 16)
	)
	switch width := s.width; {
	case wide < width && s.size < noBound:
		return min(largestUnit, math.Exp2(math.Ceil(math.Log2(width/wide))))
	case roundOff < width && width < narrow:
		if unit := max(width, s.size/wide, smallestUnit); unit < 0.1 {
			return 1 / (math.Round(1/unit) + 0.5) // SCIP keeps the old variable if the new one is a whole multiple of it
		}
	}
	return 1
}
