package lattice

import "math"

// walk lists the points within a squared distance, depth first from the last coordinate and the nearest value first
// (Schnorr and Euchner, Math. Program. 66, 1994). It can pause at any node.
type walk struct {
	size   int
	pivots []float64 // squared
	shifts []float64 // in row k, at j > k: how far a step of z[j] moves the best z[k]

	level     int
	z, turns  []float64 // turns is the next change of each coordinate
	distances []float64 // of the coordinates from each on
	// centres has, in row k at j, the best z[k] for the coordinates from j on. Those up to stale[k] are out of date.
	centres []float64
	stale   []int
}

func newWalk(b *basis) *walk {
	n := len(b.target)
	w := &walk{size: n, pivots: make([]float64, n), shifts: make([]float64, n*n), centres: make([]float64, n*(n+1))}
	w.z, w.turns = make([]float64, n), make([]float64, n)
	w.distances = make([]float64, n+1)
	w.stale = make([]int, n)
	for k := range n {
		pivot := b.images[k][k]
		w.pivots[k] = pivot * pivot
		w.centres[k*(n+1)+n] = b.target[k] / pivot
		for j := k + 1; j < n; j++ {
			w.shifts[k*n+j] = -b.images[j][k] / pivot
		}
	}
	return w
}

func (w *walk) restart() {
	for k := range w.stale {
		w.stale[k] = w.size - 1
	}
	w.level = w.size - 1
	w.enter(w.level)
}

func (w *walk) isOver() bool { return w.level == w.size }

// enter gives the k-th coordinate its best value.
func (w *walk) enter(k int) {
	n, from := w.size, w.stale[k]
	centres, shifts := w.centres[k*(n+1):][:n+1], w.shifts[k*n:][:n]
	centre := centres[from+1]
	for j := from; j > k; j-- {
		centre += shifts[j] * w.z[j]
		centres[j] = centre
	}
	if k > 0 {
		w.stale[k-1] = max(w.stale[k-1], from)
	}
	w.stale[k] = min(k+1, n-1)
	w.z[k] = math.RoundToEven(centre)
	w.turns[k] = math.Copysign(1, centre-w.z[k])
}

// turn gives the k-th coordinate its next best value.
func (w *walk) turn(k int) {
	turn := w.turns[k]
	w.z[k] += turn
	w.turns[k] = -turn - math.Copysign(1, turn)
}

// advance goes on until z is a point within the radius, all are listed, or it has done that many nodes.
// After a point, the caller turns the first coordinate.
func (w *walk) advance(radius float64, most int) (nodes int, hasPoint bool) {
	n, k := w.size, w.level
	for nodes < most && k < n && !hasPoint {
		nodes++
		miss := w.centres[k*(n+2)+1] - w.z[k]
		distance := w.distances[k+1] + miss*miss*w.pivots[k]
		switch {
		case !(distance < radius):
			k++
			if k < n {
				w.turn(k)
			}
		case k == 0:
			hasPoint = true
		default:
			w.distances[k] = distance
			k--
			w.enter(k)
		}
	}
	w.level = k
	return nodes, hasPoint
}
