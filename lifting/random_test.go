package lifting

import (
	"math"
	"math/rand/v2"
	"testing"
)

// randomFunc draws a function that is concave and finite on [lo, hi].
func randomFunc(rng *rand.Rand, lo, hi float64) (f Func, offset float64) {
	middle := lo + (hi-lo)*rng.Float64()
	switch rng.IntN(10) {
	case 0:
		return Exp{Scale: 0.5 + rng.Float64()}, -lo
	case 1:
		return Log{Scale: 2}, 0.1 - lo
	case 2:
		return Power{Scale: 1, Exponent: 0.2 + 0.7*rng.Float64()}, -lo
	case 3:
		return Power{Scale: -1, Exponent: 2}, -middle
	case 4:
		return Reciprocal{Scale: 3}, 0.5 - lo
	case 5:
		return Kink{Left: 1, Right: -1}, -middle
	case 6:
		return Kink{Left: 0, Right: -1}, -math.Round(middle)
	case 7:
		return Power{Scale: -0.1, Exponent: 3}, -lo
	case 8:
		return Continued{F: Log{Scale: 1}, Lo: 0.5, Hi: math.Inf(1), SlopeLo: 2}, -middle
	}
	return Differentiable{
		F:          func(z float64) float64 { return -math.Log1p(math.Exp(z)) },
		Derivative: func(z float64) float64 { return -1 / (1 + math.Exp(-z)) },
	}, -middle
}

// randomVariables has ties, both signs and shifted bounds.
func randomVariables(rng *rand.Rand) []Variable {
	variables := make([]Variable, 1+rng.IntN(5))
	ties := rng.IntN(3) == 0
	for i := range variables {
		v := Variable{Coef: 0.05 + 2*rng.Float64()*rng.Float64(), Lower: float64(rng.IntN(3) - 1)}
		if ties {
			v.Coef = float64(1+rng.IntN(4)) / 2
		}
		if rng.IntN(3) == 0 {
			v.Coef = -v.Coef
		}
		v.Upper = v.Lower + float64(1+rng.IntN(3))
		variables[i] = v
	}
	return variables
}

func randomSet(t *testing.T, rng *rand.Rand, variables []Variable) *Set {
	t.Helper()
	lo, hi := must(NewSet(Exp{}, 0, variables)).rangeOfArgument()
	f, offset := randomFunc(rng, lo, hi)
	return must(NewSet(f, offset, variables))
}

func (set *Set) rangeOfArgument() (lo, hi float64) { return set.term.Range(set.box) }

func randomSeed(rng *rand.Rand, set *Set) Seed {
	s := rng.IntN(len(set.coef))
	seed := Seed{Variable: s, Step: set.box.Lower[s] + 1 + math.Floor(rng.Float64()*(set.box.Upper[s]-set.box.Lower[s]))}
	for i := range set.coef {
		if i != s && rng.IntN(2) == 0 {
			seed.AtUpper = append(seed.AtUpper, i)
		}
	}
	return seed
}

func randomPoint(rng *rand.Rand, set *Set) []float64 {
	x := make([]float64, len(set.coef))
	for i := range x {
		x[i] = set.box.Lower[i] + (set.box.Upper[i]-set.box.Lower[i])*min(1, max(0, 1.6*rng.Float64()-0.3))
	}
	return x
}

var liftedFamilies = []Family{SinglePhase, TwoPhaseI, TwoPhaseII}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(1, math.Abs(a), math.Abs(b)) }

func requireNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !near(got, want) {
		t.Fatalf("%s = %.15g, want %.15g", what, got, want)
	}
}

func requireCut(t *testing.T, cut Cut, constant float64, coef []float64) {
	t.Helper()
	requireNear(t, cut.Family.String()+" constant", cut.Constant, constant)
	for i := range coef {
		requireNear(t, cut.Family.String()+" coefficient", cut.Coef[i], coef[i])
	}
}

func requireValidAt(t *testing.T, set *Set, cut Cut, x []float64) {
	t.Helper()
	if value, rhs := set.Value(x), cut.At(x); value > rhs && !near(value, rhs) {
		t.Fatalf("%+v cuts off w = %v at %v of %+v", cut, value, x, set)
	}
}
