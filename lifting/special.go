package lifting

import (
	"fmt"
	"slices"
)

// NewNormalSet is the paper's set (1): w <= f(a'x), x integer, 0 <= x <= upper.
func NewNormalSet(f Func, a, upper []float64) (*Set, error) { return shiftedSet(f, 0, a, upper) }

func shiftedSet(f Func, offset float64, a, upper []float64) (*Set, error) {
	if len(a) != len(upper) {
		return nil, fmt.Errorf("%d coefficients but %d upper bounds", len(a), len(upper))
	}
	variables := make([]Variable, len(a))
	for i := range a {
		variables[i] = Variable{Coef: a[i], Upper: upper[i]}
	}
	return NewSet(f, offset, variables)
}

// NewSubmodularSet is w <= f(a'x) over binary x (82).
func NewSubmodularSet(f Func, a []float64) (*Set, error) {
	return NewNormalSet(f, a, slices.Repeat([]float64{1}, len(a)))
}

// NewKnapsackSet is the mixed-integer knapsack set (3): w <= min(0, b - a'x).
func NewKnapsackSet(a []float64, b float64, upper []float64) (*Set, error) {
	return shiftedSet(Kink{Left: 0, Right: -1}, -b, a, upper)
}

// NewConicSet is the mixed-integer polyhedral conic set (4): w <= -|b - a'x|.
func NewConicSet(a []float64, b float64, upper []float64) (*Set, error) {
	return shiftedSet(Kink{Left: 1, Right: -1}, -b, a, upper)
}

// TwoRowSet is v <= b1 - a1'x, v <= b2 - a2'x (section 5.2). It is the knapsack
// set in w = v - b2 + a2'x, and the two have the same faces (Proposition 5.2).
type TwoRowSet struct {
	Knapsack *Set
	a2       []float64
	b2       float64
}

// NewTwoRowSet builds the set for integer x with 0 <= x <= upper.
func NewTwoRowSet(a1 []float64, b1 float64, a2 []float64, b2 float64, upper []float64) (*TwoRowSet, error) {
	if len(a1) != len(a2) {
		return nil, fmt.Errorf("the rows have %d and %d coefficients", len(a1), len(a2))
	}
	difference := make([]float64, len(a1))
	for i := range a1 {
		difference[i] = a1[i] - a2[i]
	}
	knapsack, err := NewKnapsackSet(difference, b1-b2, upper)
	if err != nil {
		return nil, err
	}
	return &TwoRowSet{Knapsack: knapsack, a2: slices.Clone(a2), b2: b2}, nil
}

// Translate turns a cut of the knapsack set into v <= Constant + Coef'x.
func (set *TwoRowSet) Translate(cut Cut) Cut {
	cut.Constant += set.b2
	cut.Coef = slices.Clone(cut.Coef)
	for i, a := range set.a2 {
		cut.Coef[i] -= a
	}
	return cut
}

// Cut lifts a seed of the knapsack set, and translates the result.
func (set *TwoRowSet) Cut(family Family, seed Seed) (Cut, error) {
	cut, err := set.Knapsack.Cut(family, seed)
	if err != nil {
		return Cut{}, err
	}
	return set.Translate(cut), nil
}
