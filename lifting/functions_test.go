package lifting

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// normalCase is a seed of a set in normal form, with the paper's symbols spelled out.
type normalCase struct {
	a, mu  []float64
	s      int
	k, rho float64
	s0, s1 []int
	g      func(float64) float64
	set    *Set
	seed   Seed
}

func newNormalCase(f func(float64) float64, a, mu []float64, seed Seed) normalCase {
	c := normalCase{a: a, mu: mu, s: seed.Variable, k: seed.Step, s1: seed.AtUpper, seed: seed}
	base := 0.0
	for i := range a {
		if slices.Contains(c.s1, i) {
			base += a[i] * mu[i]
		} else if i != c.s {
			c.s0 = append(c.s0, i)
		}
	}
	c.g = func(z float64) float64 { return f(z + base) }
	c.rho = c.g(c.k*a[c.s]) - c.g((c.k-1)*a[c.s])
	c.set = must(NewNormalSet(FuncOf(f), a, mu))
	return c
}

func randomNormalData(rng *rand.Rand, maxUpper int) (a, mu []float64, seed Seed) {
	for range 2 + rng.IntN(4) {
		a = append(a, float64(1+rng.IntN(12))/4)
		mu = append(mu, float64(1+rng.IntN(maxUpper)))
	}
	return a, mu, randomSeed(rng, must(NewNormalSet(Exp{}, a, mu)))
}

func randomConcave(rng *rand.Rand) func(float64) float64 {
	centre := 8 * rng.Float64()
	return []func(float64) float64{
		func(z float64) float64 { return 1 - math.Exp(-z/4) },
		func(z float64) float64 { return -(z - centre) * (z - centre) },
		func(z float64) float64 { return min(0, centre-z) },
	}[rng.IntN(3)]
}

// p is the objective of the lifting problem (12').
func (c normalCase) p(delta, j float64) float64 {
	return c.g(delta+j*c.a[c.s]) - c.rho*(j-c.k) - c.g(c.k*c.a[c.s])
}

func (c normalCase) maxOverSeed(delta, from, to float64) float64 {
	best := math.Inf(-1)
	for j := from; j <= to; j++ {
		best = max(best, c.p(delta, j))
	}
	return best
}

// secondPhase solves (21), (22), (47) or their mirror images by enumeration.
func (c normalCase) secondPhase(delta, sign float64, items []int, from, to float64) float64 {
	if len(items) == 0 {
		return c.maxOverSeed(delta, from, to)
	}
	i, best := items[0], math.Inf(-1)
	zeta := c.maxOverSeed(sign*c.a[i], 0, c.mu[c.s])
	for copies := 0.0; copies <= c.mu[i]; copies++ {
		best = max(best, c.secondPhase(delta+sign*copies*c.a[i], sign, items[1:], from, to)-copies*zeta)
	}
	return best
}

func (c normalCase) atLeast(items []int, size float64) []int {
	return slices.DeleteFunc(slices.Clone(items), func(i int) bool { return c.a[i] < size })
}

func TestEachClosedFormEqualsItsLiftingProblemByEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	const far = 60 // stands in for an infinite bound of the seed
	refused := 0
	for range 1500 {
		a, mu, seed := randomNormalData(rng, 3)
		c := newNormalCase(randomConcave(rng), a, mu, seed)
		l := must(c.set.Lifting(seed))
		d, muS := float64(rng.IntN(80))/8, mu[c.s]
		requireNear(t, "rho", l.Rho(), c.rho)
		for _, delta := range []float64{d, -d} {
			requireNear(t, "zeta", l.Zeta(delta), c.maxOverSeed(delta, 0, muS))
			requireNear(t, "Z", l.Z(delta), c.maxOverSeed(delta, -far, far))
		}
		large0 := c.atLeast(c.s0, c.k*a[c.s])
		large1 := c.atLeast(c.s1, (muS-c.k+1)*a[c.s])
		requireNear(t, "eta lower", l.EtaLower(-d), c.secondPhase(-d, 1, large0, 0, muS))
		requireNear(t, "eta upper", l.EtaUpper(-d), c.secondPhase(-d, 1, c.s0, 0, far))
		requireNear(t, "phi upper", l.PhiUpper(d), c.secondPhase(d, -1, c.s1, -far, muS))

		if eta, err := l.Eta(); c.k == 1 || len(large0) == len(c.s0) {
			requireNear(t, "eta", must(eta, err)(-d), c.secondPhase(-d, 1, c.s0, 0, muS))
		} else if refused++; err == nil || !strings.Contains(err.Error(), "Proposition 4.10") {
			t.Fatalf("eta outside its conditions gave %v", err)
		}
		if phi, err := l.Phi(); c.k == muS || len(large1) == len(c.s1) {
			requireNear(t, "phi", must(phi, err)(d), c.secondPhase(d, -1, c.s1, 0, muS))
		} else if err == nil || !strings.Contains(err.Error(), "Theorem 4.20") {
			t.Fatalf("phi outside its conditions gave %v", err)
		}
	}
	if refused == 0 {
		t.Error("no case fell outside Proposition 4.10")
	}
}

func requireSubadditive(t *testing.T, name string, f func(float64) float64, x, y float64) {
	t.Helper()
	if sum, joint := f(x)+f(y), f(x+y); !(sum >= joint || near(sum, joint)) {
		t.Fatalf("%s(%v) + %s(%v) = %v < %v", name, x, name, y, sum, joint)
	}
}

func TestLiftingFunctionsAreSubadditiveWhereThePaperSays(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for range 5000 {
		a, mu, seed := randomNormalData(rng, 3)
		l := must(newNormalCase(randomConcave(rng), a, mu, seed).set.Lifting(seed))
		x, y := 8*rng.Float64(), 8*rng.Float64()
		for _, sign := range []float64{1, -1} {
			requireSubadditive(t, "Z", l.Z, sign*x, y)
			requireSubadditive(t, "Z", l.Z, sign*x, -y)
			requireSubadditive(t, "zeta", l.Zeta, sign*x, sign*y)
		}
		requireSubadditive(t, "eta lower", l.EtaLower, -x, -y)
		requireSubadditive(t, "eta upper", l.EtaUpper, -x, -y)
		requireSubadditive(t, "phi upper", l.PhiUpper, x, y)
		if eta, err := l.Eta(); err == nil {
			requireSubadditive(t, "eta", eta, -x, -y)
		}
		if phi, err := l.Phi(); err == nil {
			requireSubadditive(t, "phi", phi, x, y)
		}
	}
}

func randomSequences(rng *rand.Rand, n int) (b, v []float64) {
	length, end := 3*rng.Float64(), rng.NormFloat64()
	for range n {
		b = append(b, length)
		v = append(v, end-length)
		length *= rng.Float64()
		end += 0.3 * rng.Float64()
	}
	return b, v
}

func TestOmegaChiAndTheirBarredFormsAreSubadditive(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 10))
	for range 5000 {
		b, v := randomSequences(rng, 1+rng.IntN(4))
		tau := 1 + rng.IntN(3)
		family := must(NewSubadditive(randomConcave(rng), rng.Float64(), tau, b, v))
		m, gamma := 1+rng.IntN(5), rng.IntN(tau)
		x, y := 6*rng.Float64(), 6*rng.Float64()
		requireSubadditive(t, "chi", family.Chi, x, y)
		requireSubadditive(t, "omega", family.Omega, -x, -y)
		requireSubadditive(t, "chi bar", must(family.ChiBar(m, gamma)), x, y)
		requireSubadditive(t, "omega bar", must(family.OmegaBar(m, gamma)), -x, -y)
	}
	if _, err := NewSubadditive(math.Sqrt, 1, 1, []float64{1, 2}, []float64{0, 0}); err == nil {
		t.Error("a rising b was accepted")
	}
	if _, err := NewSubadditive(math.Sqrt, 1, 1, []float64{2, 1}, []float64{0, 0}); err == nil {
		t.Error("a falling b + v was accepted")
	}
}

func TestProposition2_4HullInterpolatesTheIntegerPoints(t *testing.T) {
	f := func(z float64) float64 { return -(z - 1.3) * (z - 1.3) }
	cuts := must(must(NewNormalSet(FuncOf(f), []float64{1}, []float64{3})).Hull())
	for x := 0.0; x <= 3; x += 0.125 {
		least := math.Inf(1)
		for _, cut := range cuts {
			least = min(least, cut.At([]float64{x}))
		}
		below := math.Floor(x)
		requireNear(t, "hull", least, f(below)+(x-below)*(f(below+1)-f(below)))
	}
	if _, err := must(NewSubmodularSet(FuncOf(f), []float64{1, 2})).Hull(); err == nil || len(cuts) != 3 {
		t.Errorf("%d cuts for one variable, and %v for two", len(cuts), err)
	}
}
