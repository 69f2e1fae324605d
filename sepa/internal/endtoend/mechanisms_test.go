package endtoend

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/scipcc/scipcc/readers"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

const noTree = "relaxing/concavetree/freq=-1"

var mechanisms = []string{
	"separating/concave/summed=FALSE", "separating/concave/adaptive=FALSE",
	"separating/concave/seeds=0", "separating/concave/moves=0", "constraints/concave/dominance=FALSE",
	"constraints/concave/cardinality=FALSE", "constraints/concave/shrink=FALSE", "heuristics/concavesearch/freq=-1",
}

// bestSubset maximises over the subsets of n items, given each one's sums of the items' vectors.
func bestSubset(vectors [][]float64, worth func(count int, sums []float64) float64) float64 {
	best, sums := -generate.Inf, make([]float64, len(vectors[0]))
	for subset := range uint(1) << len(vectors) {
		clear(sums)
		for i, vector := range vectors {
			for j := 0; subset>>i&1 == 1 && j < len(vector); j++ {
				sums[j] += vector[j]
			}
		}
		best = max(best, worth(bits.OnesCount(subset), sums))
	}
	return best
}

func sharedVariableCase(t *testing.T, seed uint64) (readers.Data, float64) {
	t.Helper()
	if seed%2 == 0 {
		d := utility(t, 13, 8, seed)
		d.Budget = 0.45
		var vectors [][]float64
		for i, payoff := range d.Payoff {
			vectors = append(vectors, append([]float64{d.Cost[i]}, payoff...))
		}
		return d, bestSubset(vectors, func(_ int, sums []float64) (worth float64) {
			for j, z := range sums[1:] {
				worth -= d.Probability[j] * math.Expm1(-z/d.RiskTolerance)
			}
			return map[bool]float64{true: worth, false: -generate.Inf}[sums[0] <= d.Budget]
		})
	}
	rng := rand.New(rand.NewPCG(seed, 3))
	d := &readers.Capture{Beta: []float64{0.5, 2, 12}[seed%3], Alpha: 1, Sites: 4, Attraction: make([][]float64, 12)}
	vectors := make([][]float64, 12)
	for range 20 {
		d.Weight = append(d.Weight, 1+rng.Float64())
		d.Rival = append(d.Rival, -2)
		for site := range vectors {
			d.Attraction[site] = append(d.Attraction[site], -9*rng.Float64())
			vectors[site] = append(vectors[site], math.Exp(d.Beta*(d.Attraction[site][len(vectors[site])]+2)))
		}
	}
	return d, bestSubset(vectors, func(count int, sums []float64) (worth float64) {
		for n, z := range sums {
			worth += d.Weight[n] * z / (1 + z)
		}
		return map[bool]float64{true: worth, false: -generate.Inf}[count == d.Sites]
	})
}

func TestSharedVariableModelsAgreeWithEnumerationWithEachMechanismOnAndOff(t *testing.T) {
	t.Parallel()
	summed, found := 0, 0
	for seed := range uint64(14) {
		data, optimum := sharedVariableCase(t, seed)
		solveData(t, data).require(t, optimum)
		o := solveData(t, data, noTree)
		o.require(t, optimum)
		summed += o.SummedCuts
		found += o.SearchSolutions
		for _, off := range mechanisms {
			// Without the search, a wrong cut or fixing has no incumbent to hide behind.
			solveData(t, data, off, "heuristics/concavesearch/freq=-1").require(t, optimum)
			solveData(t, data, off, "heuristics/concavesearch/freq=-1", noTree).require(t, optimum)
		}
	}
	if summed == 0 || found == 0 {
		t.Errorf("%d summed cuts and %d solutions from the search", summed, found)
	}
}

// With beta = 12 the coefficients span 25 orders of magnitude. Cuts that were valid
// but as wide made the LP lose the optimum, and noise broke the original constraints.
func TestWildlyScaledTermsAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	for _, start := range []uint64{5, 605} {
		for seed := start; seed < start+150; seed += 6 {
			data, optimum := sharedVariableCase(t, seed)
			for _, option := range []string{"separating/concave/moves=0", "single-phase", "tangents"} {
				solveData(t, data, option, "heuristics/concavesearch/freq=-1").require(t, optimum)
			}
		}
	}
}

func TestDominanceAndTheCardinalityRowActInPresolving(t *testing.T) {
	t.Parallel()
	size := func(options ...string) (vars, conss int) {
		s, _ := newSCIP(t, append(options, "relaxing/concavetree/freq=-1")...) // which would cut presolving short
		defer s.Free()
		ok(t, utility(t, 200, 10, 1).Build(s, "test"))
		ok(t, s.Presolve(context.Background()))
		return s.NVars(), len(s.Conss())
	}
	vars, conss := size()
	if allVars, _ := size("constraints/concave/dominance=FALSE"); vars >= allVars {
		t.Errorf("%d variables with dominance, %d without", vars, allVars)
	}
	if _, fewer := size("constraints/concave/cardinality=FALSE"); conss != fewer+1 {
		t.Errorf("%d constraints with the row, %d without", conss, fewer)
	}
}

var utilities = map[string]func(z generate.Expr) generate.Expr{
	"exp":   generate.Saturating,
	"log":   func(z generate.Expr) generate.Expr { return generate.Call("log", generate.Plus(z, 1)) },
	"root":  func(z generate.Expr) generate.Expr { return generate.Pow(z, 0.5) },
	"ratio": func(z generate.Expr) generate.Expr { return generate.Div(z, generate.Plus(z, 1)) },
}

// allocation gives resources to activities. If rich, it also has costs, weighted
// and equality rows, a covering row, and extra stock that can be bought.
func allocation(resources, activities int, f func(generate.Expr) generate.Expr, rich bool, seed uint64) *generate.Problem {
	rng := rand.New(rand.NewPCG(seed, 4))
	p := &generate.Problem{Maximize: true}
	forms := make([][]generate.Expr, activities)
	for i := range resources {
		stock := float64(1 + rng.IntN(2))
		row := generate.Relation{LHS: -generate.Inf, RHS: stock, Linear: make([]float64, i*activities)}
		for j := range activities {
			v, weight := generate.Variable{Upper: stock, Integer: true}, 1.0
			if rich {
				v.Objective, weight = -3*rng.Float64(), float64(1+i%2*rng.IntN(2))
			}
			forms[j] = append(forms[j], generate.Times(-math.Log(1-rng.Float64()), generate.Col(len(p.Variables))))
			p.Variables = append(p.Variables, v)
			row.Linear = append(row.Linear, weight)
		}
		if rich && i%2 == 0 {
			row.LHS = stock
		}
		p.Relations = append(p.Relations, row)
	}
	if rich {
		extra := len(p.Variables)
		p.Variables = append(p.Variables, generate.Variable{Upper: 2, Integer: true, Objective: -4})
		p.Relations[1].Linear = append(append(p.Relations[1].Linear, make([]float64, extra-2*activities)...), -1)
		p.Relations = append(p.Relations, generate.Relation{LHS: 1, RHS: generate.Inf, Linear: append(generate.Unit(activities-1, 1), generate.Unit(activities-1, 1)...)})
	}
	for _, form := range forms {
		p.Relations = append(p.Relations, generate.Relation{RHS: generate.Inf, Linear: generate.Unit(len(p.Variables), -1), Nonlinear: new(f(generate.Add(form...)))})
		p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: float64(1 + rng.IntN(100))})
	}
	return p
}

// enumerateAllocation tries every integer point.
func enumerateAllocation(p *generate.Problem) float64 {
	best, x := -generate.Inf, make([]float64, len(p.Variables))
	var visit func(i int)
	visit = func(i int) {
		if p.Variables[i].Integer {
			for x[i] = 0; x[i] <= p.Variables[i].Upper; x[i]++ {
				visit(i + 1)
			}
			return
		}
		value := 0.0
		for _, r := range p.Relations {
			activity := 0.0
			for column, coef := range r.Linear {
				activity += coef * x[column]
			}
			if r.Nonlinear != nil {
				x[len(r.Linear)-1] = r.Nonlinear.At(x)
			} else if activity < r.LHS || activity > r.RHS {
				return
			}
		}
		for column, v := range p.Variables {
			value += v.Objective * x[column]
		}
		best = max(best, value)
	}
	visit(0)
	return best
}

func TestTheHullMethodAgreesWithEnumerationAndWithCutsAlone(t *testing.T) {
	t.Parallel()
	for name, f := range utilities {
		used := 0
		for seed := range uint64(12) {
			small := allocation(3, 3, f, seed%3 > 0, seed)
			optimum := enumerateAllocation(small)
			for _, option := range []string{"presolving/maxrounds=0", "presolving/maxrounds=-1"} {
				o := solveText(t, small.Cip(), option, "heuristics/concavesearch/freq=-1")
				o.require(t, optimum)
				used += o.Cuts.Hull
			}
		}
		for seed := range uint64(2) {
			medium := allocation(14, 18, f, seed == 0, seed).Cip()
			optimum := solveText(t, medium, "relaxing/concavehull/freq=-1").Primal
			// With less and less effort, more and more of the proof is left to branch-and-cut.
			for _, effort := range []string{"1", "0.02", "0.004"} {
				solveText(t, medium, "relaxing/concavehull/effort="+effort).require(t, optimum)
			}
		}
		if used < 30 {
			t.Errorf("%s: the hull method gave only %d cuts", name, used)
		}
	}
}

// Every activity is near saturation, so the bound is large and many patterns lose little.
func TestListingEndsTheSolveOnAFlatObjective(t *testing.T) {
	t.Parallel()
	text := allocation(40, 20, utilities["exp"], false, 1).Cip()
	o := solveText(t, text, "relaxing/concavehull/branch=false")
	o.requireBy(t, "concavehull", solveText(t, text, "relaxing/concavehull/freq=-1").Primal)
}

func TestBranchAndCutGoesFirstWherePatternsAreTooLongToPrice(t *testing.T) {
	t.Parallel()
	text := allocation(200, 8, utilities["log"], true, 1).Cip()
	o := solveText(t, text, "relaxing/concavetree/freq=-1")
	o.requireBy(t, "branch-and-cut", solveText(t, text, "relaxing/concavehull/freq=-1").Primal)
}

// timeSolve reports SCIP's solving time, which leaves reading out.
func timeSolve(b *testing.B, text, format string, options ...string) outcome {
	b.Helper()
	var o outcome
	for b.Loop() {
		o = solveWith(b, func(s *scipgo.SCIP) { read(b, s, text, format) }, options...)
		if o.status != scipgo.Optimal {
			b.Errorf("status %v", o.status)
		}
	}
	b.ReportMetric(o.Seconds, "solve-s")
	return o
}

func BenchmarkAllocation(b *testing.B) {
	for _, name := range []string{"exp", "log", "root", "ratio"} {
		b.Run(name, func(b *testing.B) { timeSolve(b, allocation(300, 400, utilities[name], false, 1).Cip(), "cip") })
	}
}

// BenchmarkUnhelpfulHull has few terms with long patterns.
func BenchmarkUnhelpfulHull(b *testing.B) {
	for _, frequency := range []string{"0", "-1"} {
		b.Run("freq="+frequency, func(b *testing.B) {
			timeSolve(b, allocation(400, 12, utilities["log"], true, 1).Cip(), "cip", "relaxing/concavehull/freq="+frequency)
		})
	}
}

// BenchmarkSpellings writes one weapon-target model in several ways and formats.
func BenchmarkSpellings(b *testing.B) {
	data := weaponTarget(b, 50, 70)
	optimum := solveData(b, data).Primal
	for _, spelling := range []string{"plain", "epigraph", "equation", "powers", "defined", "bounded"} {
		p := &generate.Problem{}
		for i, available := range data.Available {
			row := generate.Relation{LHS: -generate.Inf, RHS: available, Linear: make([]float64, i*len(data.Value))}
			for range data.Value {
				p.Variables = append(p.Variables, generate.Variable{Upper: generate.Inf, Integer: true})
				row.Linear = append(row.Linear, 1)
			}
			p.Relations = append(p.Relations, row)
		}
		relate := func(e generate.Expr, lhs float64) {
			p.Relations = append(p.Relations, generate.Relation{LHS: lhs, Linear: generate.Unit(len(p.Variables), -1), Nonlinear: &e})
			p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})
		}
		var total []generate.Expr
		for j, value := range data.Value {
			var summands, powers []generate.Expr
			row := generate.Relation{Linear: generate.Unit(len(p.Variables), -1), RHS: map[string]float64{"bounded": generate.Inf}[spelling]}
			for i, kill := range data.Kill {
				x := i*len(data.Value) + j
				row.Linear[x] = -math.Log1p(-kill[j])
				summands = append(summands, generate.Times(-row.Linear[x], generate.Col(x)))
				powers = append(powers, generate.Raise(1-kill[j], generate.Col(x)))
			}
			survives := generate.Call("exp", generate.Add(summands...))
			switch spelling {
			case "powers":
				survives = generate.Mul(powers...)
			case "defined", "bounded":
				survives = generate.Call("exp", generate.Times(-1, generate.Col(len(p.Variables))))
				p.Relations = append(p.Relations, row)
				p.Variables = append(p.Variables, generate.Variable{Upper: generate.Inf})
			}
			total = append(total, generate.Times(value, survives))
			if spelling == "plain" {
				relate(total[j], -generate.Inf)
			}
		}
		if spelling != "plain" {
			relate(generate.Add(total...), map[bool]float64{false: -generate.Inf}[spelling == "equation"])
		}
		for _, format := range []string{"cip", "nl", "osil"} {
			b.Run(spelling+"."+format, func(b *testing.B) { timeSolve(b, p.Text(format), format).require(b, optimum) })
		}
	}
}

func BenchmarkRecognition(b *testing.B) {
	for _, size := range [][2]int{{1000, 100}, {1000, 1000}, {10000, 100}} {
		b.Run(fmt.Sprint(size[0], "x", size[1]), func(b *testing.B) {
			s, plugin := newSCIP(b)
			defer s.Free()
			ok(b, utility(b, size[0], size[1], 1).Build(s, "test"))
			ok(b, s.Transform())
			runtime.GC()
			b.ReportAllocs()
			for b.Loop() {
				_, err := plugin.Inspect()
				ok(b, err)
			}
		})
	}
}
