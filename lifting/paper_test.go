package lifting

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var firstSeed = Seed{Variable: 0, Step: 1, AtUpper: []int{3}}

func TestExample3_5FacetBeyondCorollary3_4(t *testing.T) {
	set := must(NewSubmodularSet(FuncOf(func(z float64) float64 { return -math.Exp(3 - z) }), []float64{1, 2, 2, 3}))
	l, rho := must(set.Lifting(firstSeed)), 1-1/math.E
	requireNear(t, "zeta(2) + zeta(-1)", l.Zeta(2)+l.Zeta(-1), math.Exp(-1)-math.Exp(-2))
	requireNear(t, "zeta(1)", l.Zeta(1), rho)
	cut := must(set.Cut(SinglePhase, firstSeed))
	requireCut(t, cut, -1-3*rho, []float64{rho, 2 * rho, 2 * rho, 3 * rho})
	if dimension := must(set.FaceDimension(cut)); cut.Facet != "" || dimension != 4 {
		t.Errorf("proof %q and dimension %d, want none and 4", cut.Facet, dimension)
	}
}

func TestExample4_15ExactEtaDominatesItsUpperBound(t *testing.T) {
	g := func(z float64) float64 { return -math.Exp(-z) }
	set := must(NewSubmodularSet(FuncOf(func(z float64) float64 { return g(z - 6) }), []float64{1, 2, 2, 6}))
	l := must(set.Lifting(firstSeed))
	eta, zeta2 := must(l.Eta()), g(2)-g(0)
	requireNear(t, "eta(-1)", eta(-1), g(1)-zeta2-g(0))
	requireNear(t, "eta(-3)", eta(-3), g(1)-2*zeta2-g(0))
	requireNear(t, "the gain", l.EtaUpper(-6)-eta(-6), math.E+1/math.E-2)
	eta6 := g(-1) - 2*zeta2 - g(1)
	requireCut(t, must(set.Cut(TwoPhaseI, firstSeed)), g(0)+eta6, []float64{g(1) - g(0), zeta2, zeta2, -eta6})
}

func TestExample4_22ChiWithOnePiecePerBlock(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 11))
	for range 500 {
		b, v := randomSequences(rng, 4)
		g := randomConcave(rng)
		epsilon := rng.Float64()
		m := 1 + rng.IntN(3)
		family := must(NewSubadditive(g, epsilon, 1, b, v))
		h := func(z float64) float64 { return g(-z) }
		var start, atStart float64
		var continued func(float64) float64
		for i := range b {
			from, base := start, atStart
			piece := func(delta float64) float64 { return h(delta-from+v[i]) + base - h(v[i]) }
			if i < m {
				continued = piece
			}
			delta := start + rng.Float64()*(b[i]+epsilon)
			requireNear(t, "chi", family.Chi(delta), piece(delta))
			requireNear(t, "chi bar", must(family.ChiBar(m, 0))(delta), continued(delta))
			start += b[i] + epsilon
			atStart = piece(start)
		}
	}
}

func TestExample4_23ChiForTheKnapsackFunction(t *testing.T) {
	const epsilon, sigma, tau, m = 1.0, 0.3, 3, 2
	b := []float64{2.5, 1.5, 0.5}
	family := must(NewSubadditive(func(z float64) float64 { return min(0, z) }, epsilon, tau, b, []float64{-2.8, -1.8, -0.8}))
	start := 0.0
	for i, length := range b {
		drops := float64(i * tau)
		requireNear(t, "before B", family.Chi(start+length/2), -drops*(epsilon-sigma))
		for piece := 0.0; piece < tau; piece++ {
			from := start + length + piece*epsilon
			requireNear(t, "flat part", family.Chi(from+0.2), -(drops+piece)*(epsilon-sigma))
			requireNear(t, "falling part", family.Chi(from+0.7), -drops*(epsilon-sigma)-(from+0.7)+start+length+(piece+1)*sigma)
		}
		start += length + tau*epsilon
		if i+1 == m {
			requireNear(t, "chi bar", must(family.ChiBar(m, tau-1))(start+4), family.Chi(start)-4)
		}
	}
}

func TestExample5_1SinglePhaseFacetIsNoTwoPhaseCut(t *testing.T) {
	set := must(NewSubmodularSet(Exp{Scale: 1}, []float64{1, 2, 2, 3}))
	rho := math.Exp(-3) - math.Exp(-4)
	want := []float64{rho, 2 * rho, 2 * rho, 3 * rho}
	is87 := func(cut Cut) bool { return slices.EqualFunc(cut.Coef, want, near) }
	twoPhase := must(set.Cuts(TwoPhaseI, TwoPhaseII))
	if !slices.ContainsFunc(must(set.Cuts(SinglePhase)), is87) || len(twoPhase) == 0 || slices.ContainsFunc(twoPhase, is87) {
		t.Error("(87) should be a single-phase cut and no two-phase cut")
	}
}

// assemble builds a cut from its coefficients on x_i for S0 and on mu_i - x_i for S1.
func (c normalCase) assemble(constant, seed float64, onS0, onS1 func(a float64) float64) (float64, []float64) {
	coef := make([]float64, len(c.a))
	coef[c.s] = seed
	for _, i := range c.s0 {
		coef[i] = onS0(c.a[i])
	}
	for _, i := range c.s1 {
		coef[i] = -onS1(c.a[i])
		constant -= coef[i] * c.mu[i]
	}
	return constant, coef
}

// expand lists the sizes of the items, each mu_i times, largest first.
func (c normalCase) expand(items []int) []float64 {
	var sizes []float64
	for _, i := range items {
		sizes = append(sizes, slices.Repeat([]float64{c.a[i]}, int(c.mu[i]))...)
	}
	slices.Sort(sizes)
	slices.Reverse(sizes)
	return sizes
}

func TestTwoPhaseCutsEqualShiProkopyevZeng84And85(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 12))
	// exchange gives up size against the largest items, starting at the point whose value is h(0).
	exchange := func(h func(float64) float64, items []float64, size float64) float64 {
		total, marginals := 0.0, 0.0
		for _, item := range items {
			marginals = marginals + h(item) - h(0)
			total += item
			if total > size {
				break
			}
		}
		return h(total-size) - marginals - h(0)
	}
	for range 2000 {
		a, mu, seed := randomNormalData(rng, 1)
		c := newNormalCase(randomConcave(rng), a, mu, seed)
		g := c.g
		constant, coef := c.assemble(g(0), c.rho, func(a float64) float64 { return g(a) - g(0) },
			func(a float64) float64 { return exchange(g, c.expand(append(c.s0, c.s)), a) })
		requireCut(t, must(c.set.Cut(TwoPhaseI, seed)), constant, coef)

		down := func(z float64) float64 { return g(a[c.s] - z) }
		constant, coef = c.assemble(g(0), c.rho,
			func(a float64) float64 { return exchange(down, c.expand(append(slices.Clone(c.s1), c.s)), a) },
			func(a float64) float64 { return down(a) - down(0) })
		requireCut(t, must(c.set.Cut(TwoPhaseII, seed)), constant, coef)
	}
}

// randomKnapsack places b so that theta = (k - 1) a_s + sigma, as section 5.2.2 requires.
func randomKnapsack(rng *rand.Rand) (c normalCase, b, sigma float64) {
	a, mu, seed := randomNormalData(rng, 3)
	sigma = a[seed.Variable] * (0.05 + 0.9*rng.Float64())
	b = (seed.Step-1)*a[seed.Variable] + sigma
	for _, i := range seed.AtUpper {
		b += a[i] * mu[i]
	}
	c = newNormalCase(func(z float64) float64 { return min(0, b-z) }, a, mu, seed)
	c.set = must(NewKnapsackSet(a, b, mu))
	return c, b, sigma
}

func fractionOf(x float64) float64 { return x - math.Floor(x) }

// mir is the textbook rounding of a'x + w <= theta, divided by a_s, solved for w <= 0.
func (c normalCase) mir(sigma float64) (constant float64, coef func(float64) float64) {
	as := c.a[c.s]
	f0 := sigma / as
	return as * (1 - f0) * (c.k - 1), func(a float64) float64 {
		return -as * (1 - f0) * (math.Floor(a/as) + max(0, fractionOf(a/as)-f0)/(1-f0))
	}
}

func TestSinglePhaseKnapsackCutEqualsMIR89(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 13))
	for range 2000 {
		c, _, sigma := randomKnapsack(rng)
		rhs, mir := c.mir(sigma)
		constant, coef := c.assemble(rhs, mir(c.a[c.s]), mir, func(a float64) float64 { return mir(-a) })
		requireCut(t, must(c.set.Cut(SinglePhase, c.seed)), constant, coef)
	}
}

func TestTwoPhaseKnapsackCutsEqualPack90To91AndCover92To93(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 14))
	forms := map[int]int{}
	for range 3000 {
		c, _, sigma := randomKnapsack(rng)
		rhs, mir := c.mir(sigma)
		as, muS := c.a[c.s], c.mu[c.s]
		theta, steps := (c.k-1)*as+sigma, muS-c.k+1

		large := c.atLeast(c.s0, c.k*as)
		// Claim 5.4: each unit of x_s that the freed capacity admits costs sigma, and each large item k sigma.
		second := func(a float64) float64 {
			best, items := math.Inf(-1), c.expand(large)
			for taken, total := 0, 0.0; ; taken++ {
				for units := 0.0; units < 60; units++ {
					load := total + units*as
					best = max(best, min(0, theta+a-load)+load-(float64(taken)*c.k+units)*sigma-rhs)
				}
				if taken == len(items) {
					return best
				}
				total += items[taken]
			}
		}
		form := 90
		if c.k == 1 || len(large) == len(c.s0) {
			second = func(a float64) float64 { return c.secondPhase(-a, 1, c.s0, 0, muS) }
			form = 91
		}
		pack := func(a float64) float64 {
			if a < c.k*as {
				return mir(a)
			}
			return c.k*sigma - a
		}
		constant, coef := c.assemble(rhs, sigma-as, pack, second)
		requireCut(t, must(c.set.Cut(TwoPhaseI, c.seed)), constant, coef)
		forms[form]++

		large = c.atLeast(c.s1, steps*as)
		cover := func(a float64) float64 { return min(mir(-a), steps*(as-sigma)) }
		second = func(a float64) float64 { return c.secondPhase(a, -1, large, -60, muS) }
		form = 92
		if c.k == muS || len(large) == len(c.s1) {
			second = func(a float64) float64 { return c.secondPhase(a, -1, c.s1, 0, muS) }
			form = 93
		}
		constant, coef = c.assemble(rhs, sigma-as, second, cover)
		requireCut(t, must(c.set.Cut(TwoPhaseII, c.seed)), constant, coef)
		forms[form]++
	}
	if min(forms[90], forms[91], forms[92], forms[93]) < 100 {
		t.Errorf("too few cases of some inequality: %v", forms)
	}
}

func TestRemark5_3SinglePhaseConicCutEqualsConicMIR(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 15))
	for range 2000 {
		c, b, sigma := randomKnapsack(rng)
		as := c.a[c.s]
		f := sigma / as
		// Atamtürk and Narayanan: sum phi(a_i / a_s) x_i - phi(theta / a_s) <= |a'x - theta| / a_s.
		phi := func(a float64) float64 {
			n := math.Floor(a)
			if a-n < f {
				return (1-2*f)*n - (a - n)
			}
			return (1-2*f)*n + (a - n) - 2*f
		}
		onX := func(a float64) float64 { return -as * phi(a/as) }
		constant, coef := c.assemble(as*phi(c.k-1+f), onX(as), onX, func(a float64) float64 { return onX(-a) })
		requireCut(t, must(must(NewConicSet(c.a, b, c.mu)).Cut(SinglePhase, c.seed)), constant, coef)

		negated := make([]float64, len(c.a))
		for i, a := range c.a {
			negated[i] = -a
		}
		twoRow := must(NewTwoRowSet(c.a, b, negated, -b, c.mu))
		requireCut(t, must(twoRow.Cut(SinglePhase, c.seed)), constant, coef)
	}
}
