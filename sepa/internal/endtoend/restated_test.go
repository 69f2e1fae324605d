package endtoend

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// detection saturates, and is concave so that every formulation can write it.
var detection = generate.Graph{
	Points: []float64{0, 0.5, 1, 1.5, 2, 64},
	Starts: []float64{0, 0.5, 0.75, 0.875, 0.9375},
	Ends:   []float64{0.5, 0.75, 0.875, 0.9375, 0.9375},
}

// byHand writes the graph as a sum of abs, which needs no restating.
var byHand = generate.Formulation{Name: "by hand", Write: func(t *generate.Tabulator) {
	z := generate.Affine(t.Input, 1, t.Shift)
	parts := []generate.Expr{generate.Times(t.Slope(0), z)}
	for k := 1; k < len(t.Starts); k++ {
		past := generate.Plus(z, -t.Points[k])
		parts = append(parts, generate.Times((t.Slope(k)-t.Slope(k-1))/2, generate.Add(past, generate.Call("abs", past))))
	}
	t.Relations = append(t.Relations, generate.Relation{RHS: generate.Inf, Linear: generate.Unit(t.W, -1), Nonlinear: new(generate.Add(parts...))})
}}

// tabledCoverage chooses sites for three times as many points. It also returns what each site gives each point.
func tabledCoverage(sites int, chosen float64, f generate.Formulation) (p *generate.Problem, reach [][]float64) {
	rng := rand.New(rand.NewPCG(1, 51))
	p = &generate.Problem{Maximize: true, Variables: generate.Integers(1, make([]float64, sites)...)}
	p.Relations = []generate.Relation{{LHS: -generate.Inf, RHS: chosen, Linear: slices.Repeat([]float64{1}, sites)}}
	for range 3 * sites {
		coefs := make([]float64, sites)
		for site := range coefs {
			coefs[site] = math.Round(64*math.Pow(rng.Float64(), 6)) / 64
		}
		reach = append(reach, coefs)
		t := generate.Tabulator{Problem: p, Graph: detection, Rng: rand.New(rand.NewPCG(rng.Uint64(), 52)), Input: coefs, Scale: func() float64 { return 1 }}
		w := t.Write(f)
		p.Variables[w].Objective = 1
		p.Variables[w].Upper = min(p.Variables[w].Upper, 1)
	}
	return p, reach
}

func bestCoverage(reach [][]float64, chosen int) float64 {
	bySite := make([][]float64, len(reach[0]))
	for _, coefs := range reach {
		for site, coef := range coefs {
			bySite[site] = append(bySite[site], coef)
		}
	}
	return bestSubset(bySite, func(count int, sums []float64) (total float64) {
		if count > chosen {
			return -generate.Inf
		}
		for _, z := range sums {
			total += detection.At(z)
		}
		return total
	})
}

// restatements is what the plugin says it restates, as one text.
func restatements(t *testing.T, cip string) string {
	t.Helper()
	s, plugin := newSCIP(t)
	defer s.Free()
	read(t, s, cip, "cip")
	return fmt.Sprint(must(plugin.Outlook()).Restatements)
}

func TestEveryFormulationOfATableIsReadAndSolvedAsATerm(t *testing.T) {
	t.Parallel()
	for _, f := range generate.Formulations[1:] {
		t.Run(f.Name, func(t *testing.T) {
			t.Parallel()
			p, reach := tabledCoverage(12, 3, f)
			if found := restatements(t, p.Cip()); !strings.Contains(found, "tables were read") {
				t.Errorf("restated: %s", found)
			}
			solveText(t, p.Cip()).requireBy(t, "concaverestated", bestCoverage(reach, 3))
		})
	}
}

func TestEachSwitchOfAnOlderReleaseKeepsTablesFromBeingRestated(t *testing.T) {
	t.Parallel()
	p, reach := tabledCoverage(10, 3, generate.Formulations[0])
	for _, option := range []string{"constraints/concave/restate=FALSE", "constraints/concave/unwrap=FALSE", "constraints/concave/detect=FALSE", "separating/concave/only=TRUE"} {
		solveText(t, p.Cip(), option).requireBy(t, "branch-and-cut", bestCoverage(reach, 3))
	}
}

// logitShare is the revenue from one class of customers, who may also buy nothing.
func logitShare(rng *rand.Rand, prices []float64) generate.Expr {
	var attractions, revenues []float64
	for _, price := range prices {
		attraction := float64(1+rng.IntN(16)) / 8
		attractions = append(attractions, attraction)
		revenues = append(revenues, price*attraction)
	}
	return generate.Mul(generate.Affine(revenues, 1, 0), generate.Pow(generate.Affine(attractions, 1, 2), -1))
}

func TestRatiosOfTwoSumsAreRestatedAndGiveTheBestSelection(t *testing.T) {
	t.Parallel()
	const products = 12
	for classes, want := range map[int]string{1: "Dinkelbach", 4: "ratios of two sums"} {
		rng := rand.New(rand.NewPCG(1, 53))
		var prices []float64
		for range products {
			prices = append(prices, float64(8+rng.IntN(24))/8)
		}
		var shares []generate.Expr
		for range classes {
			shares = append(shares, logitShare(rng, prices))
		}
		revenue := generate.Add(shares...)
		p := &generate.Problem{Maximize: true, Variables: append(generate.Integers(1, make([]float64, products)...), generate.Variable{Lower: -generate.Inf, Upper: generate.Inf, Objective: 1})}
		p.Relations = []generate.Relation{
			{LHS: -generate.Inf, RHS: 4, Linear: slices.Repeat([]float64{1}, products)},
			{RHS: generate.Inf, Linear: generate.Unit(products, -1), Nonlinear: &revenue},
		}
		var units [][]float64
		for product := range products {
			units = append(units, generate.With(generate.Unit(product, 1), products-1, 0))
		}
		optimum := bestSubset(units, func(count int, x []float64) float64 {
			if count > 4 {
				return -generate.Inf
			}
			return revenue.At(x)
		})
		if found := restatements(t, p.Cip()); !strings.Contains(found, want) {
			t.Errorf("%d classes, restated: %s", classes, found)
		}
		solveText(t, p.Cip()).requireBy(t, "concaverestated", optimum)
	}
}

// BenchmarkTables reports how many times as long each formulation takes as the same curve in abs.
func BenchmarkTables(b *testing.B) {
	for _, f := range generate.Formulations[1:] {
		b.Run(f.Name, func(b *testing.B) {
			plain, _ := tabledCoverage(50, 7, byHand)
			written, _ := tabledCoverage(50, 7, f)
			reference := solveText(b, plain.Cip())
			o := timeSolve(b, written.Cip(), "cip", "limits/time=30")
			o.require(b, reference.Primal)
			b.ReportMetric(o.Seconds/reference.Seconds, "times-by-hand")
		})
	}
}
