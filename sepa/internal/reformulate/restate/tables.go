package restate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate/tables"
)

// ErrNothing says that a model has nothing to restate.
var ErrNothing = errors.New("the model has no piecewise-linear table, covering rows, chain of functions, cone or ratio that would be faster as terms")

// restateTables sets the Share. Its error says why an inner solve would not pay for the tables and chains.
func (r *Restatement) restateTables(size int) error {
	const passes = 3 // a table may take the value of another
	var found []*tables.Table
	for range passes {
		more := tables.Replace(r.draft, r.pinned, r.feastol)
		if len(more) == 0 {
			break
		}
		found = append(found, more...)
	}
	kinked := 0
	for _, t := range found {
		r.Postsolve = append(r.Postsolve, reformulate.Fill(t.Complete))
		if t.Kinks > 0 {
			kinked++
			r.Found = append(r.Found, Found{t.Term.Curve.Expr, len(t.Decided.Index)})
		}
	}
	if len(found) == 0 {
		return ErrNothing
	}
	joined := r.joinChains()
	gaining, entries := r.countGaining(found)
	r.Share = max(r.Share, shareOf(gaining, entries, size), shareOf(joined, joined, len(r.draft.Terms)))
	if r.Share == 0 {
		return refusal(kinked, gaining)
	}
	r.mergeAlike()
	r.count("tables were read from linear rows", kinked)
	r.count("chains of functions were joined", joined)
	return nil
}

func refusal(tables, gaining int) error {
	switch {
	case tables == 0:
		return ErrNothing
	case 2*gaining < tables:
		return fmt.Errorf("%d tables were found, but their rows already give SCIP's LP all that terms would", tables)
	}
	return fmt.Errorf("%d tables were found, but they are too small a part of the model", tables)
}

func (r *Restatement) count(rewrite string, times int) {
	if times > 0 {
		r.Rewrites[rewrite] += times
	}
}

// countGaining counts the tables that gain by being terms, and the entries of their rows.
func (r *Restatement) countGaining(found []*tables.Table) (count, entries int) {
	for _, t := range found {
		if t.Kinks > 0 && r.restsAtBounds(t) {
			count++
			entries += t.Entries
		}
	}
	return count, entries
}

// shareOf is the part of the whole that some things make up. It is 0 for the odd penalty or cap, which the methods take as it is.
func shareOf(count, part, whole int) float64 {
	const fewest, leastShare = 3, 0.125
	share := float64(part) / float64(whole)
	if count < fewest || share < leastShare {
		return 0
	}
	return min(1, share)
}

// restsAtBounds is false for a concave table of columns that range over both signs, as the weights of a classifier do. Lifting
// gains only on columns at their bounds, and the user's rows give an LP all else at once.
func (r *Restatement) restsAtBounds(t *tables.Table) bool {
	m, signed := r.draft, 0
	for _, column := range t.Decided.Index {
		if m.Lower[column] < -1 && m.Upper[column] > 1 {
			signed++
		}
	}
	return 2*signed <= len(t.Decided.Index) || !t.Term.Curve.IsConcave()
}

// joinChains makes one term of two, where the value of one is all that the other takes, and nothing else uses it. It returns how often.
func (r *Restatement) joinChains() (joined int) {
	m := r.draft
	terms := slices.Clone(m.Terms)
	isHeld := r.pinnedSet()
	isGone := map[int32]bool{}
	for i := range terms {
		for !isGone[terms[i].W] && len(terms[i].Form.Index) == 1 {
			link := terms[i].Form.Index[0]
			isOnlyLink := m.InRows().Count(link) == 0 && m.InTerms().Count(link) == 1 && m.Profit[link] == 0 && !isHeld[link]
			if m.TermOf(link) < 0 || link == terms[i].W || !isOnlyLink {
				break
			}
			inner := terms[m.TermOf(link)]
			composed, ok := r.compose(terms[i], inner)
			if !ok {
				break
			}
			terms[i] = composed
			isGone[link] = true
			r.Postsolve = append(r.Postsolve, reformulate.Fill(func(x []float64) { x[link] = inner.Curve.Value(inner.Form.At(x)) }))
			joined++
		}
	}
	for link := range isGone {
		m.Remove(link)
	}
	m.SetTerms(slices.DeleteFunc(terms, func(t model.Term) bool { return isGone[t.W] }))
	return joined
}

// compose needs an inner term that is an equation, or of which more only helps the outer one.
func (r *Restatement) compose(outer, inner model.Term) (composed model.Term, ok bool) {
	m := r.draft
	if !hasFormula(outer) || !hasFormula(inner) {
		return composed, false
	}
	slope, intercept := outer.Form.Coefs[0], outer.Form.Constant
	lo, hi := inner.Curve.Clip(m.Range(inner.Form))
	least, most := inner.Curve.Range(lo, hi)
	from, to := min(slope*least, slope*most)+intercept, max(slope*least, slope*most)+intercept
	if !inner.Equal { // its column may lie anywhere below
		end := math.Copysign(math.Inf(1), -slope)
		if outer.Equal || outer.LockOnForm(model.Down, min(from, end), max(to, end)).Through(slope)&model.Up != 0 {
			return composed, false
		}
	}
	// Where the inner values leave the outer interval, the argument has to stop.
	ends := [2]float64{(outer.Curve.Lo - intercept) / slope, (outer.Curve.Hi - intercept) / slope}
	lowerBound := max(m.Lower[inner.W], min(ends[0], ends[1]))
	isCut := lowerBound > least+tolerance.Slack(tolerance.Gap, least)
	if rises, falls := inner.Curve.Runs(lo, hi); isCut && rises && falls && !inner.Curve.IsConcave() {
		return composed, false
	}
	if isCut {
		lo, hi = inner.Curve.Above(lowerBound, lo, hi)
	}
	if ceiling := min(m.Upper[inner.W], max(ends[0], ends[1])); !(lo < hi) || most > ceiling+tolerance.Slack(tolerance.Gap, ceiling) {
		return composed, false
	}
	f, err := curve.Analyse(outer.Curve.Expr.Compose(curve.Scale(inner.Curve.Expr, slope, intercept)), lo, hi)
	if err != nil {
		return composed, false
	}
	return model.Term{W: outer.W, Curve: f.Within(lo, hi), Form: inner.Form, Equal: outer.Equal}, true
}
