package sepa

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/detect"
)

// presolveState limits the passes, each of which reads every term.
type presolveState struct {
	passes, vars int
}

func (h handler) Presolve(count *scipgo.Reductions) (scipgo.Result, error) {
	state, vars := &h.run.presolve, h.scip.NVars()
	if state.passes > 0 && 10*vars >= 9*state.vars {
		return scipgo.DidNotFind, nil
	}
	state.passes, state.vars = state.passes+1, vars
	m, err := newModel(h.scip)
	if err != nil {
		return scipgo.DidNotFind, err
	}
	if result, err := h.propagateTerms(m, m.box, nil, false, count); err != nil || result == scipgo.Cutoff {
		return result, err
	}
	if state.passes == 1 && m.sharing() >= minSharing && !h.scip.IsCopy() {
		if err := h.reduceSharedColumns(m, count); err != nil {
			return scipgo.DidNotFind, err
		}
	}
	if result, err := (relaxator(h)).presolve(m, count); err != nil || result == scipgo.Cutoff {
		return result, err
	}
	m.refresh(false)
	for i := range m.terms {
		if err := h.simplify(m, &m.terms[i], count); err != nil {
			return scipgo.DidNotFind, err
		}
	}
	if *count == (scipgo.Reductions{}) {
		return scipgo.DidNotFind, nil
	}
	return scipgo.Success, nil
}

// simplify deletes a term's constraint if the bounds imply it, and rewrites it
// once many of its variables are gone, so that checks and copies stay cheap.
func (p *Plugin) simplify(m *model, t *term, count *scipgo.Reductions) error {
	lo, hi := t.Range(m.box)
	lowest, highest := t.left.Range(m.box.Lower, m.box.Upper)
	least := t.curve.Min(lo, hi)
	if tolerance := 1e-12 * (1 + math.Abs(least)); finite(least) && highest <= least+tolerance && (!t.exact || lowest >= t.curve.Max(lo, hi)-tolerance) {
		count.DeletedConss++
		return p.scip.DeleteCons(t.cons)
	}
	if !p.scip.BoolParam(paramShrink) {
		return nil
	}
	t.dropFixed(m.box)
	form := detect.Form{Index: t.Index, Coefs: t.Coef, Constant: t.Offset}
	old := dataOf(t.cons)
	if 4*len(form.Index) >= 3*len(old.coefs) {
		return nil
	}
	if err := p.conshdlr.Add(t.cons.Name(), newConstraint(t.curve, m.linear(form), old.w(), lo, hi, t.exact)); err != nil {
		return err
	}
	return p.scip.DeleteCons(t.cons)
}

// reduceSharedColumns makes the reductions that pay when many terms share their variables.
func (p *Plugin) reduceSharedColumns(m *model, count *scipgo.Reductions) error {
	s := p.scip
	if s.BoolParam(paramDominance) && s.AllowsDualReductions() && s.Runs() == 1 && m.isProgramExact() {
		for _, column := range m.asProgram().Dominated() {
			if _, err := s.Tighten(m.vars[column], 0, 0, true); err != nil {
				return err
			}
			count.ChangedBounds++
		}
	}
	if !s.BoolParam(paramCardinality) {
		return nil
	}
	for r := range m.rows {
		if form, most, ok := m.impliedCardinality(r); ok {
			if err := s.AddLinear(fmt.Sprintf("concave_cardinality_%d_%d", s.Runs(), r), math.Inf(-1), m.linear(form), most); err != nil {
				return err
			}
			count.AddedConss++
		}
	}
	return nil
}

// isProgramExact reports whether asProgram is the problem itself and no relaxation of it.
func (m *model) isProgramExact() bool {
	if m.asProgram() == nil || m.hasForeignLocks() {
		return false
	}
	for _, f := range m.followers {
		if m.objective.eliminated[f.column] && !m.boundsAreImplied(f) {
			return false
		}
	}
	return true
}

// hasForeignLocks notices a user's handler that has no constraint objects, as those
// for lazy constraints often do, by locks that no row or term accounts for.
func (m *model) hasForeignLocks() bool {
	down, up := slices.Clone(m.DownLocks), slices.Clone(m.UpLocks)
	for _, row := range m.rows {
		for k, column := range row.Index {
			if finite(row.LHS) && row.Coef[k] > 0 || finite(row.RHS) && row.Coef[k] < 0 {
				down[column]--
			}
			if finite(row.RHS) && row.Coef[k] > 0 || finite(row.LHS) && row.Coef[k] < 0 {
				up[column]--
			}
		}
	}
	for i, t := range m.asProgram().Terms {
		for k, column := range t.Index {
			eitherWay := !t.Rising || m.terms[i].exact
			if eitherWay || t.Coef[k] > 0 {
				down[column]--
			}
			if eitherWay || t.Coef[k] < 0 {
				up[column]--
			}
		}
	}
	for column, integral := range m.Integral {
		if integral && (down[column] > 0 || up[column] > 0) {
			return true
		}
	}
	return false
}

// boundsAreImplied reports whether a follower can always take the value that its row gives it.
func (m *model) boundsAreImplied(f follower) bool {
	row := m.rows[f.rows[0]]
	k := slices.Index(row.Index, f.column)
	lo, hi := detect.Form{Index: row.Index, Coefs: row.Coef}.Others(k).Range(m.box.Lower, m.box.Upper)
	for _, side := range [2]float64{row.LHS, row.RHS} {
		a, b := (side-lo)/row.Coef[k], (side-hi)/row.Coef[k]
		if finite(side) && (min(a, b) < m.box.Lower[f.column]-slackAt(min(a, b)) || max(a, b) > m.box.Upper[f.column]+slackAt(max(a, b))) {
			return false
		}
	}
	return true
}

// impliedCardinality returns sum x <= most for a budget over the terms' integer
// variables, if the LP could buy a fraction more than that.
func (m *model) impliedCardinality(r int) (form detect.Form, most float64, ok bool) {
	row := m.rows[r]
	sign, room := 1.0, row.RHS
	if len(row.Coef) > 0 && row.Coef[0] < 0 {
		sign, room = -1, -row.LHS
	}
	room += m.scip.Feastol() * max(1, math.Abs(room)) // SCIP accepts that much
	type item struct{ price, count float64 }
	var items []item
	for k, column := range row.Index {
		price, lower := sign*row.Coef[k], m.box.Lower[column]
		if price < 0 || !finite(lower) {
			return form, 0, false
		}
		if room -= price * lower; m.Integral[column] && m.inForms[column] > 0 {
			items, most = append(items, item{price, m.box.Upper[column] - lower}), most+lower
			form.Index, form.Coefs = append(form.Index, column), append(form.Coefs, 1)
		}
	}
	slices.SortFunc(items, func(a, b item) int { return cmp.Compare(a.price, b.price) })
	for _, it := range items {
		bought := min(it.count, math.Floor(room/it.price))
		if most, room = most+bought, room-bought*it.price; bought < it.count {
			return form, most, finite(room) && room > 0.01*it.price
		}
	}
	return form, 0, false
}
