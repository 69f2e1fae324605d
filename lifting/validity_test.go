package lifting

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEveryFamilyIsValidAndEveryClaimedFacetHasFullRank(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	proofs := map[string]int{}
	for range 6000 {
		set := randomSet(t, rng, randomVariables(rng))
		seed := randomSeed(rng, set)
		for _, family := range liftedFamilies {
			cut := must(set.Cut(family, seed))
			dimension, err := set.FaceDimension(cut)
			if err != nil || cut.Facet != "" && dimension != set.Dimension()-1 {
				t.Fatalf("%+v of %+v: dimension %d, %v", cut, set, dimension, err)
			}
			proofs[cut.Facet]++
		}
	}
	for _, proof := range []string{"", "Corollary 3.4", "Theorem 4.13", "Theorem 4.14", "Theorem 4.19", "Theorem 4.20"} {
		if proofs[proof] < 100 {
			t.Errorf("only %d cuts had the proof %q", proofs[proof], proof)
		}
	}
}

func TestSparseScoreEqualsTheDenseCutAtThePoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var engine Separator
	var point Point
	for range 4000 {
		set := randomSet(t, rng, randomVariables(rng))
		x := randomPoint(rng, set)
		term := set.term
		point.Reset(set.box, x)
		engine.Rule = Rule{Seeds: rng.IntN(3), Moves: rng.IntN(4)}
		engine.Load(&term, &point)
		for _, family := range []Family{SinglePhase, TwoPhaseI, TwoPhaseII, Tangent} {
			rhs := engine.Search(family)
			byPosition := make([]float64, len(x))
			constant, ok := engine.Cut(family, byPosition)
			if !ok {
				t.Fatalf("no %v cut for %+v at %v", family, set, x)
			}
			cut := Cut{Constant: constant, Coef: make([]float64, len(x)), Family: family}
			for position, column := range term.Index {
				cut.Coef[column] = byPosition[position]
			}
			requireNear(t, "score", rhs, cut.At(x))
			for integer := range must(set.points()) {
				requireValidAt(t, set, cut, integer)
			}
			if family != Tangent {
				requireNear(t, "Separate", must(set.Separate(x, engine.Rule, family)).At(x), rhs)
			}
		}
	}
}

func TestThePapersRuleIsTightAtEveryCornerAndMovesNeverHurt(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	improved := 0
	for range 1000 {
		set := randomSet(t, rng, randomVariables(rng))
		corner := slices.Clone(set.box.Lower)
		for _, i := range randomSeed(rng, set).AtUpper {
			corner[i] = set.box.Upper[i]
		}
		x := randomPoint(rng, set)
		for _, family := range liftedFamilies {
			requireNear(t, "cut at a corner", must(set.Separate(corner, Rule{}, family)).At(corner), set.Value(corner))
			paper := must(set.Separate(x, Rule{}, family)).At(x)
			moved := must(set.Separate(x, Rule{Moves: 5}, family)).At(x)
			if moved > paper+1e-9 {
				t.Fatalf("moves raised the right-hand side from %v to %v", paper, moved)
			} else if moved < paper-1e-6 {
				improved++
			}
		}
	}
	if improved == 0 {
		t.Error("moves never helped")
	}
}

func TestContinuousAndHalfBoundedVariablesLiftValidly(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	functions := []Func{Exp{Scale: 1}, Power{Scale: -1, Exponent: 2}, Kink{Left: 1, Right: -2}}
	checked := 0
	for range 3000 {
		variables := randomVariables(rng)
		x := randomPoint(rng, must(NewSet(Exp{}, 0, variables)))
		for i := range variables {
			switch rng.IntN(6) {
			case 0:
				variables[i].Continuous = true
			case 1:
				variables[i].Upper = math.Inf(1)
			case 2:
				variables[i].Lower = math.Inf(-1)
			}
		}
		set := must(NewSet(functions[rng.IntN(3)], rng.NormFloat64(), variables))
		for _, family := range liftedFamilies {
			cut, err := set.Separate(x, Rule{Moves: 3}, family)
			if err != nil {
				continue
			}
			if family != SinglePhase && slices.Contains(set.box.Continuous, true) {
				t.Fatal("a two-phase cut was made for a continuous variable")
			}
			checked++
			y := make([]float64, len(x))
			for range 100 {
				for i, v := range variables {
					y[i] = min(v.Upper, max(v.Lower, x[i]+2*rng.NormFloat64()))
					if !v.Continuous {
						y[i] = math.Round(y[i])
					}
				}
				requireValidAt(t, set, cut, y)
			}
		}
	}
	if checked < 4000 {
		t.Errorf("only %d cuts were checked", checked)
	}
}

func TestCutsAreValidUnderExtremeNumbers(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	functions := []Func{
		Exp{Scale: 1}, FuncOf(func(z float64) float64 { return 1 - math.Exp(-z) }), FuncOf(math.Log1p),
		FuncOf(func(z float64) float64 { return z / (z + 1) }), Power{Scale: 1, Exponent: 0.5}, Power{Scale: -1, Exponent: 2},
		FuncOf(func(z float64) float64 { return min(z, 1000) }),
	}
	for range 20000 {
		a, upper := make([]float64, 2+rng.IntN(4)), []float64{}
		for i := range a {
			a[i] = math.Pow(10, 18*rng.Float64()-9)
			if i > 0 && rng.IntN(4) == 0 {
				a[i] = a[i-1] * float64(1+rng.IntN(2))
			}
			upper = append(upper, []float64{1, 1, 3, 1000, 1e9}[rng.IntN(5)])
		}
		set := must(NewNormalSet(functions[rng.IntN(len(functions))], a, upper))
		seed := randomSeed(rng, set)
		if rng.IntN(2) == 0 {
			seed.Step = min(float64(1+rng.IntN(2)), upper[seed.Variable])
		}
		cut, err := set.Cut(liftedFamilies[rng.IntN(3)], seed)
		if err != nil {
			t.Fatalf("%+v of %+v: %v", seed, set, err)
		}
		x := make([]float64, len(a))
		for range 40 {
			magnitude := math.Abs(cut.Constant)
			for i, mu := range upper {
				x[i] = min(mu, []float64{0, 0, 1, mu, mu, mu - 1, seed.Step, math.Floor(rng.Float64() * mu)}[rng.IntN(8)])
				magnitude += math.Abs(cut.Coef[i] * x[i])
			}
			// The tolerance covers only the rounding of this evaluation itself.
			if value := set.Value(x); value-cut.At(x) > 1e-13*(magnitude+math.Abs(value))+1e-300 {
				t.Fatalf("%+v cuts off %v by %g at %v of %+v", cut, value, value-cut.At(x), x, set)
			}
		}
	}
}

func TestAnInfiniteValueGivesNoCut(t *testing.T) {
	set := must(NewSubmodularSet(Log{Scale: 1}, []float64{1, 2}))
	if _, err := set.Cut(SinglePhase, Seed{Variable: 0, Step: 1}); !errors.Is(err, ErrNotFinite) {
		t.Errorf("log(0) in the seed gave %v", err)
	}
	if _, err := set.Cut(TwoPhaseII, Seed{Variable: 0, Step: 1, AtUpper: []int{1}}); err != nil {
		t.Errorf("a cut that never evaluates log(0) failed: %v", err)
	}
}

func TestBadSetsAndSeedsAreErrors(t *testing.T) {
	for _, v := range []Variable{{Coef: math.NaN(), Upper: 1}, {Coef: 1, Lower: 0.2, Upper: 0.8}, {Coef: 1, Upper: math.NaN()}} {
		if _, err := NewSet(Exp{Scale: 1}, 0, []Variable{v}); err == nil {
			t.Errorf("%+v was accepted", v)
		}
	}
	set := must(NewNormalSet(Exp{Scale: 1}, []float64{1, 0, 2}, []float64{2, 1, math.Inf(1)}))
	for _, seed := range []Seed{{3, 1, nil}, {1, 1, nil}, {0, 0, nil}, {0, 3, nil}, {0, 1.5, nil}, {0, 1, []int{0}}, {0, 1, []int{2}}} {
		if _, err := set.Cut(SinglePhase, seed); err == nil {
			t.Errorf("%+v was accepted", seed)
		}
	}
	if _, err := set.Cuts(); !errors.Is(err, ErrTooLarge) {
		t.Errorf("listing an infinite set gave %v", err)
	}
}

var kernelFuncs = []Func{
	Exp{Scale: 3}, Reciprocal{Scale: 2}, Log{Scale: 2}, Power{Scale: 2, Exponent: 0.5}, Softplus{Scale: 1, Rate: -1, Shift: 2}, Softplus{Scale: 1, Rate: 1},
	Continued{F: Log{Scale: 1}, Lo: 0.5, Hi: math.Inf(1), SlopeLo: 2},
}

func TestVectorKernelsAgreeWithThePortableOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for range 5000 {
		f := kernelFuncs[rng.IntN(len(kernelFuncs))]
		fr := newFrame(f, 0.1+math.Pow(10, 4*rng.Float64()-1), 0.01+rng.Float64(), -float64(1+rng.IntN(3)), float64(rng.IntN(3)))
		w := []window{unbounded, fr.exact(), {lo: -1, hi: -1, shift: 2, credit: 0.3}}[rng.IntN(3)]
		sizes := make([]float64, rng.IntN(14)+60*rng.IntN(2))
		for i := range sizes {
			sizes[i] = math.Pow(10, 6*rng.Float64()-3)
		}
		sign := float64(1 - 2*rng.IntN(2))
		got := slices.Repeat([]float64{7}, len(sizes)+4)
		want := slices.Repeat([]float64{7}, len(sizes)+4)
		fr.liftAll(got, sizes, sign, w)
		fr.liftPortable(want, sizes, sign, w)
		for i := range got {
			bothOverflow := !(got[i] > -1e300) && !(want[i] > -1e300)
			if tolerance := 1e-11*(math.Abs(want[i])+math.Abs(fr.value)) + 1e-14; !bothOverflow && !(math.Abs(got[i]-want[i]) <= tolerance) {
				t.Fatalf("%+v %+v: entry %d of %v is %v, want %v", fr, w, i, sizes, got[i], want[i])
			}
		}
	}
}

func denseCase(n int) (*Term, Box, []float64) {
	rng := rand.New(rand.NewPCG(7, 7))
	index := make([]int32, n)
	coef := make([]float64, n)
	x := make([]float64, n)
	for i := range n {
		index[i], coef[i] = int32(i), 0.5*rng.Float64()
		if i < 12 {
			x[i] = min(1, 1.5*rng.Float64())
		}
	}
	term := NewTerm(Exp{Scale: 1}, 0, index, coef)
	return &term, Box{make([]float64, n), slices.Repeat([]float64{1}, n), make([]bool, n)}, x
}

func TestSeparationDoesNotAllocate(t *testing.T) {
	term, box, x := denseCase(200)
	engine := Separator{Rule: Rule{Seeds: 3, Moves: 3}}
	coef := make([]float64, len(x))
	var point Point
	allocations := testing.AllocsPerRun(10, func() {
		point.Reset(box, x)
		engine.Load(term, &point)
		for family := SinglePhase; family <= Tangent; family++ {
			engine.Search(family)
			engine.Cut(family, coef)
		}
	})
	if allocations > 0 {
		t.Errorf("%v allocations per round", allocations)
	}
}

func BenchmarkSeparateDenseTerm(b *testing.B) {
	term, box, x := denseCase(1000)
	var engine Separator
	var point Point
	point.Reset(box, x)
	coef := make([]float64, len(x))
	for _, term.F = range kernelFuncs {
		term.Offset = 1
		b.Run(fmt.Sprintf("%T", term.F), func(b *testing.B) {
			for b.Loop() {
				engine.Load(term, &point)
				engine.Search(SinglePhase)
				engine.Cut(SinglePhase, coef)
			}
		})
	}
}
