package lattice

import (
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// search lists the points in passes, each of which costs several times the last. A pass that ends gives a bound.
type search struct {
	model     *model.Model
	ellipsoid *ellipsoid
	tools     schedule.Tools

	origin []float64 // the whole point from which the basis counts
	basis  *basis    // from the first step on
	walk   *walk

	planned        float64 // nodes of this pass
	radius, listed float64 // of this pass, and of the last
	value          float64 // that the solver has accepted
	unresolved     float64 // the highest bound of a point that was not settled
	nodes, work    int
	inVain         int // points that were no better
}

const (
	firstPass  = 2000 // nodes
	passGrowth = 8
)

func (*search) Close() error { return nil }

func (s *search) Step(turn schedule.Turn) (findings schedule.Findings, err error) {
	const longest = 1 << 22
	s.value = max(s.value, turn.Value)
	s.work = 0
	if s.basis == nil {
		s.prepare(turn.Propose)
	}
	most := min(longest, max(firstPass, turn.Budget), turn.Nodes)
	for findings.Nodes < most && s.work < longest && !s.isFinished() && !s.isCutOff() {
		nodes, hasPoint := s.walk.advance(min(s.radius, s.radiusOfBetter()), most-findings.Nodes)
		findings.Nodes += nodes
		if hasPoint {
			before := s.value
			s.judge(turn.Propose)
			if s.value == before {
				s.inVain++
			}
			s.walk.turn(0)
		} else if s.walk.isOver() {
			s.listed = s.radius
			s.startPass(passGrowth * s.planned)
			findings.Note = fmt.Sprintf("after %d nodes", s.nodes+findings.Nodes)
		}
	}
	s.nodes += findings.Nodes
	findings.Work = findings.Nodes + s.work
	findings.Bound = max(s.value, s.unresolved)
	if s.isFinished() {
		findings.State = schedule.Done
		return findings, nil
	}
	findings.Bound = max(findings.Bound, s.ellipsoid.peak-s.listed/(1+s.ellipsoid.blur)+s.noise())
	if s.isCutOff() {
		findings.State = schedule.Done
	} else if s.model.Closes(s.unresolved, s.value) {
		findings.Remaining = max(1, s.basis.nodesWithin(s.radiusOfBetter()))
	}
	return findings, nil
}

// prepare reduces the basis, and tries the point that takes the nearest value of each coordinate.
func (s *search) prepare(propose func([]float64) float64) {
	centre := slices.Clone(s.ellipsoid.centre)
	for i, value := range centre {
		s.origin = append(s.origin, math.Round(value))
		centre[i] -= s.origin[i]
	}
	s.basis = basisOf(&s.ellipsoid.factor, centre)
	s.basis.reduce(s.tools.Stopped)
	s.work += s.basis.work
	s.walk = newWalk(s.basis)
	s.walk.restart()
	s.walk.advance(math.Inf(1), math.MaxInt)
	s.judge(propose)
	s.startPass(firstPass)
}

// startPass goes all the way if that is not much further.
func (s *search) startPass(nodes float64) {
	s.planned = nodes
	s.radius = s.basis.radiusFor(nodes)
	if better := s.radiusOfBetter(); s.basis.nodesWithin(better) < passGrowth*nodes {
		s.radius = better
	}
	s.walk.restart()
}

// noise is the error in the peak's value.
func (s *search) noise() float64 { return tolerance.Evaluation * math.Abs(s.ellipsoid.peak) }

// radiusOfBetter holds all points that are better than the value.
func (s *search) radiusOfBetter() float64 {
	return max(0, s.ellipsoid.peak+s.noise()-s.model.Cutoff(s.value)) * (1 + s.ellipsoid.blur)
}

func (s *search) isFinished() bool { return s.listed >= s.radiusOfBetter() }

// isCutOff reports that the rows or bounds turn down so much of the ellipsoid that the tree, which sees them, does better.
func (s *search) isCutOff() bool {
	const few, nodesEach = 100, 1000
	return s.inVain > few+s.nodes/nodesEach
}

// judge completes the walk's point and proposes it. If that does not settle the point, its bound stays.
func (s *search) judge(propose func([]float64) float64) {
	m, e := s.model, s.ellipsoid
	x := slices.Clone(m.Lower)
	s.work += len(e.columns) * len(e.columns) / 16
	for i, step := range s.basis.point(s.walk.z) {
		column := e.columns[i]
		x[column] = s.origin[i] + step
		if x[column] < m.Lower[column] || x[column] > m.Upper[column] {
			return
		}
	}
	s.work += 3 * m.Nonzeros()
	box, bound := s.around(x)
	if !(bound > m.Cutoff(s.value)) {
		return
	}
	var lower, upper []float64
	for _, column := range e.others {
		x[column] = max(box.Lower[column], min(box.Upper[column], 0))
		lower = append(lower, box.Lower[column])
		upper = append(upper, box.Upper[column])
	}
	if m.Settle(x, e.others, lower, upper, s.tools.Feastol) && m.Objective(x) > s.value {
		s.value = max(s.value, propose(x))
	}
	if !m.Closes(bound, s.value) {
		s.unresolved = max(s.unresolved, bound)
	}
}

// around gives the terms their values at x. It returns what the rows then leave the other columns, and the most that x can be worth.
func (s *search) around(x []float64) (box lifting.Box, bound float64) {
	m := s.model
	for _, column := range s.ellipsoid.others {
		x[column] = m.Rest(column)
	}
	if !linear.Finite(m.Evaluate(x)) {
		return box, math.Inf(-1)
	}
	box = lifting.Box{Lower: slices.Clone(x), Upper: slices.Clone(x), Continuous: m.Continuous}
	for _, column := range s.ellipsoid.others {
		box.Lower[column], box.Upper[column] = m.Lower[column], m.Upper[column]
	}
	for _, t := range m.Terms {
		box.Lower[t.W] = math.Inf(-1)
	}
	if !presolve.Narrow(m, box, math.Inf(-1), s.tools.Feastol) {
		return box, math.Inf(-1)
	}
	presolve.Confine(m, box, 0)
	bound = m.Constant
	for column, profit := range m.Profit {
		if profit != 0 {
			bound += max(profit*box.Lower[column], profit*box.Upper[column])
		}
	}
	return box, bound
}
