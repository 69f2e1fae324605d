package hull

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// sortedTerms says what becomes of a model's terms.
type sortedTerms struct {
	inBlocks, beside []model.Term
	left             int // that the method leaves out: their columns are loose, within their bounds
}

// sortTerms returns an error if most terms are in no block, or convex.
func sortTerms(p *model.Model) (sorted sortedTerms, err error) {
	var whole []model.Term
	convex := 0
	for _, t := range p.Terms {
		lo, hi := p.Range(t.Form)
		switch {
		case !p.OnlyHelps(t) || !linear.Finite(hi-lo) || t.Curve.Envelope(lo, hi) == nil:
			sorted.left++
			err = fmt.Errorf("most terms are unbounded, or in equations or in other terms, as in %s", p.NameOf(t.W))
		case slices.ContainsFunc(t.Form.Index, func(column int32) bool { return p.Continuous[column] }):
			sorted.beside = append(sorted.beside, t)
			err = fmt.Errorf("most terms have continuous variables, as in %s", p.NameOf(t.W))
		default:
			whole = append(whole, t)
			if p.Profit[t.W] > 0 && isConvex(t, lo, hi) {
				convex++
			}
		}
	}
	switch {
	case 2*len(whole) < len(p.Terms):
		return sorted, err
	case 2*convex >= len(whole):
		return sorted, errors.New("most terms of the objective are convex, and greedy cuts give their hull")
	}
	for i, spans := range spanning(whole, p.Columns()) {
		if spans {
			sorted.beside = append(sorted.beside, whole[i])
		} else {
			sorted.inBlocks = append(sorted.inBlocks, whole[i])
		}
	}
	if len(sorted.inBlocks) < 2*len(sorted.beside) {
		return sorted, errShared
	}
	return sorted, nil
}

var errShared = errors.New("the terms share their variables, or there is only one")

func isConvex(t model.Term, lo, hi float64) bool {
	convex, concave := t.Curve.Bends(lo, hi)
	return convex && !concave
}

// forest is a union-find structure over the terms.
type forest []int32

func newForest(terms int) forest {
	f := make(forest, terms)
	for t := range f {
		f[t] = int32(t)
	}
	return f
}

func (f forest) find(t int32) int32 {
	for f[t] != t {
		parent := f[t]
		f[t] = f[parent]
		t = parent
	}
	return t
}

func (f forest) join(t, into int32) { f[f.find(t)] = f.find(into) }

// spanning marks the terms that would only tie groups of others together, by having a minority of the columns of several.
// Those with a minority of one group's would only slow its pricing, and are marked too if they are rare.
// The terms that share the fewest of their columns come first, and form the groups.
func spanning(terms []model.Term, columns int) []bool {
	const rare = 5 // one in that many
	g := grouping{groups: newForest(len(terms)), owner: slices.Repeat([]int32{nobody}, columns), sizes: make([]int, len(terms))}
	spans := make([]bool, len(terms))
	var minor []int32
	for _, t := range bySharing(terms, columns) {
		touched, hasMinority := g.overlapOf(terms[t])
		spans[t] = hasMinority && touched > 1
		if spans[t] {
			continue
		}
		if hasMinority {
			minor = append(minor, t)
		}
		g.add(t, terms[t])
	}
	for k := 0; k < len(minor) && rare*len(minor) <= len(terms); k++ {
		spans[minor[k]] = true
	}
	return spans
}

// grouping joins terms that share a column.
type grouping struct {
	groups forest
	owner  []int32 // by column: a term that has it
	sizes  []int   // by group, in columns
}

// overlapOf counts the groups that a term touches, and reports whether it has at most half of the columns of one.
func (g *grouping) overlapOf(term model.Term) (touched int, hasMinority bool) {
	overlaps := map[int32]int{}
	for _, column := range term.Form.Index {
		if g.owner[column] != nobody {
			overlaps[g.groups.find(g.owner[column])]++
		}
	}
	for group, overlap := range overlaps {
		hasMinority = hasMinority || 2*overlap <= g.sizes[group]
	}
	return len(overlaps), hasMinority
}

func (g *grouping) add(t int32, term model.Term) {
	for _, column := range term.Form.Index {
		if g.owner[column] == nobody {
			g.owner[column] = t
			g.sizes[t]++
		} else if group := g.groups.find(g.owner[column]); group != t {
			g.sizes[t] += g.sizes[group]
			g.groups.join(group, t)
		}
	}
}

func bySharing(terms []model.Term, columns int) (order []int32) {
	counts, shared := make([]int, columns), make([]float64, len(terms))
	for _, t := range terms {
		for _, column := range t.Form.Index {
			counts[column]++
		}
	}
	for t, term := range terms {
		for _, column := range term.Form.Index {
			shared[t] += float64(min(1, counts[column]-1)) / float64(len(term.Form.Index))
		}
	}
	order = newForest(len(terms))
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(math.Round(8*shared[a]), math.Round(8*shared[b])), cmp.Compare(len(terms[a].Form.Index), len(terms[b].Form.Index)))
	})
	return order
}
