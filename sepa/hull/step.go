package hull

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// stepper runs the method in steps: first the bound, and then whichever way
// to close the gap has had the least work.
type stepper struct {
	*Method
	rootSteps int
	rootValue float64 // for which the root was last narrowed
	rootWork  int
	spent     [ways]int
	isOver    [ways]bool
	dives     int // since the last that found a point
}

const maxRootSteps = 8

// The ways to close the gap.
const (
	byListing = iota
	byDiving
	byBranching
	ways
)

func (s *stepper) Close() error { return s.closeLP() }

func (s *stepper) Step(turn method.Turn) (findings method.Findings, err error) {
	before := s.work()
	s.Value = max(s.Value, turn.Value)
	found := func(x []float64) error {
		findings.Points = append(findings.Points, x)
		return nil
	}
	if s.rootSteps > 0 && (!s.tree.atRoot.isUnfinished || s.rootSteps == maxRootSteps) {
		err = s.closeGap(turn.Budget, found)
	} else {
		err = s.relax(turn)
		if errors.Is(err, errLongPatterns) {
			s.rootSteps = 0
			return method.Findings{Bound: s.Bound, Work: s.work() - before, Forgone: s.stepLimit, State: method.Resting}, nil
		}
		findings.Note = fmt.Sprintf("after %d pricing rounds", s.Rounds)
		if s.tree.atRoot.isUnfinished {
			findings.State = method.Resting // long patterns converge slowly, and cuts serve them well
		}
	}
	if !slices.Contains(s.isOver[:], false) || s.Solved() {
		findings.State = method.Done
	}
	if findings.Note == "" && (findings.State == method.Done || findings.Points != nil) {
		findings.Note = fmt.Sprintf("after listing %d patterns and %d nodes", s.Patterns, s.tree.nodes)
	}
	findings.Bound, findings.Work = s.Bound, s.work()-before
	findings.Bytes = 64*s.whole.Nonzeros() + 1000*s.Patterns + s.tableBytes + 100*s.master.entries + 8*len(s.tree.open)*len(s.master.lhs)
	return findings, err
}

func (s *stepper) relax(turn method.Turn) (err error) {
	if s.rootSteps++; s.rootSteps > 1 {
		err = s.resumeRoot()
	} else if s.rootValue = math.Inf(-1); s.whole.IsSeparable() || s.narrowRoot(nil) {
		err = s.relaxRoot(turn.Incumbent, turn.IsFirst)
	}
	s.rootWork = s.work()
	cannotBranch := !s.canBranch()
	isSymmetric := slices.ContainsFunc(s.blocks, func(b block) bool { return len(b.open) > 1 && len(b.items) > 0 })
	s.isOver = [ways]bool{s.best.quotes == nil || !s.settings.List, cannotBranch, cannotBranch || isSymmetric}
	return err
}

// narrowRoot returns false, with the bound lowered, if no point exceeds Value.
func (s *stepper) narrowRoot(fixings []Fixing) bool {
	var changes []change
	for _, f := range fixings {
		changes = append(changes, change{f.Column, f.At, f.At})
	}
	box, isOpen := s.narrowed(s.root, changes...)
	if s.rootValue = s.Value; !isOpen {
		s.Bound = min(s.Bound, s.Value)
		return false
	}
	s.root = box
	s.moveTo(box)
	return true
}

// next is the way whose turn it is. Listing has a head start, since it ends most solves at once.
func (s *stepper) next() (way int) {
	const diveShare = 8 // dives get one part in this many
	claims := [ways]int{s.spent[byListing] - s.rootWork/2, diveShare * s.spent[byDiving], s.spent[byBranching] + 1}
	for w := range ways {
		if s.isOver[way] || !s.isOver[w] && claims[w] < claims[way] {
			way = w
		}
	}
	return way
}

func (s *stepper) closeGap(budget int, found func([]float64) error) (err error) {
	way, before, value, ok := s.next(), s.work(), s.Value, true
	if way != byListing && s.Value > s.rootValue && !s.narrowRoot(s.fixingsAbove(s.Value, s.rootWork/4)) {
		return nil
	}
	switch way {
	case byListing:
		if !s.isOver[byDiving] {
			budget = min(budget, 2*(s.rootWork+s.spent[byListing]))
		}
		ok, err = s.listMore(budget, found)
	case byDiving:
		err = s.dive(s.dives, s.work()+4*s.rootWork+s.spent[byDiving], found)
		if s.dives++; s.Value > value {
			s.dives = 0
		}
		ok = s.dives < 10
	case byBranching:
		ok, err = s.branch(found)
		s.isOver[byDiving] = s.isOver[byDiving] || !ok
	}
	if way != byListing {
		s.moveTo(s.root)
	}
	s.spent[way], s.isOver[way] = s.spent[way]+s.work()-before, !ok
	return err
}

// Fixings holds back if the solver has not accepted the point by which the root was narrowed.
func (s *stepper) Fixings(value float64) []Fixing {
	if s.rootValue > value+model.Slack(model.Gap, value) {
		return nil
	}
	return s.fixingsAbove(value, s.stepLimit/4)
}

func (s *stepper) Cuts() (cuts []linear.Form) {
	const negligible = 1e-5
	for b := 0; b < len(s.best.quotes); b++ {
		block := &s.blocks[b]
		for _, nth := range block.open {
			cut, heaviest := s.cutOf(b, nth), 0.0
			form := linear.Form{Index: cut.Index, Coefs: cut.Coef, Constant: cut.Constant}
			for _, w := range block.copies[nth][len(block.items):] {
				form.Add(w, s.best.column[w])
				heaviest = max(heaviest, -s.best.column[w])
			}
			// Terms that the prices hardly count, as under a slack max-min, give a row that only misleads the LP.
			if heaviest > negligible*floats.Norm(form.Coefs, math.Inf(1)) {
				cuts = append(cuts, form.Scaled(1/heaviest))
			}
		}
	}
	return cuts
}
