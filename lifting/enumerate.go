package lifting

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// Limits on the work of the methods that enumerate.
const (
	MaxSeeds  = 100_000 // seeds and splits, for Cuts and Hull
	MaxPoints = 200_000 // integer points, for FaceDimension
)

// ErrTooLarge says that a set is past MaxSeeds or MaxPoints.
var ErrTooLarge = errors.New("the set is too large to enumerate")

// active lists the variables that can move the argument.
func (set *Set) active() []int {
	var active []int
	for i, coef := range set.coef {
		if coef != 0 && set.box.Lower[i] < set.box.Upper[i] {
			active = append(active, i)
		}
	}
	return active
}

// seeds yields every seed, step and split.
func (set *Set) seeds() (iter.Seq[Seed], error) {
	active, steps := set.active(), 0.0
	for _, i := range active {
		if !set.box.Continuous[i] {
			steps += set.box.Upper[i] - set.box.Lower[i]
		}
	}
	if count := steps * math.Pow(2, float64(len(active)-1)); count > MaxSeeds {
		return nil, fmt.Errorf("%w: it has %.3g seeds and splits, and the limit is %d", ErrTooLarge, count, MaxSeeds)
	}
	return func(yield func(Seed) bool) {
		for at, s := range active {
			others := slices.Delete(slices.Clone(active), at, at+1)
			for step := 1.0; !set.box.Continuous[s] && step <= set.box.Upper[s]-set.box.Lower[s]; step++ {
				for split := range 1 << len(others) {
					seed := Seed{Variable: s, Step: set.box.Lower[s] + step}
					for bit, i := range others {
						if split>>bit&1 == 1 {
							seed.AtUpper = append(seed.AtUpper, i)
						}
					}
					if !yield(seed) {
						return
					}
				}
			}
		}
	}, nil
}

// Cuts lists the distinct inequalities of the given families (all three if none
// is given) over every seed and split. Of several derivations of one inequality
// it keeps the first that is proven a facet, or else the first.
func (set *Set) Cuts(families ...Family) ([]Cut, error) {
	seeds, err := set.seeds()
	if err != nil {
		return nil, err
	}
	if len(families) == 0 {
		families = []Family{SinglePhase, TwoPhaseI, TwoPhaseII}
	}
	var cuts []Cut
	seen := map[string]int{}
	for _, family := range families {
		for seed := range seeds {
			cut, err := set.Cut(family, seed)
			if err != nil {
				continue // this family has no finite cut for this seed
			}
			key := cut.fingerprint()
			if at, found := seen[key]; !found {
				seen[key] = len(cuts)
				cuts = append(cuts, cut)
			} else if cuts[at].Facet == "" && cut.Facet != "" {
				cuts[at] = cut
			}
		}
	}
	return cuts, nil
}

// fingerprint is equal for cuts that agree to about ten digits of their largest number.
func (c Cut) fingerprint() string {
	numbers := append([]float64{c.Constant}, c.Coef...)
	// The odd factors keep round numbers away from the boundaries between two keys.
	_, exponent := math.Frexp(1.2345 * max(slices.Max(numbers), -slices.Min(numbers)))
	key := strconv.AppendInt(nil, int64(exponent), 10)
	for _, number := range numbers {
		key = strconv.AppendInt(append(key, ' '), int64(math.Round(math.Ldexp(number, -exponent)*9876543211)), 36)
	}
	return string(key)
}

// Hull returns the inequalities (10) that, with the bounds, describe the convex
// hull of a set with one integer variable (Proposition 2.4).
func (set *Set) Hull() ([]Cut, error) {
	if active := set.active(); len(active) != 1 || set.box.Continuous[active[0]] {
		return nil, errors.New("the complete hull is known only for one integer variable")
	}
	return set.Cuts(SinglePhase)
}

// Dimension is the dimension of the set's convex hull. A facet has one less.
func (set *Set) Dimension() int {
	dimension := 1
	for i := range set.coef {
		if set.box.Lower[i] < set.box.Upper[i] {
			dimension++
		}
	}
	return dimension
}

// points yields every integer point of the box, in one reused slice.
func (set *Set) points() (iter.Seq[[]float64], error) {
	count := 1.0
	for i := range set.coef {
		count *= set.box.Upper[i] - set.box.Lower[i] + 1
	}
	if slices.Contains(set.box.Continuous, true) || count > MaxPoints {
		return nil, fmt.Errorf("%w: it needs integer variables and at most %d points", ErrTooLarge, MaxPoints)
	}
	return func(yield func([]float64) bool) {
		x := slices.Clone(set.box.Lower)
		for yield(x) {
			i := 0
			for ; i < len(x) && x[i] == set.box.Upper[i]; i++ {
				x[i] = set.box.Lower[i]
			}
			if i == len(x) {
				return
			}
			x[i]++
		}
	}, nil
}

// tightTolerance is the slack, relative to the numbers in a cut, up to which a point lies on it.
const tightTolerance = tolerance.Tie

// FaceDimension is the dimension of the face that the cut defines, from the rank
// of the integer points on it: -1 if there is none. A cut that some point
// violates is an error.
func (set *Set) FaceDimension(cut Cut) (int, error) {
	if len(cut.Coef) != len(set.coef) {
		return 0, fmt.Errorf("the cut has %d coefficients for %d variables", len(cut.Coef), len(set.coef))
	}
	points, err := set.points()
	if err != nil {
		return 0, err
	}
	scale := math.Abs(cut.Constant)
	for i, coef := range cut.Coef {
		scale += math.Abs(coef) * max(-set.box.Lower[i], set.box.Upper[i])
	}
	// On the face w is affine in x, so the rank of the rows (1, x) decides.
	var rows []float64
	for x := range points {
		value := set.Value(x)
		if !finite(value) {
			continue
		}
		slack, noise := cut.At(x)-value, tightTolerance*max(scale, 0.1)
		if slack < -noise {
			return 0, fmt.Errorf("the cut is not valid: it is violated by %g at %v", -slack, x)
		}
		if slack <= noise {
			rows = append(rows, 1)
			for i := range x {
				rows = append(rows, x[i]-set.box.Lower[i])
			}
		}
	}
	if len(rows) == 0 {
		return -1, nil
	}
	var svd mat.SVD
	if width := len(set.coef) + 1; !svd.Factorize(mat.NewDense(len(rows)/width, width, rows), mat.SVDNone) {
		return 0, errors.New("the singular value decomposition did not converge")
	}
	return svd.Rank(tolerance.Cancelled) - 1, nil
}
