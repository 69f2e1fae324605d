package branchprice

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/finish"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// stepper runs the method in steps: first the bound, and then whichever way
// to close the gap has had the least work.
type stepper struct {
	master     *master.Master
	reporter   *finish.Reporter
	enumerator *finish.Enumerator
	brancher   *finish.Brancher
	allowed    Finishes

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

func (s *stepper) Suitability() float64 { return s.master.Suitability() }

func (s *stepper) Close() error { return s.master.CloseLP() }

func (s *stepper) Step(turn schedule.Turn) (findings schedule.Findings, err error) {
	m := s.master
	m.Value = max(m.Value, turn.Value)
	s.reporter.Propose = turn.Propose
	s.brancher.NodeLimit = s.brancher.Nodes + turn.Nodes
	work, nodes := m.Work(), s.brancher.Nodes
	hasRoot := s.rootSteps > 0 && (!m.AtRoot.IsUnfinished || s.rootSteps >= maxRootSteps)
	if hasRoot {
		findings, err = s.stepOnGap(turn.Budget)
	} else {
		findings, err = s.stepOnRoot(turn)
	}
	findings.Bound = m.Bound
	findings.Work = m.Work() - work
	findings.Nodes = s.brancher.Nodes - nodes
	findings.Bytes = s.bytes()
	if !math.IsInf(m.Bound, 1) {
		findings.Cuts[schedule.Hull] = len(m.Links.Terms)
	}
	return findings, err
}

func (s *stepper) isDone() bool { return s.reporter.IsProven() || !slices.Contains(s.isOver[:], false) }

// bytes estimates the memory that the method holds.
func (s *stepper) bytes() int {
	const perNonzero, perEntry = 64, 100
	return perNonzero*s.master.Whole.Nonzeros() + perEntry*s.master.LP.Entries + s.enumerator.Bytes() + s.brancher.Bytes()
}

func (s *stepper) stepOnRoot(turn schedule.Turn) (findings schedule.Findings, err error) {
	m := s.master
	s.rootSteps++
	if s.rootSteps > 1 {
		err = m.ResumeRoot()
	} else {
		s.rootValue = math.Inf(-1)
		if m.Whole.IsSeparable() || s.narrowRoot(nil) {
			err = m.RelaxRoot(turn.Incumbent, turn.IsFirst)
		}
	}
	if errors.Is(err, master.ErrLongColumns) {
		s.rootSteps = 0
		return schedule.Findings{Deferred: m.StepLimit, State: schedule.Resting}, nil
	}
	if m.Solver.Stopped() { // a resumed solve starts the root again
		s.rootSteps = 0
		return findings, err
	}
	s.rootWork = m.Work()
	isFarOff := s.raiseBudget()
	s.isOver[byListing] = m.RootDuals.Results == nil || !s.allowed.List
	s.isOver[byDiving] = !s.allowed.Branch || !m.CanSolveNodes()
	s.isOver[byBranching] = s.isOver[byDiving] || m.IsSymmetric()
	findings.Note = fmt.Sprintf("after %d pricing rounds", m.Rounds)
	switch {
	case s.isDone():
		findings.State = schedule.Done
	case isFarOff && !s.IsStronger():
		findings.State = schedule.Resting // long columns converge slowly, and cuts serve them well
	}
	return findings, err
}

// narrowRoot returns false if no point exceeds Value.
func (s *stepper) narrowRoot(fixings []schedule.Fixing) bool {
	s.rootValue = s.master.Value
	return s.master.NarrowRoot(fixings)
}

// IsStronger holds for identical blocks. An LP splits everything evenly among them, and the solver's symmetry handling would make them differ.
func (s *stepper) IsStronger() bool { return s.master.IsSymmetric() && s.master.Suitability() == 1 }

// raiseBudget lets a root that is far from its bound go on, and reports whether it will.
// The scheduler decides when the next step is affordable.
func (s *stepper) raiseBudget() (goesOn bool) {
	if !s.master.IsRootFarOff() {
		return false
	}
	if s.rootSteps < maxRootSteps {
		s.master.DoubleBudget()
	}
	return s.master.AtRoot.IsUnfinished
}

func (s *stepper) stepOnGap(budget int) (findings schedule.Findings, err error) {
	m := s.master
	value := m.Value
	err = s.closeGap(budget)
	if s.isDone() {
		findings.State = schedule.Done
	}
	if findings.State == schedule.Done || m.Value > value {
		findings.Note = fmt.Sprintf("after listing %d columns and %d nodes", s.enumerator.Columns, s.brancher.Nodes)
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
	m, way := s.master, s.next()
	before := m.Work()
	if way != byListing && m.Value > s.rootValue && !s.narrowRoot(m.FixingsAbove(m.Value, s.rootWork/4)) {
		return nil
	}
	canGoOn := true
	switch way {
	case byListing:
		if !s.isOver[byDiving] {
			budget = min(budget, 2*(s.rootWork+s.spent[byListing]))
		}
		canGoOn, err = s.enumerator.ListMore(budget)
	case byDiving:
		canGoOn, err = s.dive()
	case byBranching:
		canGoOn, err = s.brancher.Branch(budget)
		s.isOver[byDiving] = s.isOver[byDiving] || !canGoOn
	}
	s.spent[way] += m.Work() - before
	s.isOver[way] = !canGoOn && !m.Solver.Stopped()
	s.isOver[byListing] = s.isOver[byListing] || !s.isOver[byBranching] && s.enumerator.IsOutrun()
	return err
}

func (s *stepper) dive() (canGoOn bool, err error) {
	m := s.master
	value := m.Value
	err = s.brancher.Dive(s.dives, m.Work()+4*s.rootWork+s.spent[byDiving])
	s.dives++
	if m.Value > value {
		s.dives = 0
	}
	return s.dives < maxVainDives, err
}

func (s *stepper) Fixings(value float64) []schedule.Fixing {
	return s.master.FixingsAbove(value, s.master.StepLimit/4)
}

func (s *stepper) Cuts() []linear.Form { return s.master.Cuts() }
