package tree

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
)

// newtonMover steps to the maximum of a quadratic model of the Lagrangian over the box. The cut's
// rows enter it by the method of multipliers, as soft rows.
//
// The model's matrix, and the inverse of its part on the variables between their bounds, pass from
// node to node for as long as they serve. A poor step costs only time, since the bound holds at any point.
type newtonMover struct {
	problem    *problem
	bounder    *bounder // knows the last bound
	qp         qp       // over the moving variables
	isConstant bool     // the objective is quadratic, and there is no floor
	curvature  []float64
	covered    []bool  // the variables that the curvature knows
	mean       float64 // of its diagonal
	isPosed    bool    // the program has that curvature

	weights, signed []float64 // scratch
	spare           softRow

	lastX     []float64
	lastMerit float64
	lastGap   float64
}

func (m *newtonMover) reset() {
	m.isPosed = false
	if !m.isConstant {
		m.covered = nil
	}
}

func (*newtonMover) patience() (int, int) { return 1, 30 }

func (m *newtonMover) stiffness(i int) float64 {
	if !m.isPosed {
		return m.problem.scale[i]
	}
	return m.qp.stiffness(i)
}

func (m *newtonMover) move(f *frame, n *subtree.Node, c *cut, step int) (work int) {
	const fastEnough = 3 // the factor by which a step should shrink the gap, or else the matrix is stale
	merit := c.merit(n)
	hasOvershot := step > 1 && !(merit >= m.lastMerit-c.noise)
	if hasOvershot && !m.isConstant {
		m.goHalfwayBack(n)
		return 0
	}
	gap := math.Abs(m.bounder.last-merit) + math.Abs(merit-c.value)
	isStale := !m.isConstant && step > 0 && !(gap < m.lastGap/fastEnough)
	if isStale || !m.covers(n) {
		work += m.measure(f, n)
	}
	m.lastX = append(m.lastX[:0], n.X...)
	m.lastGap = gap

	m.pose(n, c)
	work += m.qp.solve()
	if !linear.Finite(floats.Sum(m.qp.point) + floats.Sum(m.qp.gain)) {
		m.reset()
		return work
	}
	for r := range n.Multipliers {
		n.Multipliers[r] = m.qp.rows[r].multiplier()
	}
	m.lastMerit = c.merit(n)
	copy(n.X, m.qp.point)
	return work
}

func (m *newtonMover) goHalfwayBack(n *subtree.Node) {
	for i := range m.problem.moving {
		n.X[i] = clamp((n.X[i]+m.lastX[i])/2, n.Lower[i], n.Upper[i])
	}
	m.lastGap = 0
}

// pose gives the quadratic program the node's box, point and rows, and the augmented Lagrangian's gradient there.
func (m *newtonMover) pose(n *subtree.Node, c *cut) {
	q := &m.qp
	if !m.isPosed {
		q.start(m.problem.moving, m.curvature, len(c.rows))
	}
	copy(q.lower, n.Lower)
	copy(q.upper, n.Upper)
	copy(q.point, n.X)
	clear(q.gain)
	for _, i := range c.part.moving {
		q.gain[i] = c.gradient[i]
	}
	for r, multiplier := range n.Multipliers {
		soft, isFloor := &q.rows[r], r < m.problem.floors()
		m.spare.pressed = 0
		if isFloor || !m.isPosed {
			*soft, m.spare = m.spare, *soft
			m.soften(soft, m.rowOf(c, r))
		}
		soft.level = c.rows[r].At(n.X) + multiplier/soft.penalty
		q.press(soft, soft.wanted())
		q.press(&m.spare, 0) // only now, so that the matrix is never nearly singular
		for k := 0; soft.pressed != 0 && k < len(soft.Index); k++ {
			q.gain[soft.Index[k]] -= soft.multiplier() * soft.Coefs[k]
		}
	}
	m.isPosed = true
}

// rowOf is a floor's row of the cut, or else the whole of a linear row, which serves on other frames too.
func (m *newtonMover) rowOf(c *cut, r int) *linear.Row {
	if floors := m.problem.floors(); r >= floors {
		return &m.problem.rows[r-floors]
	}
	return &c.rows[r]
}

// soften copies the part of a row that moves.
func (m *newtonMover) soften(soft *softRow, row *linear.Row) {
	const stiffness = 1e3 // of a row, against the objective
	form := linear.Form{Index: soft.Index[:0], Coefs: soft.Coefs[:0]}
	give := 0.0
	for k, i := range row.Index {
		if int(i) >= m.problem.moving {
			continue
		}
		form.Add(i, row.Coefs[k])
		if int(i) < m.problem.curved {
			give += row.Coefs[k] * row.Coefs[k]
		}
	}
	give = cmp.Or(give, floats.Dot(form.Coefs, form.Coefs), 1)
	*soft = softRow{Row: linear.Row{Form: form, LHS: row.LHS, RHS: row.RHS}, penalty: stiffness * m.mean / give}
}

// covers reports whether the matrix knows all the node's unfixed variables.
func (m *newtonMover) covers(n *subtree.Node) bool {
	for i, isCovered := range m.covered {
		if !isCovered && n.Lower[i] < n.Upper[i] {
			return false
		}
	}
	return m.covered != nil
}

// measure finds the curvature at the node's point: the sum of -f”(a'x) aa' over the terms, each with
// its weight in the Lagrangian, and a ridge. It returns its work, where that does not depend on the worker.
func (m *newtonMover) measure(f *frame, n *subtree.Node) (work int) {
	p := m.problem
	if m.isConstant {
		f = &p.root
	}
	m.curvature = vector.Resized(m.curvature, p.moving*p.moving)
	clear(m.curvature)
	m.weights = p.weighFeeds(m.weights, n.Multipliers)
	for _, t := range f.terms {
		if weight := m.weights[t.feed]; weight > 0 {
			m.addHalfOfTerm(f, t, weight*m.bendOf(f, t, n.X))
		}
		entries := int(t.to - t.from)
		work += 4 + entries*entries/16
	}
	m.addTranspose()
	m.covered = vector.Resized(m.covered, p.curved)
	for i := range m.covered {
		m.covered[i] = f.lower[i] < f.upper[i]
	}
	m.addRidge(len(f.curved))
	m.isPosed = false
	if m.isConstant {
		return 0
	}
	return work + p.moving*p.moving/4
}

// bendOf is minus the term's second derivative at x, by a central difference of its slope.
func (m *newtonMover) bendOf(f *frame, t term, x []float64) float64 {
	const share = 0.01 // of the term's largest step
	s := &m.problem.shapes[t.shape]
	if s.Kind == shape.Square && m.isConstant {
		return 2 * t.weight
	}
	z, h := t.start, 0.0
	for k := t.from; k < t.to; k++ {
		i := f.slot[k] / 2
		z += f.size[k] * f.stepsTo(f.slot[k], x[i])
		if step := share * f.size[k] * clamp(f.upper[i]-f.lower[i], 0, 1); step > h {
			h = step
		}
	}
	_, left := s.At(t.turn*z - h)
	_, right := s.At(t.turn*z + h)
	return t.weight * (left - right) / (2 * h)
}

func (m *newtonMover) curvatureRow(i int) []float64 {
	return m.curvature[i*m.problem.moving:][:m.problem.moving]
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
		line := m.curvatureRow(int(slot / 2))
		rate := bend * m.signed[a]
		line[slot/2] += rate * m.signed[a] / 2
		for b, other := range slots[:a] {
			line[other/2] += rate * m.signed[b]
		}
	}
}

func (m *newtonMover) addTranspose() {
	for i := range m.problem.curved {
		line := m.curvatureRow(i)
		for j := range i + 1 {
			line[j] += m.curvatureRow(j)[i]
			m.curvatureRow(j)[i] = line[j]
		}
	}
}

// addRidge makes the matrix definite. A variable outside the terms has nothing else, and gets more.
func (m *newtonMover) addRidge(free int) {
	const straightShare = 1e-3 // of its scale
	p := m.problem
	m.mean = 0
	for i, scale := range p.scale[:p.curved] {
		m.mean += (m.curvatureRow(i)[i] + tolerance.Visible*scale) / float64(max(1, free))
	}
	m.mean = cmp.Or(m.mean, 1)
	for i, scale := range p.scale {
		diagonal := &m.curvatureRow(i)[i]
		if i < p.curved {
			*diagonal += tolerance.Ridge * (*diagonal + m.mean)
		} else {
			*diagonal = straightShare * scale
		}
	}
}
