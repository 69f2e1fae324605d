package endtoend

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
	"gonum.org/v1/gonum/mat"
)

// subsetRegression chooses at most that many of the features.
func subsetRegression(features, chosen int, spelling string, most float64) *generate.Sparse {
	s := &generate.Sparse{Rng: rand.New(rand.NewPCG(1, 61)), Spelling: spelling, MostOpen: chosen, Prices: make([]float64, features)}
	for gate := range features {
		s.Amounts = append(s.Amounts, generate.Amount{Lower: -most, Upper: most, Gate: gate})
	}
	truth := generate.ScaledBy(0.5, s.Normals(chosen+2))
	for range 3 * features {
		row := s.Normals(features)
		for i := range features - 1 {
			row[i+1] += row[i] / 2
		}
		s.Loss.Terms = append(s.Loss.Terms, generate.BowlTerm{Bowl: generate.SquareBowl, Weight: 1, Coefs: row, Shift: 2*s.Rng.NormFloat64() - generate.Dot(truth, row)})
	}
	s.WriteAmounts()
	s.WriteLoss(s.AddColumn(-generate.Inf, generate.Inf, 1))
	return s
}

// leastSquaresOfThree solves the normal equations of every triple.
func leastSquaresOfThree(s *generate.Sparse) float64 {
	best, n := generate.Inf, len(s.Amounts)
	data, target := mat.NewDense(len(s.Loss.Terms), 3, nil), mat.NewVecDense(len(s.Loss.Terms), nil)
	for triple := range n * n * n {
		i, j, k := triple/n/n, triple/n%n, triple%n
		if i >= j || j >= k {
			continue
		}
		for row, t := range s.Loss.Terms {
			data.SetRow(row, []float64{t.Coefs[i], t.Coefs[j], t.Coefs[k]})
			target.SetVec(row, -t.Shift)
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
	}{{"big M", 10}, {"big M", 1e4}, {"indicator", 10}, {"indicator", generate.Inf}, {"SOS1", 10}, {"SOS1", generate.Inf}, {"cardinality", 10}, {"cardinality", generate.Inf}} {
		s := subsetRegression(features, 3, c.spelling, c.most)
		o := solveText(t, s.Cip(), "limits/time=20")
		o.requireBy(t, "concavetree", leastSquaresOfThree(s))
		if nodes := o.Methods["concavetree"].Nodes; nodes > triples/10 {
			t.Errorf("%v took %d nodes", c, nodes)
		}
	}
}

func TestAmountsHaveTheSameNodesOnAnyNumberOfThreads(t *testing.T) {
	t.Parallel()
	for _, s := range []*generate.Sparse{subsetRegression(40, 8, "big M", 10), mediaPlan(60, generate.MissBowl), leastHoldings(36)} {
		one, three := solveText(t, s.Cip()), solveText(t, s.Cip(), "separating/concave/threads=3")
		if a, b := one.Methods["concavetree"].Nodes, three.Methods["concavetree"].Nodes; a != b || a < 100 || one.Primal != three.Primal {
			t.Errorf("%d nodes and %v on one thread, but %d and %v on three", a, one.Primal, b, three.Primal)
		}
	}
}

func TestAQuadraticWithNoDecisionStaysWithSCIP(t *testing.T) {
	t.Parallel()
	variables := declare("continuous x 0 -5 5", "continuous y 0 -5 5", "binary unrelated 1 0 1", freeT)
	if o := solveText(t, generate.Model(variables, "[nonlinear] <c>: -2*<x>^2-2*<x>*<y>-<y>^2+<x>-<t> >= 0;")); o.Terms != 0 {
		t.Errorf("%d terms", o.Terms)
	}
}

// closestPoint is integer least squares about a target anywhere in the lattice's span.
func closestPoint(size int) *generate.Problem {
	rng := rand.New(rand.NewPCG(1, 62))
	p := &generate.Problem{Maximize: true, Variables: generate.Integers(20, make([]float64, size)...)}
	centre := make([]float64, size)
	for i := range centre {
		centre[i] = 7 + 6*rng.Float64()
	}
	var squares []generate.Expr
	for range 2 * size {
		coefs := make([]float64, size)
		for i := range coefs {
			coefs[i] = math.Round(100*rng.NormFloat64()) / 100
		}
		squares = append(squares, generate.Pow(generate.Affine(coefs, 1, -generate.Dot(coefs, centre)), 2))
	}
	p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})
	p.Relations = []generate.Relation{{RHS: generate.Inf, Linear: generate.Unit(size, -1), Nonlinear: new(generate.Times(-1, generate.Add(squares...)))}}
	return p
}

func TestTheLatticeAgreesWithTheTreeAndObeysItsSwitch(t *testing.T) {
	t.Parallel()
	text := closestPoint(28).Cip()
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
		{"best subset", subsetRegression(60, 8, "big M", 10).Cip(), "relaxing/concavetree/amounts=FALSE"},
		{"media plan", mediaPlan(60, generate.MissBowl).Cip(), "relaxing/concavetree/lifted=FALSE"},
		{"least holdings", leastHoldings(44).Cip(), "relaxing/concavetree/count=FALSE"},
		{"closest point", closestPoint(44).Cip(), "relaxing/concavelattice/freq=-1"},
	} {
		b.Run(c.name, func(b *testing.B) {
			with := timeSolve(b, c.text, "cip")
			without := solveText(b, c.text, c.off, "limits/time=30")
			b.ReportMetric(without.Seconds/with.Seconds, "times-faster")
		})
	}
}

// mediaPlan chooses a quarter of the channels, each of which reaches a few audiences.
func mediaPlan(channels int, f generate.Bowl) *generate.Sparse {
	s := &generate.Sparse{Rng: rand.New(rand.NewPCG(1, 63)), Spelling: "big M", MostOpen: channels / 4, Prices: make([]float64, channels)}
	for gate := range channels {
		s.Amounts = append(s.Amounts, generate.Amount{Lower: 0.5, Upper: 8, Gate: gate})
	}
	for range 3 * channels {
		s.Loss.Terms = append(s.Loss.Terms, s.DrawAudience(f, false))
	}
	s.Rows = []generate.MixedRow{{OnAmounts: slices.Repeat([]float64{1}, channels), Limit: 0.75 * float64(channels)}}
	s.WriteAmounts()
	s.WriteLoss(s.AddColumn(-generate.Inf, generate.Inf, 1))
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
	for _, f := range []generate.Bowl{generate.MissBowl, generate.LogisticBowl, generate.LogBowl, generate.RootBowl} {
		s := mediaPlan(16, f)
		o := requireFewerNodes(t, s.Cip(), "relaxing/concavetree/lifted=FALSE")
		if optimum, _ := s.Optimum(); math.Abs(o.Primal-optimum) > 1e-6*max(1, math.Abs(optimum)) {
			t.Errorf("%s: %v, want %v", f.Name, o.Primal, optimum)
		}
	}
}

// leastHoldings is a portfolio of nearly independent assets, whose least holdings leave room for about twelve and a half.
func leastHoldings(assets int) *generate.Sparse {
	s := &generate.Sparse{Rng: rand.New(rand.NewPCG(1, 64)), Spelling: "big M", MostOpen: assets, Prices: make([]float64, assets)}
	for gate := range assets {
		s.Amounts = append(s.Amounts, generate.Amount{Lower: s.Between(0.078, 0.083), Upper: 0.4, Gate: gate})
		s.Loss.Terms = append(s.Loss.Terms, generate.BowlTerm{Bowl: generate.SquareBowl, Weight: s.Between(100, 110), Coefs: generate.Unit(gate, 1)})
	}
	for range 4 {
		s.Loss.Terms = append(s.Loss.Terms, generate.BowlTerm{Bowl: generate.SquareBowl, Weight: 0.01, Coefs: s.Normals(assets)})
	}
	s.Rows = []generate.MixedRow{{OnAmounts: slices.Repeat([]float64{1}, assets), Limit: 1, IsEquation: true}}
	s.WriteAmounts()
	s.WriteLoss(s.AddColumn(-generate.Inf, generate.Inf, 1))
	return s
}

func TestASplitOfTheCountSavesNodesAmongLeastHoldings(t *testing.T) {
	t.Parallel()
	requireFewerNodes(t, leastHoldings(36).Cip(), "relaxing/concavetree/count=FALSE")
}
