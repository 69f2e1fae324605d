package decomposition

import (
	"math"
	"slices"
)

// Move is a number of steps of one item.
type Move struct {
	Item  int32
	Steps float64
}

// Column is an integer point of a block: the items away from their anchors, in order.
type Column []Move

// Argument is the term's argument at a column.
func (t *Term) Argument(column Column) float64 {
	z := t.Base
	for _, u := range column {
		z += u.Steps * t.PerStep[u.Item]
	}
	return z
}

// PricedValue is what a column earns at these prices. That of a term's own variable is minus its weight.
func (b *Block) PricedValue(column Column, prices []float64) (pricedValue float64) {
	for i := range b.Terms {
		t := &b.Terms[i]
		value := t.Curve.Value(t.Argument(column))
		if math.IsInf(value, -1) {
			return value
		}
		pricedValue -= prices[t.W] * value
	}
	for _, u := range column {
		it := &b.Items[u.Item]
		pricedValue -= u.Steps * it.Sign * prices[it.Variable]
	}
	return pricedValue
}

// PricedValueAt bounds what a side block earns at an argument, and is concave in that.
func (b *Block) PricedValueAt(z float64, prices []float64) float64 {
	t := &b.Terms[0]
	worth := -prices[b.Items[0].Variable] * (z - t.Base)
	if weight := -prices[t.W]; weight > 0 {
		worth += weight * t.Concave.Value(z)
	}
	return worth
}

// Admits reports whether an open copy may have the column at the current node.
func (b *Block) Admits(column Column) bool {
	return b.IsInBox(column) && slices.ContainsFunc(b.Cells, func(c Cell) bool { return c.holds(b, column) })
}

// IsInBox reports whether a column respects the current node's bounds.
func (b *Block) IsInBox(column Column) bool {
	for i := range b.Terms {
		if t := &b.Terms[i]; t.Allowed != Everywhere && !t.Allowed.Has(t.Argument(column)) {
			return false
		}
	}
	forced := 0
	for _, u := range column {
		it := &b.Items[u.Item]
		if u.Steps < it.Least || u.Steps > it.Most {
			return false
		} else if it.Least > 0 {
			forced++
		}
	}
	return forced == b.Forced
}

// AddTo moves a point, on one copy's variables, a share of the way from the anchors to a column.
func (b *Block) AddTo(x []float64, nth int, column Column, share float64) {
	for _, u := range column {
		x[b.Copies[nth][u.Item]] += share * u.Steps * b.Items[u.Item].Sign
	}
}

// ColumnAt reads one copy's column off a point.
func (b *Block) ColumnAt(x []float64, nth int) (column Column) {
	for i := 0; i < len(b.Items) && !b.IsSide; i++ {
		it := &b.Items[i]
		if steps := math.Round(it.Sign * (x[b.Copies[nth][i]] - it.Anchor)); steps > 0 {
			column = append(column, Move{int32(i), steps})
		}
	}
	return column
}
