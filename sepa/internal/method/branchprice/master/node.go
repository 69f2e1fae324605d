package master

import (
	"cmp"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/pricing"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// BoundChange narrows a variable's bounds.
type BoundChange struct {
	Variable int32
	Lo, Hi   float64
}

// MoveTo makes a box the current node.
func (m *Master) MoveTo(box lifting.Box) {
	m.Node = box
	for b := range m.Blocks {
		m.Blocks[b].Restrict(box)
	}
}

// Narrowed is a copy of the box, tightened for points that exceed Value. ok is false if there are none.
func (m *Master) Narrowed(box lifting.Box, changes ...BoundChange) (out lifting.Box, ok bool) {
	out = lifting.Box{Lower: slices.Clone(box.Lower), Upper: slices.Clone(box.Upper), Continuous: box.Continuous}
	for _, c := range changes {
		out.Lower[c.Variable] = max(out.Lower[c.Variable], c.Lo)
		out.Upper[c.Variable] = min(out.Upper[c.Variable], c.Hi)
		if out.Lower[c.Variable] > out.Upper[c.Variable] {
			return out, false
		}
	}
	m.LPSteps += 3 * m.Whole.Nonzeros()
	neededKnown := m.needsKnown(out)
	ok = presolve.Narrow(m.Whole.Model, out, m.Cutoff(), m.Settings.Feastol)
	if neededKnown {
		m.Known.CheckBox(debugsol.Step{Kind: debugsol.Propagation, Name: "the propagation of branch-and-price"}, out.Lower, out.Upper, !ok)
	}
	return out, ok
}

// needsKnown reports that a box holds the known solution, and that this exceeds Value.
func (m *Master) needsKnown(box lifting.Box) bool {
	return m.Known.Beats(m.Value) && m.Known.IsIn(box.Lower, box.Upper)
}

// FixingsAbove lists the variables that every column of a point above the value leaves at one bound.
func (m *Master) FixingsAbove(value float64, budget int) []schedule.Fixing {
	gap := m.RootDuals.Bound - value + m.Tolerance()
	if !linear.Finite(gap) || m.RootDuals.Results == nil {
		return nil
	}
	byBlock := make([][]schedule.Fixing, len(m.Blocks))
	limit := max(2000, budget/len(m.Links.Terms))
	m.Pricers.EachBlock(func(p *pricing.Pricer, b int) {
		block, q := &m.Blocks[b], &m.RootDuals.Results[b]
		if block.IsSide || block.Searched != nil {
			return
		}
		for _, i := range p.Unusable(block, m.RootDuals.Charges, q.Best(), q.Bound, gap, limit) {
			for _, nth := range block.Open {
				byBlock[b] = append(byBlock[b], schedule.Fixing{Column: block.Copies[nth][i], At: block.Items[i].Anchor})
			}
		}
	})
	return slices.Concat(byBlock...)
}

// pruneLP starts a large master afresh, with the columns of least reduced cost at the root.
func (m *Master) pruneLP() error {
	ms := m.LP
	kept := 4 * len(ms.LHS)
	if len(ms.pool) <= 3*kept {
		return nil
	}
	pool := ms.pool
	for i, s := range pool {
		pool[i].Weight = m.Blocks[s.Block].PricedValue(s.Column, m.RootDuals.Charges) - m.RootDuals.Results[s.Block].Bound
	}
	slices.SortStableFunc(pool[:len(pool)-kept/2], func(a, b Weighted) int { return cmp.Compare(b.Weight, a.Weight) })
	err := m.openLP()
	for _, s := range slices.Concat(pool[:kept], pool[len(pool)-kept/2:]) {
		m.include(s.Block, s.Column)
	}
	return err
}

// NarrowRoot applies fixings that hold for the points above Value. It returns false, with the bound lowered, if there is no such point.
func (m *Master) NarrowRoot(fixings []schedule.Fixing) (isOpen bool) {
	var changes []BoundChange
	neededKnown := m.needsKnown(m.Root)
	for _, f := range fixings {
		changes = append(changes, BoundChange{f.Column, f.At, f.At})
		if neededKnown {
			m.Known.CheckFixing(debugsol.Step{Kind: debugsol.Fixing, Name: "the reduced-cost fixing of branch-and-price"}, f.Column, f.At)
		}
	}
	box, isOpen := m.Narrowed(m.Root, changes...)
	if !isOpen {
		m.Bound = min(m.Bound, m.Value)
		return false
	}
	m.Root = box
	m.MoveTo(box)
	return true
}

// SolveNode bounds the points in a box that exceed Value, and returns the restricted LP's point if it has one.
func (m *Master) SolveNode(box lifting.Box, multipliers []float64, level Precision) (r NodeState, x []float64, err error) {
	if err := m.pruneLP(); err != nil {
		return r, nil, err
	}
	m.MoveTo(box)
	priced, ok := m.price(multipliers, make([]decomposition.Column, len(m.Blocks)))
	r = NodeState{Centre: priced, Best: priced}
	if !ok || priced.Bound <= m.Cutoff() {
		return r, nil, nil
	}
	for b, q := range priced.Results {
		if len(q.Columns) > 0 {
			m.include(b, q.Best())
		}
	}
	err = m.restrictLP()
	if err == nil {
		err = m.converge(&r, level, m.StepLimit/4)
	}
	if err != nil || r.static == nil {
		return r, nil, err
	}
	return r, m.PointOf(r.static, r.Mix), nil
}

// CanSolveNodes is false until the root is solved, and for an LP whose bounds cannot change.
func (m *Master) CanSolveNodes() bool {
	_, ok := m.LP.solver.(schedule.TreeLP)
	return ok && m.AtRoot.Mix != nil
}
