package tree

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// newtonMover steps to the maximum of a quadratic model over the box. Each row has a variable for its
// activity, tied to it by an augmented Lagrangian. The model's matrix, and the inverse of its part
// on the variables between their bounds, pass from node to node for as long as they serve.
type newtonMover struct {
	problem *problem
	worker  *worker // knows the last bound, and counts the work
	qp
	isConstant bool
	covered    []bool    // the variables that the matrix knows
	penalties  []float64 // by row
	lastX      []float64
	lastMerit  float64
	lastGap    float64
}

func (m *newtonMover) reset() {
	m.clearFree()
	if !m.isConstant {
		m.covered = nil
	}
}

func (*newtonMover) patience() (int, int) { return 1, 30 }

func (m *newtonMover) stiffness(i int) float64 {
	if m.covered == nil {
		return m.problem.scale[i]
	} else if at := m.position[i]; at >= 0 {
		return 1 / m.inverse[at*m.size+at]
	}
	return m.matrix[i*m.size+i]
}

func (m *newtonMover) move(f *frame, n *node, c *cut, step int) {
	merit, gap := m.problem.merit(n, c), m.worker.lastBound-c.value
	if step > 1 && !(merit >= m.lastMerit-c.noise) && !m.isConstant {
		for i := range m.problem.moving {
			n.x[i] = clamp((n.x[i]+m.lastX[i])/2, n.lower[i], n.upper[i])
		}
		m.lastGap = 0
		return
	}
	if !m.covers(n) || !m.isConstant && step > 0 && !(gap < m.lastGap/3) {
		m.measure(f, n)
	}
	m.lastX = append(m.lastX[:0], n.x...)
	m.lastGap = gap
	copy(m.lower, n.lower[:m.problem.moving])
	copy(m.upper, n.upper[:m.problem.moving])
	copy(m.point, n.x[:m.problem.moving])
	copy(m.gain, c.gradient[:m.problem.moving])
	for r, multiplier := range n.multipliers {
		row, s := &m.problem.rows[r], m.problem.moving+r
		activity := row.At(n.x)
		m.point[s] = clamp(activity+multiplier/m.penalties[r], row.LHS, row.RHS)
		m.upper[s] = row.RHS
		m.lower[s] = row.LHS
		m.gain[s] = multiplier + m.penalties[r]*(activity-m.point[s])
		for k, i := range row.Index {
			if int(i) < m.problem.moving {
				m.gain[i] -= m.gain[s] * row.Coefs[k]
			}
		}
	}
	m.worker.work += m.solve()
	if !linear.Finite(floats.Sum(m.point) + floats.Sum(m.gain)) {
		m.reset()
		return
	}
	m.lastMerit = math.Inf(-1)
	for r := range n.multipliers {
		row, s := &m.problem.rows[r], m.problem.moving+r
		n.multipliers[r] = m.gain[s]
		if m.point[s] != side(row, m.gain[s]) {
			n.multipliers[r] = 0
		}
	}
	m.lastMerit = m.problem.merit(n, c)
	copy(n.x, m.point[:m.problem.moving])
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

// measure builds the matrix at the node's point.
func (m *newtonMover) measure(f *frame, n *node) {
	const ridge, stiffRows = 1e-7, 1e3
	if m.isConstant {
		f = &m.problem.root
	}
	size := m.problem.moving + m.problem.relaxed
	m.resize(size)
	for _, t := range f.terms {
		z := t.start
		for k := t.from; k < t.to; k++ {
			z += f.size[k] * f.stepsTo(f.slot[k], n.x[f.slot[k]/2])
		}
		h := 1e-2 * f.size[t.from]
		_, left := m.problem.shapes[t.shape].at(t.turn*z - h)
		_, right := m.problem.shapes[t.shape].at(t.turn*z + h)
		bend, entries := t.weight*(left-right)/(2*h), int(t.to-t.from)
		m.worker.work += 4 + entries*entries/8
		if !(bend > 0) || !linear.Finite(bend) {
			continue
		}
		m.signed = m.signed[:0]
		for k := t.from; k < t.to; k++ {
			m.signed = append(m.signed, f.size[k]*float64(1-2*(f.slot[k]%2)))
		}
		for a, slot := range f.slot[t.from:t.to] {
			line, rate := m.matrix[int(slot/2)*size:], bend*m.signed[a]
			line[slot/2] += rate * m.signed[a] / 2
			for b, other := range f.slot[t.from : int(t.from)+a] {
				line[other/2] += rate * m.signed[b]
			}
		}
	}
	mean := 0.0
	m.covered = resized(m.covered, m.problem.moving)
	for i := range m.problem.moving {
		for j := range i + 1 {
			sum := m.matrix[i*size+j] + m.matrix[j*size+i]
			m.matrix[i*size+j], m.matrix[j*size+i] = sum, sum
		}
		m.covered[i] = f.lower[i] < f.upper[i]
		mean += (m.matrix[i*size+i] + 1e-6*m.problem.scale[i]) / float64(max(1, f.free))
	}
	for i := range m.problem.moving {
		m.matrix[i*size+i] += ridge * (m.matrix[i*size+i] + mean)
	}
	m.penalties = m.penalties[:0]
	for r, row := range m.problem.rows[:m.problem.relaxed] {
		tie := linear.Single(int32(m.problem.moving+r), -1)
		for k, i := range row.Index {
			if int(i) < m.problem.moving {
				tie.Add(i, row.Coefs[k])
			}
		}
		m.penalties = append(m.penalties, stiffRows*mean/floats.Dot(row.Coefs, row.Coefs))
		for a, i := range tie.Index {
			for b, j := range tie.Index {
				m.matrix[int(i)*size+int(j)] += m.penalties[r] * tie.Coefs[a] * tie.Coefs[b]
			}
		}
	}
	m.worker.work += size * size * (1 + m.problem.relaxed) / 4
}
