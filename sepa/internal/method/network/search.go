package network

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// search goes depth first, with one group at each depth.
type search struct {
	*problem
	feastol float64

	path      []node // the nodes up to depth are open
	depth     int
	residuals []float64
	scratch   corners

	value, cutoff float64 // that the solver has accepted, and what is then worth finding
	unresolved    float64 // the highest bound of a leaf that was not settled
	nodes, work   int
	inVain        int // leaves that stayed open
}

// node has a design for each group before its depth.
type node struct {
	most    []float64 // that the linear part of each demand can still be
	corners corners   // of the levels that are left
	bound   float64
	next    int // the design of its own group to try next
}

func newSearch(p *problem, feastol float64) *search {
	s := &search{problem: p, feastol: feastol, value: math.Inf(-1), unresolved: math.Inf(-1)}
	s.residuals, s.scratch = slices.Clone(p.most), slices.Clone(p.corners)
	for depth := range len(p.groups) + 1 {
		s.path = append(s.path, node{most: slices.Clone(p.most), corners: slices.Clone(p.corners[:max(1, len(p.corners)>>depth)])})
	}
	s.cutoff = math.Inf(-1)
	s.path[0].bound = s.boundAt(0)
	return s
}

func (*search) Close() error { return nil }

func (s *search) Step(turn schedule.Turn) (findings schedule.Findings, err error) {
	const longest, mostInVain = 1 << 22, 1000
	s.accept(turn.Value)
	work, nodes, value := s.work, s.nodes, s.value
	for s.depth >= 0 && s.work-work < min(longest, turn.Budget) && s.nodes-nodes < turn.Nodes {
		s.advance(turn.Propose)
	}
	findings = schedule.Findings{Bound: max(s.value, s.unresolved), Work: s.work - work, Nodes: s.nodes - nodes}
	if s.depth >= 0 {
		findings.Bound = max(findings.Bound, s.path[0].bound)
	}
	switch {
	case s.depth < 0 || s.inVain > mostInVain:
		findings.State = schedule.Done
	case s.IsStronger(): // its bound moves only at the end, so it has to tell of its progress
		findings.Remaining = float64(s.work) * (1/s.shareDone() - 1)
	}
	if findings.State == schedule.Done || s.value > value {
		findings.Note = fmt.Sprintf("after %d nodes", s.nodes)
	}
	return findings, nil
}

// IsStronger holds while the leaves close, since the solver can hardly bound the polynomial.
func (s *search) IsStronger() bool { return s.model.Closes(s.unresolved, s.value) }

// shareDone is the share of the tree that lies before the current path, if all subtrees of a node are of one size.
func (s *search) shareDone() (done float64) {
	subtree := 1.0
	for depth := range min(s.depth+1, len(s.groups)) {
		subtree /= float64(len(s.groups[depth].designs))
		done += subtree * float64(max(0, s.path[depth].next-1))
	}
	return max(done, subtree)
}

func (s *search) accept(value float64) {
	s.value = max(s.value, value)
	s.cutoff = s.model.Cutoff(s.value)
}

// advance makes one child of the deepest open node, or closes that.
func (s *search) advance(propose func([]float64) float64) {
	parent := &s.path[s.depth]
	s.work += len(parent.most)
	switch {
	case !(parent.bound > s.cutoff):
		s.depth--
	case s.depth == len(s.groups):
		s.judge(parent.bound, propose)
		s.depth--
	case parent.next == len(s.groups[s.depth].designs):
		s.depth--
	default:
		chosen := &s.groups[s.depth].designs[parent.next]
		parent.next++
		s.allow(parent)
		if chosen.fits(s.residuals) {
			s.enter(chosen)
		}
	}
}

func (s *search) enter(chosen *design) {
	parent, child := &s.path[s.depth], &s.path[s.depth+1]
	s.depth++
	s.nodes++
	floats.SubTo(child.most, parent.most, chosen.losses)
	if len(parent.corners) > 1 {
		parent.corners.fix(chosen.level, child.corners)
	} else {
		child.corners[0] = parent.corners[0]
	}
	child.next = 0
	child.bound = s.boundAt(s.depth)
}

// allow sets what each demand can still lose at a node.
func (s *search) allow(n *node) {
	copy(s.residuals, n.most)
	s.residuals[objective] -= s.cutoff
	s.residuals[s.nonlinear] += n.corners[len(n.corners)-1]
}

// boundAt gives each group that is left its best design that fits, as if no other had to.
func (s *search) boundAt(depth int) float64 {
	n := &s.path[depth]
	s.allow(n)
	rest := n.corners
	s.work += len(rest) / 4
	for _, g := range s.groups[depth : depth+bits.Len(uint(len(rest)))-1] {
		best := 0
		for best < len(g.designs) && !g.designs[best].fits(s.residuals) {
			best++
		}
		s.work += 1 + best/4
		if best == len(g.designs) {
			return math.Inf(-1)
		}
		rest = rest.fix(g.designs[best].level, s.scratch)
	}
	nonlinear := n.most[s.nonlinear] + rest[0]
	switch {
	case s.nonlinear == objective:
		return nonlinear
	case nonlinear < 0:
		return math.Inf(-1)
	}
	return n.most[objective]
}

// judge completes a leaf's point and proposes it. If that does not settle the leaf, its bound stays.
func (s *search) judge(bound float64, propose func([]float64) float64) {
	m := s.model
	s.work += 30 * m.Nonzeros()
	x := slices.Clone(m.Lower)
	for depth, g := range s.groups {
		for place, value := range g.designs[s.path[depth].next-1].values {
			x[g.columns[place]] = value
		}
	}
	var lower, upper []float64
	for _, column := range s.loose {
		x[column] = m.Rest(column)
		lower = append(lower, m.Lower[column])
		upper = append(upper, m.Upper[column])
	}
	if m.Settle(x, s.loose, lower, upper, s.feastol) && m.SettlePolynomials(x, true) {
		s.accept(propose(x))
	}
	if !m.Closes(bound, s.value) {
		s.unresolved = max(s.unresolved, bound)
		s.inVain++
	}
}
