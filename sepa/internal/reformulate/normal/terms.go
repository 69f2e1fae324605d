package normal

import (
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// chooseTerms takes the implied terms, which see through definitions, except where that would lose a row or a cost.
func (m *folder) chooseTerms() {
	terms := slices.Clone(m.source.Implied[:len(m.Terms)])
	for i, written := range m.Terms {
		switch {
		case m.source.IsExpandedExactly(i):
		case m.sharesLimit(written.Form) || slices.ContainsFunc(written.Form.Index, m.isCostlyAmount):
			terms[i] = written
		default:
			m.Partial = true
		}
		terms[i].Form = m.Unfixed(terms[i].Form)
	}
	m.SetTerms(terms)
}

// sharesLimit reports a row on several continuous columns of the form, such as sum y <= k. An implied term
// that takes each of them at its own bound would lose that row.
func (m *folder) sharesLimit(form linear.Form) bool {
	seen := map[int32]bool{}
	for _, column := range form.Index {
		if !m.Continuous[column] {
			continue
		}
		rows, _ := m.spelled.InRows().Of(column)
		for _, r := range rows {
			if seen[r] && m.spelled.IsGivenRow(r) {
				return true
			}
			seen[r] = true
		}
	}
	return false
}

// isCostlyAmount reports a switched column that has a price or a further row, and so need not go as far as its switch allows.
func (m *folder) isCostlyAmount(column int32) bool {
	d, isDefined := m.source.DefinitionOf(column)
	isSwitched := isDefined && d.Side != 0 && len(m.Unfixed(d.Form).Index) == 1 && m.source.IsSwitched(column)
	return isSwitched && (m.Profit[column]*d.Side < 0 || m.spelled.InRows().Count(column) > 1)
}

// dropIdleTerms empties the terms that only report a value: nothing uses it, and it has no bound that binds.
func (m *folder) dropIdleTerms() {
	isUsed := m.InFormsOrLogic()
	for i, t := range m.Terms {
		if m.Profit[t.W] != 0 || isUsed[t.W] || m.InRows().Count(t.W) > 0 {
			continue
		}
		lo, hi := m.Range(t.Form)
		least, most := t.Curve.Range(lo, hi)
		if least >= m.Lower[t.W]-tolerance.Slack(tolerance.Gap, least) && (!t.Equal || most <= m.Upper[t.W]+tolerance.Slack(tolerance.Gap, most)) {
			m.Partial = m.Partial || lo < t.Curve.Lo || hi > t.Curve.Hi || !linear.Finite(least)
			m.Terms[i] = model.Term{W: t.W, Curve: curve.Trust(curve.Constant(0), 0, 0).Function()}
			m.Lower[t.W], m.Upper[t.W] = 0, 0
		}
	}
}

// absorbBounds moves the bounds of a term's column into its curve. A term that is an
// equation needs only its upper side if nothing but the objective uses it, and wants it larger.
func (m *folder) absorbBounds(t *model.Term, isInLogic bool) {
	w := t.W
	if t.Equal && !isInLogic && m.Profit[w] >= 0 && m.InRows().Count(w) == 0 && m.InTerms().Count(w) == 0 {
		least, most := t.Curve.Range(m.Range(t.Form))
		m.Partial = m.Partial || least < m.Lower[w]-tolerance.Slack(tolerance.Gap, least) || most > m.Upper[w]+tolerance.Slack(tolerance.Gap, most)
		t.Equal = false
	}
	lo, hi := t.Curve.Clip(m.Range(t.Form))
	least, most := t.Curve.Range(lo, hi)
	if level := m.Lower[w] - tolerance.Slack(tolerance.Gap, m.Lower[w]); least < level {
		if from, to := t.Curve.Above(level, lo, hi); from <= to {
			t.Curve = t.Curve.Within(from, to)
			lo = from
			hi = to
		}
	}
	if most <= m.Upper[w]+tolerance.Slack(tolerance.Gap, most) || t.Equal {
		return
	}
	from, to := t.Curve.Above(m.Upper[w], lo, hi)
	switch rises, falls := t.Curve.Runs(lo, hi); {
	case rises && !falls && linear.Finite(from):
		t.Curve = t.Curve.FlatBeyond(from, 1)
	case falls && !rises && linear.Finite(to):
		t.Curve = t.Curve.FlatBeyond(to, -1)
	default:
		m.Partial = true
	}
}
