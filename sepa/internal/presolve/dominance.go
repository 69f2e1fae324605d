package presolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// maxRivals is how many of the strongest columns each column is compared with.
const maxRivals = 200

// Dominated lists binary columns of a normal form that some optimal solution leaves at zero.
//
// Column k dominates i if exchanging i for k never lowers the objective or breaks
// a row. Then some optimum takes i only along with all its dominators; if those
// do not fit into a row together with i, it does not take i. Equal columns do
// not count, which keeps the reduction compatible with symmetry handling.
//
// It needs the whole problem, with every term in the objective. Once stopped it returns what it has.
func Dominated(m *normal.Form, feastol float64, stopped func() bool) []int32 {
	if !m.MayDropEqual || !m.IsWhole() || !m.IsSeparable() {
		return nil
	}
	p := comparison{m.Model, make([]bool, len(m.Terms))}
	for i, t := range m.Terms {
		lo, hi := m.Range(t.Form)
		_, falls := t.Curve.Runs(lo, hi)
		p.rising[i] = !falls && t.Curve.Hi >= hi
	}
	inTerms := p.InTerms()
	strength := make([]float64, len(p.Profit))
	var order []int32
	for column := range int32(len(p.Profit)) {
		terms, coefs := inTerms.Of(column)
		if len(terms) == 0 || !p.IsBinary(column) {
			continue
		}
		for _, coef := range coefs {
			strength[column] += coef
		}
		order = append(order, column)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(strength[b], strength[a]) })

	room := make([]float64, len(p.Rows)) // of each row's right side, with every column at its lightest
	for r, row := range p.Rows {
		least, _ := p.Range(row.Form)
		room[r] = row.RHS - least
	}
	var rivals, dominated []int32
	var load []float64
	for _, column := range order {
		if stopped() {
			break
		}
		rows, coefs := p.InRows().Of(column)
		load = append(load[:0], coefs...)
		overflows := false
		for _, rival := range rivals {
			if strength[rival] <= strength[column] || !p.dominates(rival, column) {
				continue
			}
			rivalRows, rivalCoefs := p.InRows().Of(rival)
			for k, r := range rivalRows {
				if at, shared := slices.BinarySearch(rows, r); shared && coefs[at] > 0 && rivalCoefs[k] > 0 {
					load[at] += rivalCoefs[k]
					overflows = overflows || load[at] > room[r]+tolerance.Slack(2*feastol, max(load[at], math.Abs(p.Rows[r].RHS)))
				}
			}
			if overflows {
				break
			}
		}
		if overflows {
			dominated = append(dominated, column)
		} else if len(rivals) < maxRivals {
			rivals = append(rivals, column)
		}
	}
	return dominated
}

type comparison struct {
	*model.Model
	rising []bool // by term
}

func (p comparison) dominates(k, i int32) bool {
	return p.Profit[k] >= p.Profit[i] &&
		everyDifference(p.InRows(), k, i, func(r int32, rise float64) bool {
			return rise > 0 && !linear.Finite(p.Rows[r].RHS) || rise < 0 && !linear.Finite(p.Rows[r].LHS)
		}) &&
		everyDifference(p.InTerms(), k, i, func(t int32, rise float64) bool { return rise > 0 && p.rising[t] })
}

// everyDifference reports whether harmless accepts each nonzero entry of column k minus column i.
func everyDifference(matrix *linear.Matrix, k, i int32, harmless func(owner int32, rise float64) bool) bool {
	ownersK, coefsK := matrix.Of(k)
	ownersI, coefsI := matrix.Of(i)
	for a, b := 0, 0; a < len(ownersK) || b < len(ownersI); {
		var owner int32
		var rise float64
		takeK := b == len(ownersI) || a < len(ownersK) && ownersK[a] <= ownersI[b]
		takeI := a == len(ownersK) || b < len(ownersI) && ownersI[b] <= ownersK[a]
		if takeK {
			owner, rise = ownersK[a], coefsK[a]
			a++
		}
		if takeI {
			owner = ownersI[b]
			rise -= coefsI[b]
			b++
		}
		if rise != 0 && !harmless(owner, rise) {
			return false
		}
	}
	return true
}
