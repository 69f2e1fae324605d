package hull

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
)

// stepper runs the method in steps: first the bound, and then whichever way
// to close the gap has had the least work.
type stepper struct {
	hull      *Method
	rootSteps int
	rootValue float64 // for which the root was last narrowed
	rootWork  int
	spent     [ways]int
	isOver    [ways]bool
	dives     int // since the last that found a point
}

const (
	maxRootSteps = 8
	maxVainDives = 10
)

// The ways to close the gap.
const (
	byListing = iota
	byDiving
	byBranching
	ways
)

func (s *stepper) Promise() float64 { return s.hull.promise() }

func (s *stepper) Close() error { return s.hull.closeLP() }

func (s *stepper) Step(turn method.Turn) (findings method.Findings, err error) {
	m := s.hull
	m.Value = max(m.Value, turn.Value)
	m.propose = turn.Propose
	m.tree.nodeLimit = m.tree.nodes + turn.Nodes
	work, nodes := m.work(), m.tree.nodes
	hasRoot := s.rootSteps > 0 && (!m.tree.atRoot.isUnfinished || s.rootSteps >= maxRootSteps)
	if hasRoot {
		findings, err = s.stepOnGap(turn.Budget)
	} else {
		findings, err = s.stepOnRoot(turn)
	}
	findings.Bound = m.Bound
	findings.Work = m.work() - work
	findings.Nodes = m.tree.nodes - nodes
	findings.Bytes = m.bytes()
	if !math.IsInf(m.Bound, 1) {
		findings.Cuts = len(m.model.Terms)
	}
	return findings, err
}

// isDone also holds if only a point that the solver turned down keeps the gap open.
func (s *stepper) isDone() bool {
	m := s.hull
	isProven := m.Bound <= max(m.Value, m.proposed)+m.Tolerance() && !math.IsInf(m.Bound, 1)
	return isProven || !slices.Contains(s.isOver[:], false)
}

func (s *stepper) stepOnRoot(turn method.Turn) (findings method.Findings, err error) {
	m := s.hull
	s.rootSteps++
	if s.rootSteps > 1 {
		err = m.resumeRoot()
	} else {
		s.rootValue = math.Inf(-1)
		if m.whole.IsSeparable() || s.narrowRoot(nil) {
			err = m.relaxRoot(turn.Incumbent, turn.IsFirst)
		}
	}
	if errors.Is(err, errLongPatterns) {
		s.rootSteps = 0
		return method.Findings{Forgone: m.stepLimit, State: method.Resting}, nil
	}
	if m.solver.Stopped() { // a resumed solve starts the root again
		s.rootSteps = 0
		return findings, err
	}
	s.rootWork = m.work()
	isFarOff := s.raiseBudget()
	s.isOver[byListing] = m.best.results == nil || !m.settings.List
	s.isOver[byDiving] = !m.canBranch()
	s.isOver[byBranching] = !m.canBranch() || m.isSymmetric()
	findings.Note = fmt.Sprintf("after %d pricing rounds", m.Rounds)
	switch {
	case s.isDone():
		findings.State = method.Done
	case !isFarOff:
	case m.leadsBySymmetry():
		findings.State = method.Leading
	default:
		findings.State = method.Resting // long patterns converge slowly, and cuts serve them well
	}
	return findings, err
}

// isSymmetric reports that some blocks are alike.
func (m *Method) isSymmetric() bool {
	return slices.ContainsFunc(m.blocks, func(b block) bool { return len(b.open) > 1 && len(b.items) > 0 })
}

// leadsBySymmetry lets alike blocks keep the turn for a second or two. An LP splits everything
// evenly among them, and the solver's symmetry handling would make them differ.
func (m *Method) leadsBySymmetry() bool {
	const longTurn = 2e8
	return m.isSymmetric() && m.promise() == 1 && m.work()+m.stepLimit < longTurn
}

// raiseBudget doubles the budget of a root that has run out far from its bound, and reports whether it did.
// The scheduler decides when the next step is affordable.
func (s *stepper) raiseBudget() (isFarOff bool) {
	m := s.hull
	r := &m.tree.atRoot
	hasRunOut := r.isInexact || r.isUnfinished
	if !hasRunOut || m.isNearlyDone(r) && !r.lacksPricing() {
		return false
	}
	if s.rootSteps < maxRootSteps {
		m.stepLimit *= 2
		m.sharePricing(m.pricedTerms())
		r.radius = 0 // inexact pricing has let it grow
		r.isUnfinished = true
	}
	return r.isUnfinished
}

// narrowRoot returns false, with the bound lowered, if no point exceeds Value.
func (s *stepper) narrowRoot(fixings []Fixing) bool {
	m := s.hull
	var changes []change
	neededKnown := m.needsKnown(m.root)
	for _, f := range fixings {
		changes = append(changes, change{f.Column, f.At, f.At})
		if neededKnown {
			m.known.CheckFixing(debugsol.Step{Kind: debugsol.Fixing, Name: "the hull method's reduced-cost fixing"}, f.Column, f.At)
		}
	}
	s.rootValue = m.Value
	box, isOpen := m.narrowed(m.root, changes...)
	if !isOpen {
		m.Bound = min(m.Bound, m.Value)
		return false
	}
	m.root = box
	m.moveTo(box)
	return true
}

func (s *stepper) stepOnGap(budget int) (findings method.Findings, err error) {
	m := s.hull
	value := m.Value
	err = s.closeGap(budget)
	if s.isDone() {
		findings.State = method.Done
	}
	if findings.State == method.Done || m.Value > value {
		findings.Note = fmt.Sprintf("after listing %d patterns and %d nodes", m.Patterns, m.tree.nodes)
	}
	return findings, err
}

// next is the way whose turn it is. Listing has a head start, since it ends most solves at once.
func (s *stepper) next() (way int) {
	const diveShare = 8 // dives get one part in this many
	claims := [ways]int{
		byListing:   s.spent[byListing] - s.rootWork/2,
		byDiving:    diveShare * s.spent[byDiving],
		byBranching: s.spent[byBranching] + 1,
	}
	for w := range ways {
		if s.isOver[way] || !s.isOver[w] && claims[w] < claims[way] {
			way = w
		}
	}
	return way
}

func (s *stepper) closeGap(budget int) (err error) {
	m, way := s.hull, s.next()
	before := m.work()
	if way != byListing && m.Value > s.rootValue && !s.narrowRoot(m.fixingsAbove(m.Value, s.rootWork/4)) {
		return nil
	}
	canGoOn := true
	switch way {
	case byListing:
		if !s.isOver[byDiving] {
			budget = min(budget, 2*(s.rootWork+s.spent[byListing]))
		}
		canGoOn, err = m.listMore(budget)
	case byDiving:
		canGoOn, err = s.dive()
		m.moveTo(m.root)
	case byBranching:
		canGoOn, err = m.branch()
		s.isOver[byDiving] = s.isOver[byDiving] || !canGoOn
		m.moveTo(m.root)
	}
	s.spent[way] += m.work() - before
	s.isOver[way] = !canGoOn && !m.solver.Stopped()
	s.isOver[byListing] = s.isOver[byListing] || !s.isOver[byBranching] && m.hasOutrunListing()
	return err
}

func (s *stepper) dive() (canGoOn bool, err error) {
	m := s.hull
	value := m.Value
	err = m.dive(s.dives, m.work()+4*s.rootWork+s.spent[byDiving])
	s.dives++
	if m.Value > value {
		s.dives = 0
	}
	return s.dives < maxVainDives, err
}

func (s *stepper) Fixings(value float64) []Fixing {
	return s.hull.fixingsAbove(value, s.hull.stepLimit/4)
}

func (s *stepper) Cuts() (cuts []linear.Form) {
	m := s.hull
	for b := range m.best.results {
		block := &m.blocks[b]
		for _, nth := range block.open {
			cut, heaviest := m.cutOf(b, nth), 0.0
			form := linear.Form{Index: cut.Index, Coefs: cut.Coef, Constant: cut.Constant}
			for _, w := range block.copies[nth][len(block.items):] {
				form.Add(w, m.best.column[w])
				heaviest = max(heaviest, -m.best.column[w])
			}
			// Terms that the prices hardly count, as under a slack max-min, give a row that only misleads the LP.
			if heaviest > tolerance.Violated*floats.Norm(form.Coefs, math.Inf(1)) {
				cuts = append(cuts, form.Scaled(1/heaviest))
			}
		}
	}
	return cuts
}
