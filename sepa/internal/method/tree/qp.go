package tree

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// qp maximises a concave quadratic over a box by the primal active-set method.
type qp struct {
	size                      int
	matrix                    []float64 // minus the second derivatives, by rows
	lower, upper, point, gain []float64 // gain is the gradient at the point

	free      []int
	position  []int     // in free, or -1
	inverse   []float64 // of the matrix on the free variables, in rows of the full size
	direction []float64
	gathered  []float64
	signed    []float64
}

// resize leaves a matrix of zeros, and no variable free.
func (q *qp) resize(size int) {
	q.matrix = resized(q.matrix, size*size)
	q.inverse = resized(q.inverse, size*size)
	q.position = resized(q.position, size)
	q.size = size
	for _, vector := range []*[]float64{&q.lower, &q.upper, &q.point, &q.gain, &q.direction, &q.gathered} {
		*vector = resized(*vector, size)
	}
	clear(q.matrix)
	q.clearFree()
}

func (q *qp) clearFree() {
	q.free = q.free[:0]
	for i := range q.position {
		q.position[i] = -1
	}
}

func (q *qp) inverseRow(at int) []float64 { return q.inverse[at*q.size:][:len(q.free)] }

// timesInverse sets direction to the inverse times the free part of a vector.
func (q *qp) timesInverse(vector []float64) []float64 {
	gathered, direction := q.gathered[:len(q.free)], q.direction[:len(q.free)]
	for at, i := range q.free {
		gathered[at] = vector[i]
	}
	for at := range direction {
		direction[at] = floats.Dot(q.inverseRow(at), gathered)
	}
	return direction
}

// release borders the inverse. It returns false if round-off has spoilt it.
func (q *qp) release(i int) bool {
	column, last := q.timesInverse(q.matrix[i*q.size:]), len(q.free)
	pivot := q.matrix[i*q.size+i] - floats.Dot(column, q.gathered[:last])
	if !(pivot > 1e-12*q.matrix[i*q.size+i]) {
		return false
	}
	for at, value := range column {
		floats.AddScaled(q.inverseRow(at), value/pivot, column)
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
			floats.AddScaled(q.inverseRow(other), -line[other]/line[at], line)
		}
	}
	copy(line, q.inverseRow(last))
	for other := range last {
		q.inverse[other*q.size+at] = q.inverse[other*q.size+last]
	}
	q.free[at] = q.free[last]
	q.position[q.free[at]], q.free = at, q.free[:last]
	q.position[i] = -1
}

// solve moves the point, keeps the gain up to date, and returns its work.
func (q *qp) solve() (work int) {
	updates := 0
	for i, at := range q.position {
		if isInside := q.lower[i] < q.point[i] && q.point[i] < q.upper[i]; at >= 0 && !isInside {
			q.hold(i)
			updates++
		}
	}
	for i, at := range q.position {
		if at < 0 && q.lower[i] < q.point[i] && q.point[i] < q.upper[i] {
			q.release(i)
			updates += 2
		}
	}
	for range 3 * q.size {
		updates += 3
		if !q.advance() {
			continue
		}
		if next := q.mostWanted(); next < 0 || !q.release(next) {
			break
		}
	}
	return updates * (q.size + (8+len(q.free))*len(q.free)) / 16
}

// advance goes to the maximum over the free variables, or returns false after holding one at a bound on the way.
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
	for at, i := range q.free {
		q.point[i] = clamp(q.point[i]+share*direction[at], q.lower[i], q.upper[i])
		floats.AddScaled(q.gain, -share*direction[at], q.matrix[i*q.size:][:q.size])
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
	const negligible = 1e-9 // as a step
	best, most := -1, 0.0
	for i, gain := range q.gain {
		if q.position[i] < 0 && (gain > 0 && q.point[i] < q.upper[i] || gain < 0 && q.point[i] > q.lower[i]) {
			if step := gain / q.matrix[i*q.size+i]; gain*step > most && math.Abs(step) > negligible {
				best, most = i, gain*step
			}
		}
	}
	return best
}
