package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// Gate says that a column is at Rest where a binary column is Off, and else between Lower and Upper.
type Gate struct {
	Binary       int32
	Off, Rest    float64
	Lower, Upper float64
}

// Gates are those of a folded model's columns in terms, by binary columns that are in none.
type Gates struct {
	Of     map[int32]Gate
	Off    map[int32]float64 // by binary column
	IsSaid []bool            // by row: a gate says all that it does
}

// tie is what one row or conditional allows a column, at each value of a binary one.
type tie struct {
	binary int32
	limits [2][2]float64
	row    int // or -1
}

// Gates reads them from the rows of two columns and the conditionals of one.
func (m *Model) Gates() Gates {
	g := Gates{Of: map[int32]Gate{}, Off: map[int32]float64{}, IsSaid: make([]bool, len(m.Rows))}
	for column, ties := range m.ties() {
		found, ok := m.gateOf(int32(column), ties, g.Off)
		if !ok {
			continue
		}
		g.Of[int32(column)] = found
		g.Off[found.Binary] = found.Off
		for _, t := range ties {
			if t.binary == found.Binary && t.row >= 0 {
				g.IsSaid[t.row] = true
			}
		}
	}
	return g
}

// ties are by column.
func (m *Model) ties() [][]tie {
	ties, inForms := make([][]tie, m.Columns()), m.InForms()
	mayTie := func(column, binary int32) bool {
		return inForms[column] && m.TermOf(column) < 0 && m.IsBinary(binary) && !inForms[binary]
	}
	for r, row := range m.Rows {
		row = linear.NewRow(row.LHS, m.Unfixed(row.Form), row.RHS)
		for k := 0; len(row.Index) == 2 && k < 2; k++ {
			if column, binary := row.Index[k], row.Index[1-k]; mayTie(column, binary) {
				limits := [2][2]float64{row.Limits(row.Coefs[k], 0), row.Limits(row.Coefs[k], row.Coefs[1-k])}
				ties[column] = append(ties[column], tie{binary, limits, r})
			}
		}
	}
	for _, c := range m.Conditionals {
		row := linear.NewRow(c.Row.LHS, m.Unfixed(c.Row.Form), c.Row.RHS)
		if len(row.Index) != 1 || len(c.Unless.Index) != 1 || !mayTie(row.Index[0], c.Unless.Index[0]) {
			continue
		}
		free := [2]float64{math.Inf(-1), math.Inf(1)}
		t := tie{binary: c.Unless.Index[0], limits: [2][2]float64{free, free}, row: -1}
		t.limits[int(math.Round(-c.Unless.Constant/c.Unless.Coefs[0]))] = row.Limits(row.Coefs[0], 0)
		ties[row.Index[0]] = append(ties[row.Index[0]], t)
	}
	return ties
}

// gateOf takes the first binary column that leaves the column one value on one side, and some on the other.
// A binary column is off at the same value for all its gates.
func (m *Model) gateOf(column int32, ties []tie, offs map[int32]float64) (Gate, bool) {
	const mostTries = 4
	for _, first := range ties[:min(len(ties), mostTries)] {
		limits := m.allowedBy(column, first.binary, ties)
		for off, held := range limits {
			on := limits[1-off]
			known, isKnown := offs[first.binary]
			isPoint := math.Abs(held[1]-held[0]) <= tolerance.RoundOff*math.Abs(held[0]) && linear.Finite(held[0])
			if isPoint && on[0] <= on[1] && (!isKnown || known == float64(off)) {
				return Gate{Binary: first.binary, Off: float64(off), Rest: held[0], Lower: on[0], Upper: on[1]}, true
			}
		}
	}
	return Gate{}, false
}

// allowedBy is the column's range at each value of a binary one.
func (m *Model) allowedBy(column, binary int32, ties []tie) (limits [2][2]float64) {
	ties = slices.DeleteFunc(slices.Clone(ties), func(t tie) bool { return t.binary != binary })
	for side := range limits {
		lo, hi := m.Lower[column], m.Upper[column]
		for _, t := range ties {
			lo = max(lo, t.limits[side][0])
			hi = min(hi, t.limits[side][1])
		}
		if !m.Continuous[column] {
			lo = math.Ceil(lo - tolerance.Feasible)
			hi = math.Floor(hi + tolerance.Feasible)
		}
		limits[side] = [2]float64{lo, hi}
	}
	return limits
}
