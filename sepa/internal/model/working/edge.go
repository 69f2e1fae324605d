package working

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// stepInside moves an argument that cancels to the very edge of its function's domain, as that of a root can, a little way in.
// The solver sums the user's formula in another order, and would find no value just outside. The move is of the size of
// round-off, in one continuous column that has the room.
func (m *Model) stepInside(t model.Term, x []float64) {
	const sums = 4 // whose round-off the margin covers
	z := t.Form.At(x)
	edge, inward := t.Curve.Lo, 1.0
	if t.Curve.Hi-z < z-t.Curve.Lo {
		edge, inward = t.Curve.Hi, -1
	}
	if !(math.Abs(z-edge) < tolerance.Tight) {
		return
	}
	margin := sums * tolerance.SumNoise * t.Form.Magnitude(x)
	missing := margin - inward*(z-edge)
	hasValue := linear.Finite(t.Curve.Value(edge)) // a logarithm has none, and the move would make one up
	if missing <= 0 || !hasValue || !math.IsNaN(t.Curve.F.Value(edge-inward*tolerance.Tight)) {
		return
	}
	for k, column := range t.Form.Index {
		moved := x[column] + inward*missing/t.Form.Coefs[k]
		isSlight := math.Abs(moved-x[column]) < tolerance.Slack(tolerance.Tight, moved)
		if m.Continuous[column] && m.IsGiven(column) && isSlight && m.Lower[column] <= moved && moved <= m.Upper[column] {
			x[column] = moved
			return
		}
	}
}
