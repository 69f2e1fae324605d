package detect

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/curve"
)

// asTwicePositivePart recognises |u + |u||, which is 2 max(u, 0), and returns the node |u|. Read as
// one function of u, it may have an argument of several forms, which it could not as a sum.
func (w *walker[E]) asTwicePositivePart(node Node[E], depth int) (inner Node[E], ok bool) {
	if node.Operator != "abs" || node.Indices[0] >= 0 {
		return inner, false
	}
	sum := w.Read(node.Children[0])
	if sum.Operator != "sum" || sum.Value != 0 || !slices.Equal(sum.Coefs, []float64{1, 1}) || sum.Indices[1] >= 0 {
		return inner, false
	}
	inner = w.Read(sum.Children[1])
	return inner, inner.Operator == "abs" && w.areEqual(sum, inner, 0, depth+1)
}

// areEqual reports whether the i-th children of two nodes are written alike.
func (w *walker[E]) areEqual(parentA, parentB Node[E], i, depth int) bool {
	if parentA.Indices[i] >= 0 || parentB.Indices[i] >= 0 {
		return parentA.Indices[i] == parentB.Indices[i]
	}
	if parentA.Children[i] == parentB.Children[i] {
		return true
	}
	a, errA := w.child(parentA, i, depth)
	b, errB := w.child(parentB, i, depth)
	if errA != nil || errB != nil || a.Operator == "var" { // one that presolving has replaced has no column to compare
		return false
	}
	if a.Operator != b.Operator || a.Value != b.Value || len(a.Children) != len(b.Children) || !slices.Equal(a.Coefs, b.Coefs) {
		return false
	}
	for k := range a.Children {
		if !w.areEqual(a, b, k, depth+1) {
			return false
		}
	}
	return true
}

func twicePositivePart(u *curve.Expr) *curve.Expr {
	return curve.Abs(curve.Sum(0, []float64{1, 1}, u, curve.Abs(u)))
}
