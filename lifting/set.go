package lifting

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Variable is one x_i of a [Set]. Either bound may be infinite.
type Variable struct {
	Coef         float64
	Lower, Upper float64
	Continuous   bool
}

// Set is {(w, x): w <= f(offset + a'x), x within its bounds}. The paper's normal
// form has positive coefficients and zero lower bounds; other sets are shifted
// and complemented into it, and their cuts come back in their own variables.
type Set struct {
	term Term
	box  Box
	coef []float64 // by variable
}

// NewSet checks and copies its arguments. f must be concave over the range of
// offset + a'x on the box, which NewSet cannot check.
func NewSet(f Func, offset float64, variables []Variable) (*Set, error) {
	if f == nil || !finite(offset) {
		return nil, errors.New("a set needs a function and a finite offset")
	}
	set := &Set{}
	index := make([]int32, len(variables))
	for i, v := range variables {
		if !v.Continuous {
			v.Lower, v.Upper = math.Ceil(v.Lower), math.Floor(v.Upper)
		}
		if !finite(v.Coef) {
			return nil, fmt.Errorf("variable %d has the coefficient %v", i, v.Coef)
		}
		if !(v.Lower <= v.Upper) || math.IsInf(v.Lower, 1) || math.IsInf(v.Upper, -1) {
			return nil, fmt.Errorf("variable %d has no value between its bounds", i)
		}
		index[i] = int32(i)
		set.coef = append(set.coef, v.Coef)
		set.box.Lower = append(set.box.Lower, v.Lower)
		set.box.Upper = append(set.box.Upper, v.Upper)
		set.box.Continuous = append(set.box.Continuous, v.Continuous)
	}
	set.term = NewTerm(f, offset, index, set.coef)
	set.term.F = set.flattenEnds(f)
	return set, nil
}

// flattenEnds replaces f by a short chord where it is vertical at an end of its
// range, as a root is. No integer point lies under the chord, and beside such an
// end a rounding error in the argument would be a large error in f.
func (set *Set) flattenEnds(f Func) Func {
	if len(set.term.Coef) == 0 || slices.Contains(set.box.Continuous, true) {
		return f
	}
	lo, hi := set.term.Range(set.box)
	if math.Abs(lo) < roundoff*(hi-lo) && finite(hi) && math.IsInf(f.Slope(0), 1) {
		lo = 0
	}
	width := 0.001 * math.Abs(set.term.Coef[len(set.term.Coef)-1])
	flat := Continued{F: f, Lo: math.Inf(-1), Hi: math.Inf(1)}
	if finite(lo) && finite(f.Value(lo)) && math.IsInf(f.Slope(lo), 1) {
		flat.SlopeLo = (f.Value(lo+width) - f.Value(lo)) / width
		flat.Lo = lo + width
	}
	if finite(hi) && finite(f.Value(hi)) && math.IsInf(f.Slope(hi), -1) {
		flat.SlopeHi = (f.Value(hi) - f.Value(hi-width)) / width
		flat.Hi = hi - width
	}
	if !finite(flat.Lo) && !finite(flat.Hi) {
		return f
	}
	return flat
}

// Value is f(offset + a'x), the largest w that the set allows at x.
func (set *Set) Value(x []float64) float64 { return set.term.F.Value(set.term.Argument(x)) }

// Seed names a seed inequality (11) and a split of the other variables.
type Seed struct {
	Variable int     // s
	Step     float64 // k: the seed inequality is tight at x_s = k - 1 and x_s = k
	AtUpper  []int   // the variables lifted from their upper bound: S1 in normal form
}

// Cut is the inequality w <= Constant + Coef'x.
type Cut struct {
	Constant float64
	Coef     []float64
	Family   Family
	Seed     Seed
	// Facet names the result of the paper that proves the cut a facet. It is
	// empty when none applies; the cut may be a facet all the same.
	Facet string
}

// At is the right-hand side at x.
func (c Cut) At(x []float64) float64 {
	value := c.Constant
	for i, coef := range c.Coef {
		value += coef * x[i]
	}
	return value
}

// ErrNotFinite says that f, or a coefficient, was infinite or undefined.
var ErrNotFinite = errors.New("the cut has a coefficient that is not finite")

// Cut lifts the seed inequality with the given family.
func (set *Set) Cut(family Family, seed Seed) (Cut, error) {
	if family < SinglePhase || family > TwoPhaseII {
		return Cut{}, fmt.Errorf("%v is not a lifted family", family)
	}
	l, err := set.Lifting(seed)
	if err != nil {
		return Cut{}, err
	}
	if family != SinglePhase && l.engine.hasContinuous {
		return Cut{}, errors.New("two-phase lifting needs every variable to be integer")
	}
	byPosition := make([]float64, len(set.term.Index))
	constant, ok := l.engine.liftDense(family, l.seed, byPosition)
	if !ok {
		return Cut{}, ErrNotFinite
	}
	seed.AtUpper = slices.Clone(seed.AtUpper)
	cut := Cut{Constant: constant, Coef: make([]float64, len(set.coef)), Family: family, Seed: seed, Facet: l.facetProof(family)}
	for position, variable := range set.term.Index {
		cut.Coef[variable] = byPosition[position]
	}
	return cut, nil
}

// Separate returns the cut with the least right-hand side at x among those that
// the rule finds in the given lifted families (all three if none is given). It
// cuts off every w above cut.At(x).
func (set *Set) Separate(x []float64, rule Rule, families ...Family) (Cut, error) {
	if len(x) != len(set.coef) {
		return Cut{}, fmt.Errorf("the point has %d values for %d variables", len(x), len(set.coef))
	}
	if len(families) == 0 {
		families = []Family{SinglePhase, TwoPhaseI, TwoPhaseII}
	}
	var point Point
	point.Reset(set.box, x)
	engine := Separator{Rule: rule}
	engine.Load(&set.term, &point)
	best, least := SinglePhase, math.Inf(1)
	for _, family := range families {
		if family < SinglePhase || family > TwoPhaseII {
			return Cut{}, fmt.Errorf("%v is not a lifted family", family)
		}
		if rhs := engine.Search(family); rhs < least {
			best, least = family, rhs
		}
	}
	if math.IsInf(least, 1) {
		return Cut{}, errors.New("no lifted cut exists at this point")
	}
	return set.Cut(best, engine.chosenSeed(best))
}

// chosenSeed translates the result of a search into the term's own variables.
func (s *Separator) chosenSeed(family Family) Seed {
	best := &s.best[family]
	atUpperBound := map[int32]bool{}
	for _, column := range s.term.Index {
		atUpperBound[column] = s.point.place[column] == atUpper
	}
	for i, it := range s.inner {
		atUpperBound[s.term.Index[it.position]] = i != best.seed && best.high[i] == (s.term.Coef[it.position] > 0)
	}
	position := s.inner[best.seed].position
	seed := Seed{Variable: int(s.term.Index[position])}
	_, seed.Step = s.seedFrame(best.seed)
	if s.term.Coef[position] < 0 {
		seed.Step = 1 - seed.Step
	}
	for column, upper := range atUpperBound {
		if upper {
			seed.AtUpper = append(seed.AtUpper, int(column))
		}
	}
	slices.Sort(seed.AtUpper)
	return seed
}
