package program

import (
	"cmp"
	"slices"
)

// maxRivals is how many of the strongest columns each column is compared with.
const maxRivals = 200

// Dominated lists binary columns that some optimal solution leaves at zero.
//
// Column k dominates i if exchanging i for k never lowers the objective or breaks
// a row. Then some optimum takes i only along with all its dominators; if those
// do not fit into a row together with i, it does not take i. Equal columns do
// not count, which keeps the reduction compatible with symmetry handling.
func (p *Program) Dominated() []int32 {
	inTerms := p.InTerms()
	strength := make([]float64, len(p.Profit))
	var order []int32
	for column := range int32(len(p.Profit)) {
		terms, coefs := inTerms.Of(column)
		if len(terms) == 0 || p.Box.Continuous[column] || p.Box.Lower[column] != 0 || p.Box.Upper[column] != 1 {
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
		least, _ := row.Range(p.Box)
		room[r] = row.RHS - least
	}
	var rivals, dominated []int32
	var load []float64
	for _, column := range order {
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
					overflows = overflows || load[at] > room[r]+1e-6*(1+load[at])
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

func (p *Program) dominates(k, i int32) bool {
	const infinite = 1e300
	return p.Profit[k] >= p.Profit[i] &&
		everyDifference(p.InRows(), k, i, func(r int32, rise float64) bool {
			return rise > 0 && p.Rows[r].RHS > infinite || rise < 0 && p.Rows[r].LHS < -infinite
		}) &&
		everyDifference(p.InTerms(), k, i, func(t int32, rise float64) bool { return rise > 0 && p.Terms[t].Rising })
}

// everyDifference reports whether harmless accepts each nonzero entry of column k minus column i.
func everyDifference(matrix *Columns, k, i int32, harmless func(owner int32, rise float64) bool) bool {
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
			owner, rise = ownersI[b], rise-coefsI[b]
			b++
		}
		if rise != 0 && !harmless(owner, rise) {
			return false
		}
	}
	return true
}
