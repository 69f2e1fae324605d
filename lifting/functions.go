package lifting

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Lifting holds the lifting functions of one seed inequality, in the paper's
// normal form. Its methods are for one goroutine at a time.
type Lifting struct {
	engine Separator
	seed   int
	frame  frame
}

// Lifting returns the lifting functions of a seed.
func (set *Set) Lifting(seed Seed) (*Lifting, error) {
	x, err := set.pointOf(seed)
	if err != nil {
		return nil, err
	}
	point := &Point{}
	point.Reset(set.box, x)
	l := &Lifting{}
	l.engine.Load(&set.term, point)
	for i := range l.engine.inner {
		it := &l.engine.inner[i]
		it.put(it.v == it.hi)
		if int(set.term.Index[it.position]) == seed.Variable {
			l.seed = i
		}
	}
	l.frame, _ = l.engine.seedFrame(l.seed)
	if !finite(l.frame.rho) {
		return nil, ErrNotFinite
	}
	return l, nil
}

// pointOf is the point in the middle of the seed's step, with the rest on their bounds.
func (set *Set) pointOf(seed Seed) ([]float64, error) {
	s, box := seed.Variable, set.box
	switch {
	case s < 0 || s >= len(set.coef):
		return nil, fmt.Errorf("the seed %d is not a variable of the set", s)
	case set.coef[s] == 0 || box.Continuous[s]:
		return nil, fmt.Errorf("the seed %d must be an integer variable with a nonzero coefficient", s)
	case seed.Step != math.Floor(seed.Step) || !(seed.Step > box.Lower[s] && seed.Step <= box.Upper[s]):
		return nil, fmt.Errorf("the step %v must be a whole number from %v to %v", seed.Step, box.Lower[s]+1, box.Upper[s])
	}
	x := slices.Clone(box.Lower)
	for _, i := range seed.AtUpper {
		if i < 0 || i >= len(x) || i == s {
			return nil, fmt.Errorf("the split names %d, which is the seed or no variable", i)
		}
		x[i] = box.Upper[i]
	}
	x[s] = seed.Step - 0.5
	for i, value := range x {
		if !finite(value) && set.coef[i] != 0 {
			return nil, fmt.Errorf("variable %d cannot be lifted from an infinite bound", i)
		}
	}
	return x, nil
}

func (l *Lifting) at(delta float64, w window) float64 {
	value, _ := l.frame.evaluate(delta, w)
	return value
}

// Rho is the slope of the seed inequality (11).
func (l *Lifting) Rho() float64 { return l.frame.rho }

// Zeta is the exact lifting function (14). It is subadditive on either half-line.
func (l *Lifting) Zeta(delta float64) float64 { return l.at(delta, l.frame.exact()) }

// Z is the upper bound (16) on Zeta. It is subadditive on the whole line.
func (l *Lifting) Z(delta float64) float64 { return l.at(delta, unbounded) }

// EtaLower is the lower bound (43) on eta, for delta <= 0.
func (l *Lifting) EtaLower(delta float64) float64 { return l.restricted(TwoPhaseI, delta, false) }

// EtaUpper is the upper bound (49) on eta, for delta <= 0.
func (l *Lifting) EtaUpper(delta float64) float64 { return l.restricted(TwoPhaseI, delta, true) }

// PhiUpper is the upper bound (69) on phi, for delta >= 0.
func (l *Lifting) PhiUpper(delta float64) float64 { return l.restricted(TwoPhaseII, delta, true) }

// Eta returns the exact second-phase function (21) of type I, for delta <= 0.
// It has a closed form only under Proposition 4.10.
func (l *Lifting) Eta() (func(delta float64) float64, error) {
	return l.exact(TwoPhaseI, "eta has a closed form only if k = 1, or a_i >= k a_s for every i in S0 (Proposition 4.10)")
}

// Phi returns the exact second-phase function (72), (73) of type II, for
// delta >= 0. It has a closed form only under Theorem 4.20.
func (l *Lifting) Phi() (func(delta float64) float64, error) {
	return l.exact(TwoPhaseII, "phi has a closed form only if k = mu_s, or a_i >= (mu_s - k + 1) a_s for every i in S1 (Theorem 4.20)")
}

func (l *Lifting) restricted(family Family, delta float64, relax bool) float64 {
	first := l.engine.firstPhase(&l.frame, family)
	return l.second(l.engine.restrictedPhase(&l.frame, first, l.seed, math.Abs(delta), relax), delta)
}

func (l *Lifting) exact(family Family, condition string) (func(float64) float64, error) {
	if !l.hasClosedForm(family) {
		return nil, errors.New(condition)
	}
	return func(delta float64) float64 {
		return l.second(l.engine.secondPhase(&l.frame, family, l.seed, math.Abs(delta)), delta)
	}, nil
}

// second evaluates a second-phase function. It is NaN on the wrong half-line,
// and for sets with a continuous variable, which have no second phase.
func (l *Lifting) second(p phase, delta float64) float64 {
	if delta*p.sign > 0 || l.engine.hasContinuous {
		return math.NaN()
	}
	w, _ := p.window(math.Abs(delta))
	return l.at(delta, w)
}

func (l *Lifting) hasClosedForm(family Family) bool {
	first := l.engine.firstPhase(&l.frame, family)
	return first.atEnd || !l.engine.leavesOut(first, l.seed)
}

// facetProof names the result that proves the family's cut a facet, if any does.
func (l *Lifting) facetProof(family Family) string {
	s, fr := &l.engine, &l.frame
	if s.hasContinuous {
		return ""
	}
	// Up to these sizes the bounds of the seed do not matter to a lifting problem.
	risingRoom, fallingRoom := -fr.lo*fr.size, (fr.hi+1)*fr.size
	rising, falling := s.largest(false, l.seed), s.largest(true, l.seed)
	switch {
	case family == SinglePhase && rising <= risingRoom && falling <= fallingRoom:
		return "Corollary 3.4"
	case family == TwoPhaseI && l.hasClosedForm(family):
		return "Theorem 4.13"
	case family == TwoPhaseI && falling <= fallingRoom+l.totalRunSize(family):
		return "Theorem 4.14"
	case family == TwoPhaseII && l.hasClosedForm(family):
		return "Theorem 4.20"
	case family == TwoPhaseII && rising <= risingRoom+l.totalRunSize(family):
		return "Theorem 4.19"
	}
	return ""
}

func (l *Lifting) totalRunSize(family Family) float64 {
	total := 0.0
	for _, r := range l.engine.listRuns(&l.frame, l.engine.firstPhase(&l.frame, family), l.seed, false, math.MaxFloat64) {
		total += r.count * r.size
	}
	return total
}
