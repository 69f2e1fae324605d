package sepa_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// subsetRegression chooses at most that many of the features.
func subsetRegression(features, chosen int, spelling string, most float64) *sparse {
	s := &sparse{rng: rand.New(rand.NewPCG(1, 61)), spelling: spelling, mostOpen: chosen, prices: make([]float64, features)}
	for gate := range features {
		s.amounts = append(s.amounts, amount{lower: -most, upper: most, gate: gate})
	}
	truth := scaledBy(0.5, s.normals(chosen+2))
	for range 3 * features {
		row := s.normals(features)
		for i := range features - 1 {
			row[i+1] += row[i] / 2
		}
		s.loss.terms = append(s.loss.terms, bowlTerm{bowl: squareBowl, weight: 1, coefs: row, shift: 2*s.rng.NormFloat64() - dot(truth, row)})
	}
	s.writeAmounts()
	s.writeLoss(s.addColumn(-inf, inf, 1))
	return s
}

// leastSquaresOfThree solves the normal equations of every triple.
func leastSquaresOfThree(s *sparse) float64 {
	best, n := inf, len(s.amounts)
	data, target := mat.NewDense(len(s.loss.terms), 3, nil), mat.NewVecDense(len(s.loss.terms), nil)
	for triple := range n * n * n {
		i, j, k := triple/n/n, triple/n%n, triple%n
		if i >= j || j >= k {
			continue
		}
		for row, t := range s.loss.terms {
			data.SetRow(row, []float64{t.coefs[i], t.coefs[j], t.coefs[k]})
			target.SetVec(row, -t.shift)
		}
		var coefs, misses mat.VecDense
		if coefs.SolveVec(data, target) == nil {
			misses.MulVec(data, &coefs)
			misses.SubVec(&misses, target)
			best = min(best, mat.Dot(&misses, &misses))
		}
	}
	return best
}

func TestEverySpellingOfASwitchIsSolvedByTheTreeInFewNodes(t *testing.T) {
	t.Parallel()
	const features, triples = 24, 2024
	for _, c := range []struct {
		spelling string
		most     float64
	}{{"big M", 10}, {"big M", 1e4}, {"indicator", 10}, {"indicator", inf}, {"SOS1", 10}, {"SOS1", inf}, {"cardinality", 10}, {"cardinality", inf}} {
		s := subsetRegression(features, 3, c.spelling, c.most)
		o := solveText(t, s.cip(), "limits/time=20")
		o.requireBy(t, "concavetree", leastSquaresOfThree(s))
		if nodes := o.Methods["concavetree"].Nodes; nodes > triples/10 {
			t.Errorf("%v took %d nodes", c, nodes)
		}
	}
}

func TestAmountsHaveTheSameNodesOnAnyNumberOfThreads(t *testing.T) {
	t.Parallel()
	for _, s := range []*sparse{subsetRegression(40, 8, "big M", 10), mediaPlan(60, missBowl), leastHoldings(36)} {
		one, three := solveText(t, s.cip()), solveText(t, s.cip(), "separating/concave/threads=3")
		if a, b := one.Methods["concavetree"].Nodes, three.Methods["concavetree"].Nodes; a != b || a < 100 || one.Primal != three.Primal {
			t.Errorf("%d nodes and %v on one thread, but %d and %v on three", a, one.Primal, b, three.Primal)
		}
	}
}

func TestAQuadraticWithNoDecisionStaysWithSCIP(t *testing.T) {
	t.Parallel()
	variables := declare("continuous x 0 -5 5", "continuous y 0 -5 5", "binary unrelated 1 0 1", freeT)
	if o := solveText(t, model(variables, "[nonlinear] <c>: -2*<x>^2-2*<x>*<y>-<y>^2+<x>-<t> >= 0;")); o.Terms != 0 {
		t.Errorf("%d terms", o.Terms)
	}
}

// closestPoint is integer least squares about a target anywhere in the lattice's span.
func closestPoint(size int) *problem {
	rng := rand.New(rand.NewPCG(1, 62))
	p := &problem{maximize: true, variables: integers(20, make([]float64, size)...)}
	centre := make([]float64, size)
	for i := range centre {
		centre[i] = 7 + 6*rng.Float64()
	}
	var squares []expr
	for range 2 * size {
		coefs := make([]float64, size)
		for i := range coefs {
			coefs[i] = math.Round(100*rng.NormFloat64()) / 100
		}
		squares = append(squares, pow(affine(coefs, 1, -dot(coefs, centre)), 2))
	}
	p.variables = append(p.variables, variable{lower: -inf, upper: inf, objective: 1})
	p.relations = []relation{{rhs: inf, linear: unit(size, -1), nonlinear: new(times(-1, add(squares...)))}}
	return p
}

func TestTheLatticeAgreesWithTheTreeAndObeysItsSwitch(t *testing.T) {
	t.Parallel()
	text := closestPoint(28).cip()
	byTree := solveText(t, text, "relaxing/concavelattice/freq=-1")
	byTree.requireBy(t, "concavetree", byTree.Primal)
	solveText(t, text).requireBy(t, "concavelattice", byTree.Primal)
	if o := solveText(t, text, "relaxing/concavetree/freq=-1", "limits/nodes=1"); o.Methods["concavelattice"].Nodes > 0 {
		t.Errorf("it ran without the tree: %+v", o.Methods)
	}
}

// BenchmarkAmounts reports the time with each mechanism, and without it.
func BenchmarkAmounts(b *testing.B) {
	for _, c := range []struct{ name, text, off string }{
		{"best subset", subsetRegression(60, 8, "big M", 10).cip(), "relaxing/concavetree/amounts=FALSE"},
		{"media plan", mediaPlan(60, missBowl).cip(), "relaxing/concavetree/lifted=FALSE"},
		{"least holdings", leastHoldings(44).cip(), "relaxing/concavetree/count=FALSE"},
		{"closest point", closestPoint(44).cip(), "relaxing/concavelattice/freq=-1"},
	} {
		b.Run(c.name, func(b *testing.B) {
			with := timeSolve(b, c.text, "cip")
			without := solveText(b, c.text, c.off, "limits/time=30")
			b.ReportMetric(without.Seconds/with.Seconds, "times-faster")
		})
	}
}

// mediaPlan chooses a quarter of the channels, each of which reaches a few audiences.
func mediaPlan(channels int, f bowl) *sparse {
	s := &sparse{rng: rand.New(rand.NewPCG(1, 63)), spelling: "big M", mostOpen: channels / 4, prices: make([]float64, channels)}
	for gate := range channels {
		s.amounts = append(s.amounts, amount{lower: 0.5, upper: 8, gate: gate})
	}
	for range 3 * channels {
		s.loss.terms = append(s.loss.terms, s.drawAudience(f, false))
	}
	s.rows = []mixedRow{{onAmounts: slices.Repeat([]float64{1}, channels), limit: 0.75 * float64(channels)}}
	s.writeAmounts()
	s.writeLoss(s.addColumn(-inf, inf, 1))
	return s
}

// requireFewerNodes solves by the tree, with and without a mechanism that must save at least two nodes in three.
func requireFewerNodes(t *testing.T, text, off string) outcome {
	t.Helper()
	with, without := solveText(t, text), solveText(t, text, off)
	with.requireBy(t, "concavetree", without.Primal)
	if a, b := with.Methods["concavetree"].Nodes, without.Methods["concavetree"].Nodes; 3*a > b {
		t.Errorf("%d nodes, and %d with %s", a, b, off)
	}
	return with
}

// The root is vertical where an audience is not reached, and the tree must still close such a leaf.
func TestLiftedCutsOverAmountsSaveNodesAndKeepTheOptimum(t *testing.T) {
	t.Parallel()
	for _, f := range []bowl{missBowl, logisticBowl, logBowl, rootBowl} {
		s := mediaPlan(16, f)
		o := requireFewerNodes(t, s.cip(), "relaxing/concavetree/lifted=FALSE")
		if optimum, _ := s.optimum(); math.Abs(o.Primal-optimum) > 1e-6*max(1, math.Abs(optimum)) {
			t.Errorf("%s: %v, want %v", f.name, o.Primal, optimum)
		}
	}
}

// leastHoldings is a portfolio of nearly independent assets, whose least holdings leave room for about twelve and a half.
func leastHoldings(assets int) *sparse {
	s := &sparse{rng: rand.New(rand.NewPCG(1, 64)), spelling: "big M", mostOpen: assets, prices: make([]float64, assets)}
	for gate := range assets {
		s.amounts = append(s.amounts, amount{lower: s.between(0.078, 0.083), upper: 0.4, gate: gate})
		s.loss.terms = append(s.loss.terms, bowlTerm{bowl: squareBowl, weight: s.between(100, 110), coefs: unit(gate, 1)})
	}
	for range 4 {
		s.loss.terms = append(s.loss.terms, bowlTerm{bowl: squareBowl, weight: 0.01, coefs: s.normals(assets)})
	}
	s.rows = []mixedRow{{onAmounts: slices.Repeat([]float64{1}, assets), limit: 1, isEquation: true}}
	s.writeAmounts()
	s.writeLoss(s.addColumn(-inf, inf, 1))
	return s
}

func TestASplitOfTheCountSavesNodesAmongLeastHoldings(t *testing.T) {
	t.Parallel()
	requireFewerNodes(t, leastHoldings(36).cip(), "relaxing/concavetree/count=FALSE")
}
