package normal

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
)

// mergeEqualTerms adds up the terms of the objective that have the same function and the same form. Many
// points around few sites have far fewer different sets of sites in reach than there are points.
func (m *folder) mergeEqualTerms() {
	isUsed := m.InFormsOrLogic()
	firsts := make(map[uint64]int32, len(m.Terms)) // by the fingerprint of its form
	isMerged := make([]bool, m.Columns())
	for i, t := range m.Terms {
		if isUsed[t.W] || m.InRows().Count(t.W) > 0 || t.Equal || m.Profit[t.W] <= 0 || len(t.Form.Index) == 0 {
			continue
		}
		fingerprint := t.Form.Fingerprint()
		first, isKnown := firsts[fingerprint]
		if !isKnown {
			firsts[fingerprint] = int32(i)
			continue
		}
		if kept := m.Terms[first]; m.areEqual(kept, t) {
			m.Profit[kept.W] += m.Profit[t.W]
			m.Remove(t.W)
			isMerged[t.W] = true
		}
	}
	if slices.Contains(isMerged, true) {
		m.SetTerms(slices.Clone(slices.DeleteFunc(m.Terms, func(t model.Term) bool { return isMerged[t.W] })))
	}
}

func (m *folder) areEqual(a, b model.Term) bool {
	hasSameForm := a.Form.Constant == b.Form.Constant && slices.Equal(a.Form.Index, b.Form.Index) && slices.Equal(a.Form.Coefs, b.Form.Coefs)
	hasSameBounds := m.Lower[a.W] == m.Lower[b.W] && m.Upper[a.W] == m.Upper[b.W]
	return hasSameForm && hasSameBounds && (a.Curve == b.Curve || a.Curve.Key() == b.Curve.Key())
}
