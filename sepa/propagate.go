package sepa

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/program"
)

func (h handler) Propagate() (scipgo.Result, error) {
	// Probing and diving change a few bounds at a time, and this reads them all.
	if !h.scip.IsSolving() || h.scip.InProbing() {
		return scipgo.DidNotRun, nil
	}
	m, err := h.model()
	if err != nil {
		return scipgo.DidNotRun, err
	}
	return h.propagateTerms(m, m.localBox(), nil, false, nil)
}

// propagateTerms bounds each w by its function's largest value over the box, and the
// form by where the function reaches w's lower bound. nil stands for all terms.
func (p *Plugin) propagateTerms(m *model, box lifting.Box, terms []int, force bool, count *scipgo.Reductions) (scipgo.Result, error) {
	tightener := tightener{model: m, box: box, force: force, feastol: p.scip.Feastol(), result: scipgo.DidNotFind}
	for i := 0; terms == nil && i < m.enforced; i++ {
		tightener.propagate(&m.terms[i])
	}
	for _, i := range terms {
		tightener.propagate(&m.terms[i])
	}
	if count != nil {
		count.ChangedBounds += tightener.changes
	}
	return tightener.result, tightener.err
}

// tightener applies bound changes until one fails or proves infeasibility.
type tightener struct {
	*model
	box     lifting.Box
	force   bool
	feastol float64
	result  scipgo.Result
	changes int
	err     error
}

func (tt *tightener) tighten(column int32, lo, hi float64) {
	if tt.Integral[column] {
		lo, hi = math.Ceil(lo-1e-6), math.Floor(hi+1e-6)
	}
	if tt.err != nil || tt.result == scipgo.Cutoff || !(lo > tt.box.Lower[column]+1e-9 || hi < tt.box.Upper[column]-1e-9) {
		return
	}
	var result scipgo.Result
	if result, tt.err = tt.scip.Tighten(tt.vars[column], lo, hi, tt.force); result != scipgo.DidNotFind {
		tt.result = result
		tt.changes++
	}
}

func (tt *tightener) propagate(t *term) {
	lo, hi := t.Range(tt.box)
	left := program.Row{Index: t.left.Index, Coef: t.left.Coefs}
	level, _ := left.Range(tt.box)
	level += t.left.Constant
	from, to := t.curve.Above(level-tt.feastol*(1+1e-3*math.Abs(level)), lo, hi)
	if from > to {
		tt.result = scipgo.Cutoff
		return
	}
	top := t.curve.Max(from, to)
	if math.IsInf(top, -1) {
		tt.result = scipgo.Cutoff
		return
	}
	left.LHS, left.RHS = math.Inf(-1), max(top, -hugeBound)-t.left.Constant
	if t.exact && lo == hi {
		left.LHS = top - t.left.Constant
	}
	narrow(left, tt.box.Lower, tt.box.Upper, tt.tighten)
	if from > lo || to < hi {
		narrow(program.Row{LHS: from - t.Offset, RHS: to - t.Offset, Index: t.Index, Coef: t.Coef}, tt.box.Lower, tt.box.Upper, tt.tighten)
	}
}
