package decomposition

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/unionfind"
)

// sortedTerms says what becomes of a model's terms.
type sortedTerms struct {
	inBlocks, beside []model.Term
	left             int // that the method leaves out: their variables are static, within their bounds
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
		case slices.ContainsFunc(t.Form.Index, func(variable int32) bool { return p.Continuous[variable] }):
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

var errShared = errors.New("the terms share their variables, and the method needs several terms that each have their own")

func isConvex(t model.Term, lo, hi float64) bool {
	convex, concave := t.Curve.Bends(lo, hi)
	return convex && !concave
}

// spanning marks the terms that would only tie groups of others together, by having a minority of the variables of several.
// Those with a minority of one group's would only slow its pricing, and are marked too if they are rare.
// The terms that share the fewest of their variables come first, and form the groups.
func spanning(terms []model.Term, variables int) []bool {
	const rare = 5 // one in that many
	g := grouping{groups: unionfind.New(len(terms)), owner: slices.Repeat([]int32{nobody}, variables), sizes: make([]int, len(terms))}
	spans := make([]bool, len(terms))
	var minor []int32
	for _, t := range bySharing(terms, variables) {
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

// grouping joins terms that share a variable.
type grouping struct {
	groups unionfind.Sets
	owner  []int32 // by variable: a term that has it
	sizes  []int   // by group, in variables
}

// overlapOf counts the groups that a term touches, and reports whether it has at most half of the variables of one.
func (g *grouping) overlapOf(term model.Term) (touched int, hasMinority bool) {
	overlaps := map[int32]int{}
	for _, variable := range term.Form.Index {
		if g.owner[variable] != nobody {
			overlaps[g.groups.Find(g.owner[variable])]++
		}
	}
	for group, overlap := range overlaps {
		hasMinority = hasMinority || 2*overlap <= g.sizes[group]
	}
	return len(overlaps), hasMinority
}

func (g *grouping) add(t int32, term model.Term) {
	for _, variable := range term.Form.Index {
		if g.owner[variable] == nobody {
			g.owner[variable] = t
			g.sizes[t]++
		} else if group := g.groups.Find(g.owner[variable]); group != t {
			g.sizes[t] += g.sizes[group]
			g.groups.Join(group, t)
		}
	}
}

func bySharing(terms []model.Term, variables int) (order []int32) {
	counts, shared := make([]int, variables), make([]float64, len(terms))
	for _, t := range terms {
		for _, variable := range t.Form.Index {
			counts[variable]++
		}
	}
	for t, term := range terms {
		for _, variable := range term.Form.Index {
			shared[t] += float64(min(1, counts[variable]-1)) / float64(len(term.Form.Index))
		}
	}
	for t := range int32(len(terms)) {
		order = append(order, t)
	}
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(math.Round(8*shared[a]), math.Round(8*shared[b])), cmp.Compare(len(terms[a].Form.Index), len(terms[b].Form.Index)))
	})
	return order
}
