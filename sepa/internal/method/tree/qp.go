package tree

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
)

// qp maximises gain'd - d'Md/2 over the steps d that keep the point in a box, for a positive definite M, less the costs of some soft rows.
// It is the primal active-set method (Nocedal and Wright, section 16.5), and updates the inverse as a variable is released or held.
type qp struct {
	size                      int
	matrix                    []float64 // minus the second derivatives, by rows
	lower, upper, point, gain []float64 // gain is the gradient at the point
	rows                      []softRow

	free      []int
	position  []int     // in free, or -1
	inverse   []float64 // of the matrix on the free variables, in rows of the full size
	direction []float64
	gathered  []float64
	spread    []float64 // scratch, by variable
	updates   int       // that count as work
}

// start leaves no variable free, and no row pressed.
func (q *qp) start(size int, matrix []float64, rows int) {
	q.matrix = append(q.matrix[:0], matrix...)
	q.rows = vector.Resized(q.rows, rows)
	for r := range q.rows {
		q.rows[r].pressed = 0
	}
	q.inverse = vector.Resized(q.inverse, size*size)
	q.position = vector.Resized(q.position, size)
	q.size = size
	for _, values := range []*[]float64{&q.lower, &q.upper, &q.point, &q.gain, &q.direction, &q.gathered, &q.spread} {
		*values = vector.Resized(*values, size)
	}
	q.clearFree()
}

func (q *qp) clearFree() {
	q.free = q.free[:0]
	for i := range q.position {
		q.position[i] = -1
	}
}

func (q *qp) matrixRow(i int) []float64 { return q.matrix[i*q.size:][:q.size] }

// stiffness is the curvature along a variable, with the free ones following it if it is free itself.
func (q *qp) stiffness(i int) float64 {
	if at := q.position[i]; at >= 0 {
		return 1 / q.inverse[at*q.size+at]
	}
	return q.matrixRow(i)[i]
}

func (q *qp) isInside(i int) bool { return q.lower[i] < q.point[i] && q.point[i] < q.upper[i] }

func (q *qp) inverseRow(at int) []float64 { return q.inverse[at*q.size:][:len(q.free)] }

// timesInverse sets direction to the inverse times the free part of a vector.
func (q *qp) timesInverse(values []float64) []float64 {
	gathered, direction := q.gathered[:len(q.free)], q.direction[:len(q.free)]
	for at, i := range q.free {
		gathered[at] = values[i]
	}
	for at := range direction {
		direction[at] = vector.Dot(q.inverseRow(at), gathered)
	}
	return direction
}

// release borders the inverse. It returns false if round-off has spoilt it.
func (q *qp) release(i int) bool {
	last := len(q.free)
	column := q.timesInverse(q.matrixRow(i))
	diagonal := q.matrixRow(i)[i]
	pivot := diagonal - vector.Dot(column, q.gathered[:last])
	if !(pivot > tolerance.Cancelled*diagonal) {
		return false
	}
	for at, value := range column {
		vector.AddScaled(q.inverseRow(at), value/pivot, column)
		q.inverse[at*q.size+last] = -value / pivot
		q.inverse[last*q.size+at] = -value / pivot
	}
	q.inverse[last*q.size+last] = 1 / pivot
	q.position[i] = last
	q.free = append(q.free, i)
	return true
}

// hold takes a variable out of the inverse, and puts the last one in its place.
func (q *qp) hold(i int) {
	at, last := q.position[i], len(q.free)-1
	line := q.inverseRow(at)
	for other := range q.free {
		if other != at {
			vector.AddScaled(q.inverseRow(other), -line[other]/line[at], line)
		}
	}
	copy(line, q.inverseRow(last))
	for other := range last {
		q.inverse[other*q.size+at] = q.inverse[other*q.size+last]
	}
	q.free[at] = q.free[last]
	q.position[q.free[at]] = at
	q.free = q.free[:last]
	q.position[i] = -1
}

// solve moves the point, keeps the gain up to date, and returns its work.
func (q *qp) solve() (work int) {
	for i, at := range q.position {
		if at >= 0 && !q.isInside(i) {
			q.hold(i)
			q.updates++
		}
	}
	for i, at := range q.position {
		if at < 0 && q.isInside(i) {
			q.release(i)
			q.updates += 2
		}
	}
	for range 3 * (q.size + len(q.rows)) {
		q.updates += 3
		if !q.advance() {
			continue
		}
		if next := q.mostWanted(); next < 0 || !q.release(next) {
			break
		}
	}
	work = q.updates * (q.size + 4*len(q.rows) + (8+len(q.free))*len(q.free)) / 16
	q.updates = 0
	return work
}

// advance goes to the maximum over the free variables, or returns false where a bound or a row stops it on the way.
func (q *qp) advance() bool {
	direction := q.timesInverse(q.gain)
	share := 1.0
	blocked := -1
	for at, i := range q.free {
		if to := q.point[i] + share*direction[at]; to < q.lower[i] || to > q.upper[i] {
			share = (clamp(to, q.lower[i], q.upper[i]) - q.point[i]) / direction[at]
			blocked = at
		}
	}
	row, share, pressed := q.firstRowEvent(direction, share)
	for r := range q.rows {
		q.rows[r].level += share * q.rows[r].rate
	}
	for at, i := range q.free {
		q.point[i] = clamp(q.point[i]+share*direction[at], q.lower[i], q.upper[i])
		vector.AddScaled(q.gain, -share*direction[at], q.matrixRow(i))
	}
	if row != nil {
		q.press(row, pressed)
		return false
	}
	if blocked < 0 {
		return true
	}
	i := q.free[blocked]
	q.point[i] = q.lower[i]
	if direction[blocked] > 0 {
		q.point[i] = q.upper[i]
	}
	q.hold(i)
	return false
}

// mostWanted is the held variable that would gain most alone, or -1.
func (q *qp) mostWanted() (best int) {
	best = -1
	most := 0.0
	for i, gain := range q.gain {
		hasRoom := gain > 0 && q.point[i] < q.upper[i] || gain < 0 && q.point[i] > q.lower[i]
		if q.position[i] >= 0 || !hasRoom {
			continue
		}
		step := gain / q.matrixRow(i)[i]
		if gain*step > most && math.Abs(step) > tolerance.Gap {
			best, most = i, gain*step
		}
	}
	return best
}
