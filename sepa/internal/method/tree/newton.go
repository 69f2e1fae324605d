package tree

import (
	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// newtonMover steps to the maximum of a quadratic model of the objective over the box. Each row a'x has a
// variable s for its activity, which lies between the row's sides and is tied to it by an augmented Lagrangian:
//
//	f(x) - u (a'x - s) - penalty/2 (a'x - s)^2.
//
// The model's matrix, and the inverse of its part on the variables between their bounds, pass from
// node to node for as long as they serve. A poor step costs only time, since the bound holds at any point.
type newtonMover struct {
	problem    *problem
	worker     *worker // knows the last bound, and counts the work
	qp         qp      // over the moving variables, and then the rows'
	isConstant bool    // the objective is quadratic
	covered    []bool  // the variables that the matrix knows
	penalties  []float64
	signed     []float64 // scratch

	lastX     []float64
	lastMerit float64
	lastGap   float64
}

func (m *newtonMover) reset() {
	m.qp.clearFree()
	if !m.isConstant {
		m.covered = nil
	}
}

func (*newtonMover) patience() (int, int) { return 1, 30 }

func (m *newtonMover) stiffness(i int) float64 {
	if m.covered == nil {
		return m.problem.scale[i]
	}
	return m.qp.stiffness(i)
}

func (m *newtonMover) move(f *frame, n *node, c *cut, step int) {
	const fastEnough = 3 // the factor by which a step should shrink the gap, or else the matrix is stale
	hasOvershot := step > 1 && !(m.problem.merit(n, c) >= m.lastMerit-c.noise)
	if hasOvershot && !m.isConstant {
		m.goHalfwayBack(n)
		return
	}
	gap := m.worker.lastBound - c.value
	isStale := !m.isConstant && step > 0 && !(gap < m.lastGap/fastEnough)
	if isStale || !m.covers(n) {
		m.measure(f, n)
	}
	m.lastX = append(m.lastX[:0], n.x...)
	m.lastGap = gap

	m.pose(n, c)
	m.worker.work += m.qp.solve()
	if !linear.Finite(floats.Sum(m.qp.point) + floats.Sum(m.qp.gain)) {
		m.reset()
		return
	}
	m.readMultipliers(n)
	m.lastMerit = m.problem.merit(n, c)
	copy(n.x, m.qp.point[:m.problem.moving])
}

func (m *newtonMover) goHalfwayBack(n *node) {
	for i := range m.problem.moving {
		n.x[i] = clamp((n.x[i]+m.lastX[i])/2, n.lower[i], n.upper[i])
	}
	m.lastGap = 0
}

// pose gives the quadratic program the node's box and point, and the augmented Lagrangian's gradient there.
func (m *newtonMover) pose(n *node, c *cut) {
	q, moving := &m.qp, m.problem.moving
	copy(q.lower, n.lower[:moving])
	copy(q.upper, n.upper[:moving])
	copy(q.point, n.x[:moving])
	copy(q.gain, c.gradient[:moving])
	for r, multiplier := range n.multipliers {
		row, s := &m.problem.rows[r], moving+r
		activity := row.At(n.x)
		q.lower[s], q.upper[s] = row.LHS, row.RHS
		q.point[s] = clamp(activity+multiplier/m.penalties[r], row.LHS, row.RHS)
		q.gain[s] = multiplier + m.penalties[r]*(activity-q.point[s])
		for k, i := range row.Index {
			if int(i) < moving {
				q.gain[i] -= q.gain[s] * row.Coefs[k]
			}
		}
	}
}

// readMultipliers leaves one only on a row whose activity is at the side that it would hold.
func (m *newtonMover) readMultipliers(n *node) {
	for r := range n.multipliers {
		s := m.problem.moving + r
		n.multipliers[r] = m.qp.gain[s]
		if m.qp.point[s] != side(&m.problem.rows[r], m.qp.gain[s]) {
			n.multipliers[r] = 0
		}
	}
}

// covers reports whether the matrix knows all the node's unfixed variables.
func (m *newtonMover) covers(n *node) bool {
	for i, isCovered := range m.covered {
		if !isCovered && n.lower[i] < n.upper[i] {
			return false
		}
	}
	return m.covered != nil
}

// measure builds the matrix at the node's point: the sum of -f”(a'x) aa' over the terms, a ridge, and the rows' penalties.
func (m *newtonMover) measure(f *frame, n *node) {
	if m.isConstant {
		f = &m.problem.root
	}
	size := m.problem.moving + m.problem.relaxed
	m.qp.resize(size)
	for _, t := range f.terms {
		m.addHalfOfTerm(f, t, m.bendOf(f, t, n.x))
	}
	m.qp.addTranspose(m.problem.moving)
	m.covered = resized(m.covered, m.problem.moving)
	for i := range m.covered {
		m.covered[i] = f.lower[i] < f.upper[i]
	}
	m.addPenalties(m.addRidge(f.free))

	m.worker.work += measuringWork(f) + size*size*(1+m.problem.relaxed)/4
}

func measuringWork(f *frame) (work int) {
	for _, t := range f.terms {
		entries := int(t.to - t.from)
		work += 4 + entries*entries/8
	}
	return work
}

// bendOf is minus the term's second derivative at x, by a central difference of its slope.
func (m *newtonMover) bendOf(f *frame, t term, x []float64) float64 {
	const share = 0.01 // of the term's largest step
	z := t.start
	for k := t.from; k < t.to; k++ {
		z += f.size[k] * f.stepsTo(f.slot[k], x[f.slot[k]/2])
	}
	h := share * f.size[t.from]
	_, left := m.problem.shapes[t.shape].at(t.turn*z - h)
	_, right := m.problem.shapes[t.shape].at(t.turn*z + h)
	return t.weight * (left - right) / (2 * h)
}

// addHalfOfTerm adds a matrix that makes bend * aa' together with its transpose.
func (m *newtonMover) addHalfOfTerm(f *frame, t term, bend float64) {
	if !(bend > 0) || !linear.Finite(bend) {
		return
	}
	slots := f.slot[t.from:t.to]
	m.signed = m.signed[:0]
	for k, slot := range slots {
		m.signed = append(m.signed, f.size[int(t.from)+k]*directionOf(slot))
	}
	for a, slot := range slots {
		line := m.qp.matrixRow(int(slot / 2))
		rate := bend * m.signed[a]
		line[slot/2] += rate * m.signed[a] / 2
		for b, other := range slots[:a] {
			line[other/2] += rate * m.signed[b]
		}
	}
}

// addRidge makes the matrix definite, and returns the mean of its diagonal over the free variables.
func (m *newtonMover) addRidge(free int) (mean float64) {
	for i, scale := range m.problem.scale {
		mean += (m.qp.matrixRow(i)[i] + tolerance.Visible*scale) / float64(max(1, free))
	}
	for i := range m.problem.moving {
		diagonal := &m.qp.matrixRow(i)[i]
		*diagonal += tolerance.Ridge * (*diagonal + mean)
	}
	return mean
}

func (m *newtonMover) addPenalties(meanDiagonal float64) {
	const stiffness = 1e3 // of a row, against the objective
	moving := m.problem.moving
	m.penalties = m.penalties[:0]
	for r, row := range m.problem.rows[:m.problem.relaxed] {
		tie := linear.Single(int32(moving+r), -1)
		for k, i := range row.Index {
			if int(i) < moving {
				tie.Add(i, row.Coefs[k])
			}
		}
		penalty := stiffness * meanDiagonal / floats.Dot(row.Coefs, row.Coefs)
		m.penalties = append(m.penalties, penalty)
		for a, i := range tie.Index {
			line := m.qp.matrixRow(int(i))
			for b, j := range tie.Index {
				line[j] += penalty * tie.Coefs[a] * tie.Coefs[b]
			}
		}
	}
}
