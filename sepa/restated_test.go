package sepa_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// detection saturates, and is concave so that every formulation can write it.
var detection = graph{
	points: []float64{0, 0.5, 1, 1.5, 2, 64},
	starts: []float64{0, 0.5, 0.75, 0.875, 0.9375},
	ends:   []float64{0.5, 0.75, 0.875, 0.9375, 0.9375},
}

// byHand writes the graph as a sum of abs, which needs no restating.
var byHand = formulation{name: "by hand", write: func(t *tabulator) {
	z := affine(t.input, 1, t.shift)
	parts := []expr{times(t.slope(0), z)}
	for k := 1; k < len(t.starts); k++ {
		past := plus(z, -t.points[k])
		parts = append(parts, times((t.slope(k)-t.slope(k-1))/2, add(past, call("abs", past))))
	}
	t.relations = append(t.relations, relation{rhs: inf, linear: unit(t.w, -1), nonlinear: new(add(parts...))})
}}

// tabledCoverage chooses sites for three times as many points. It also returns what each site gives each point.
func tabledCoverage(sites int, chosen float64, f formulation) (p *problem, reach [][]float64) {
	rng := rand.New(rand.NewPCG(1, 51))
	p = &problem{maximize: true, variables: integers(1, make([]float64, sites)...)}
	p.relations = []relation{{lhs: -inf, rhs: chosen, linear: slices.Repeat([]float64{1}, sites)}}
	for range 3 * sites {
		coefs := make([]float64, sites)
		for site := range coefs {
			coefs[site] = math.Round(64*math.Pow(rng.Float64(), 6)) / 64
		}
		reach = append(reach, coefs)
		t := tabulator{problem: p, graph: detection, rng: rand.New(rand.NewPCG(rng.Uint64(), 52)), input: coefs, scale: func() float64 { return 1 }}
		w := t.write(f)
		p.variables[w].objective = 1
		p.variables[w].upper = min(p.variables[w].upper, 1)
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
			return -inf
		}
		for _, z := range sums {
			total += detection.at(z)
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
	for _, f := range formulations[1:] {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			p, reach := tabledCoverage(12, 3, f)
			if found := restatements(t, p.cip()); !strings.Contains(found, "tables were read") {
				t.Errorf("restated: %s", found)
			}
			solveText(t, p.cip()).requireBy(t, "concaverestated", bestCoverage(reach, 3))
		})
	}
}

func TestEachSwitchOfAnOlderReleaseKeepsTablesFromBeingRestated(t *testing.T) {
	t.Parallel()
	p, reach := tabledCoverage(10, 3, formulations[0])
	for _, option := range []string{"constraints/concave/restate=FALSE", "constraints/concave/unwrap=FALSE", "constraints/concave/detect=FALSE", "separating/concave/only=TRUE"} {
		solveText(t, p.cip(), option).requireBy(t, "branch-and-cut", bestCoverage(reach, 3))
	}
}

// logitShare is the revenue from one class of customers, who may also buy nothing.
func logitShare(rng *rand.Rand, prices []float64) expr {
	var attractions, revenues []float64
	for _, price := range prices {
		attraction := float64(1+rng.IntN(16)) / 8
		attractions = append(attractions, attraction)
		revenues = append(revenues, price*attraction)
	}
	return mul(affine(revenues, 1, 0), pow(affine(attractions, 1, 2), -1))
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
		var shares []expr
		for range classes {
			shares = append(shares, logitShare(rng, prices))
		}
		revenue := add(shares...)
		p := &problem{maximize: true, variables: append(integers(1, make([]float64, products)...), variable{lower: -inf, upper: inf, objective: 1})}
		p.relations = []relation{
			{lhs: -inf, rhs: 4, linear: slices.Repeat([]float64{1}, products)},
			{rhs: inf, linear: unit(products, -1), nonlinear: &revenue},
		}
		var units [][]float64
		for product := range products {
			units = append(units, with(unit(product, 1), products-1, 0))
		}
		optimum := bestSubset(units, func(count int, x []float64) float64 {
			if count > 4 {
				return -inf
			}
			return revenue.at(x)
		})
		if found := restatements(t, p.cip()); !strings.Contains(found, want) {
			t.Errorf("%d classes, restated: %s", classes, found)
		}
		solveText(t, p.cip()).requireBy(t, "concaverestated", optimum)
	}
}

// BenchmarkTables reports how many times as long each formulation takes as the same curve in abs.
func BenchmarkTables(b *testing.B) {
	for _, f := range formulations[1:] {
		b.Run(f.name, func(b *testing.B) {
			plain, _ := tabledCoverage(50, 7, byHand)
			written, _ := tabledCoverage(50, 7, f)
			reference := solveText(b, plain.cip())
			o := timeSolve(b, written.cip(), "cip", "limits/time=30")
			o.require(b, reference.Primal)
			b.ReportMetric(o.Seconds/reference.Seconds, "times-by-hand")
		})
	}
}
