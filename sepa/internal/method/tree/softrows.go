package tree

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// softRow costs a quadratic program penalty/2 times the square of its level's distance from the sides.
// While the level is beyond a side, the row is pressed, and the matrix holds penalty * aa'.
type softRow struct {
	linear.Row             // over the program's variables
	level, penalty float64 // the level is the activity, shifted by multiplier / penalty
	pressed        float64 // 1 at the right side, -1 at the left, or 0
	rate           float64 // of the level, along the last direction
}

// multiplier is the force with which the row pushes back.
func (r *softRow) multiplier() float64 { return r.penalty * (r.level - clamp(r.level, r.LHS, r.RHS)) }

// wanted is the side at which the level says that the row is pressed. An equation always is.
func (r *softRow) wanted() float64 {
	switch {
	case r.level > r.RHS || r.LHS == r.RHS:
		return 1
	case r.level < r.LHS:
		return -1
	}
	return 0
}

// nextEvent is the share of the direction after which the row is pressed differently, and how.
func (r *softRow) nextEvent() (share, pressed float64) {
	switch {
	case r.LHS == r.RHS || r.rate == 0 || r.pressed*r.rate > 0:
		return math.Inf(1), r.pressed
	case r.pressed != 0:
		return max(0, (side(&r.Row, r.pressed)-r.level)/r.rate), 0
	}
	return max(0, (side(&r.Row, r.rate)-r.level)/r.rate), math.Copysign(1, r.rate)
}

// press keeps the matrix and the inverse in step with the row.
func (q *qp) press(r *softRow, pressed float64) {
	if change := math.Abs(pressed) - math.Abs(r.pressed); change != 0 {
		q.addOuterProduct(r.Form, change*r.penalty)
	}
	r.pressed = pressed
}

// addOuterProduct adds weight * aa' to the matrix, and updates the inverse by the formula of Sherman and Morrison.
func (q *qp) addOuterProduct(a linear.Form, weight float64) {
	clear(q.spread)
	for k, i := range a.Index {
		q.spread[i] = a.Coefs[k]
	}
	for k, i := range a.Index {
		floats.AddScaled(q.matrixRow(int(i)), weight*a.Coefs[k], q.spread)
	}
	q.updates += 2
	column := q.timesInverse(q.spread)
	pivot := 1 + weight*floats.Dot(column, q.gathered[:len(column)])
	if !(pivot > tolerance.Gap) {
		q.clearFree()
		return
	}
	for at, value := range column {
		floats.AddScaled(q.inverseRow(at), -weight*value/pivot, column)
	}
}

// firstRowEvent returns the row that is first pressed differently along the direction, if that comes before the share.
func (q *qp) firstRowEvent(direction []float64, share float64) (first *softRow, at, pressed float64) {
	if len(q.rows) == 0 {
		return nil, share, 0
	}
	clear(q.spread)
	for position, i := range q.free {
		q.spread[i] = direction[position]
	}
	for k := range q.rows {
		r := &q.rows[k]
		r.rate = r.At(q.spread)
		if next, how := r.nextEvent(); next < share {
			first = r
			share = next
			pressed = how
		}
	}
	return first, share, pressed
}
