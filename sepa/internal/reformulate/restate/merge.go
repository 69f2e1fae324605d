package restate

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// mergeAlike adds up the terms of one form that add to the same sum, as the hinges of a curve do.
func (r *Restatement) mergeAlike() {
	type key struct {
		form uint64
		sum  int32
	}
	m := r.draft
	isHeld := r.pinnedSet()
	places := map[key]int{}
	var terms []model.Term
	var weights []float64
	var gone []int32
	for _, t := range m.Terms {
		sum, weight, isInOneSum := m.SumOf(t)
		isInOneSum = isInOneSum && len(t.Form.Index) > 0
		k := key{t.Form.Fingerprint(), sum}
		at, isKnown := places[k]
		isFree := isInOneSum && weight > 0 && !isHeld[t.W] && !r.isHeldByBounds(t)
		if isFree && isKnown && r.absorb(&terms[at], t, weight/weights[at]) {
			m.Lower[terms[at].W], m.Upper[terms[at].W] = math.Inf(-1), math.Inf(1)
			gone = append(gone, t.W)
			continue
		}
		if isFree {
			places[k] = len(terms)
		}
		terms = append(terms, t)
		weights = append(weights, weight)
	}
	for _, column := range gone {
		m.Remove(column)
	}
	m.SetTerms(terms)
	if len(gone) > 0 {
		r.rewriteForms(m.Unfixed)
	}
}

func (r *Restatement) isHeldByBounds(t model.Term) bool {
	m := r.draft
	least, most := t.Curve.Range(m.Range(t.Form))
	return least < m.Lower[t.W]-tolerance.Slack(tolerance.Gap, least) || most > m.Upper[t.W]+tolerance.Slack(tolerance.Gap, most)
}

// absorb adds a multiple of a term to another, if their forms are proportional.
func (r *Restatement) absorb(into *model.Term, t model.Term, multiple float64) (ok bool) {
	ratio, isAlike := r.scratch.Ratio(into.Form, t.Form)
	if !isAlike || !hasFormula(*into) || !hasFormula(t) {
		return false
	}
	shift := t.Form.Constant - ratio*into.Form.Constant
	ends := []float64{(t.Curve.Lo - shift) / ratio, (t.Curve.Hi - shift) / ratio}
	from, to := max(into.Curve.Lo, slices.Min(ends)), min(into.Curve.Hi, slices.Max(ends))
	sum := curve.Sum(0, []float64{1, multiple}, into.Curve.Expr, t.Curve.Expr.Substitute(ratio, shift))
	if _, _, rest := sum.SplitLine(); rest == nil || !(from < to) || !linear.Finite(multiple) {
		return false
	}
	f, err := curve.Analyse(sum, from, to)
	if err == nil {
		into.Curve = f.Within(from, to)
	}
	return err == nil
}

func hasFormula(t model.Term) bool { return t.Curve.Expr != nil && t.Curve.Floor() == 0 }

func (r *Restatement) pinnedSet() []bool {
	isPinned := make([]bool, r.draft.Columns())
	for _, column := range r.pinned {
		isPinned[column] = true
	}
	return isPinned
}
