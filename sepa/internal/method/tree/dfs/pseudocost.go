package dfs

import "github.com/scipcc/scipcc/sepa/internal/numeric/linear"

// Pseudocosts are what the splits of each variable have taken off the bound, for each unit by which they moved the point.
// The zero value knows nothing.
type Pseudocosts struct {
	sides []mean // 2i for variable i going down, and 2i+1 for up
	all   [2]mean
}

type mean struct{ total, count float64 }

// Lesson is the fall of the bound after one split.
type Lesson struct {
	side int32
	fall float64
}

// origin is how a node came from its parent. It has no distance if the split did not move the point.
type origin struct {
	side            int32
	distance, bound float64
}

// Learn adds a lesson.
func (p *Pseudocosts) Learn(l Lesson) {
	if missing := int(l.side) + 1 - len(p.sides); missing > 0 {
		p.sides = append(p.sides, make([]mean, missing)...)
	}
	for _, m := range [2]*mean{&p.sides[l.side], &p.all[l.side%2]} {
		m.total += l.fall
		m.count++
	}
}

// Falls estimates those of the two children of a split, at a point that far above the lower one.
func (p *Pseudocosts) Falls(variable int32, fraction float64) (down, up float64) {
	return p.of(2*variable) * fraction, p.of(2*variable+1) * (1 - fraction)
}

// of takes a variable that has not been split for an average one.
func (p *Pseudocosts) of(side int32) float64 {
	m := p.all[side%2]
	if int(side) < len(p.sides) && p.sides[side].count > 0 {
		m = p.sides[side]
	}
	if m.count == 0 {
		return 1
	}
	return m.total / m.count
}

func (p *Pseudocosts) copyFrom(other *Pseudocosts) {
	p.sides, p.all = append(p.sides[:0], other.sides...), other.all
}

// learnFrom takes a node that has just been bounded. One that is closed has fallen to the cutoff.
func (t *Task) learnFrom(n *Node, isClosed bool) {
	bound := max(n.Bound, t.Cutoff)
	if isClosed {
		bound = t.Cutoff
	}
	if fall := (n.origin.bound - bound) / n.origin.distance; t.Pseudocosts != nil && linear.Finite(fall) && fall >= 0 {
		lesson := Lesson{side: n.origin.side, fall: fall}
		t.Pseudocosts.Learn(lesson)
		t.Lessons = append(t.Lessons, lesson)
	}
}
