package perspective

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
	"gonum.org/v1/gonum/floats"
)

// plan has some amounts behind switches, and is worth what the oracle's own formulas say.
type plan struct {
	modeltest.Builder
	switches, amounts []int32
	least             float64 // of an amount that is on
	rows              []linear.Row
	terms             []response
	floor             float64 // on the first term, which is then not in the objective
}

type response struct {
	f        *curve.Expr
	argument linear.Form
}

const size, most = 4, 3

func drawPlan(seed uint64) *plan {
	rng := rand.New(rand.NewPCG(seed, 1))
	p := &plan{Builder: modeltest.NewBuilder(), least: float64(seed % 2), floor: math.Inf(-1)}
	for range size {
		p.switches = append(p.switches, p.Integer(0, 1, -0.3*rng.Float64()))
	}
	for range size {
		add := p.Real
		if seed%5 == 0 && len(p.amounts) == 0 {
			add = p.Integer
		}
		p.amounts = append(p.amounts, add(0, most, -0.1*rng.Float64()))
	}
	formulas := [][]string{{"1-exp(-z)", "log(1+z)", "z/(z+1)"}, {"-(z-4)^2", "-(z-2)^2", "-(z-3)^2", "-(z-5)^2"}}[seed/2%2]
	own := []string{"log(1+z)", "-z^2", "-sqrt(z)"}[seed%3]
	first := int32(p.Columns())
	for range len(formulas) + 1 {
		p.Real(math.Inf(-1), math.Inf(1), 1)
	}
	if seed%7 < 2 {
		p.floor = []float64{0.6, -4}[seed/2%2]
		p.Lower[first], p.Profit[first] = math.Inf(-1), 0
		p.AtMost(modeltest.Sum(-1, first, 1e-3, p.switches[0]), -p.floor)
	}
	p.addRows(rng)
	for k, formula := range formulas {
		p.addTerm(first+int32(k), formula, modeltest.Over(p.amounts, func() float64 { return 0.1 + rng.Float64() }))
	}
	p.addTerm(first+int32(len(formulas)), own, modeltest.Sum(0.5, p.amounts[1]))
	return p
}

func (p *plan) addRows(rng *rand.Rand) {
	p.rows = []linear.Row{
		linear.NewRow(math.Inf(-1), modeltest.Over(p.switches, func() float64 { return 1 }), 2),
		linear.NewRow(math.Inf(-1), modeltest.Over(p.amounts, func() float64 { return 1 + rng.Float64() }), 5),
	}
	for i, x := range p.amounts {
		p.rows = append(p.rows, linear.NewRow(0, modeltest.Sum(-1, x, most, p.switches[i]), math.Inf(1)))
		if p.least > 0 {
			p.rows = append(p.rows, linear.NewRow(0, modeltest.Sum(1, x, -p.least, p.switches[i]), math.Inf(1)))
		}
	}
	for _, row := range p.rows {
		p.AddRow(row.LHS, row.Scaled(1), row.RHS)
	}
}

func (p *plan) addTerm(w int32, formula string, argument linear.Form) {
	f, _ := curve.Parse(formula)
	p.terms = append(p.terms, response{f, argument})
	p.Bound(w, formula, argument)
}

func (p *plan) worth(x []float64) float64 {
	if x == nil || slices.ContainsFunc(p.rows, func(row linear.Row) bool { return !row.HoldsAt(x, 1e-8) }) {
		return math.Inf(-1)
	}
	total := floats.Dot(p.Profit[:2*size], x[:2*size])
	for k, term := range p.terms {
		value := term.f.Value(term.argument.At(x))
		if k > 0 || math.IsInf(p.floor, -1) {
			total += value
		} else if value < p.floor+1e-3*x[p.switches[0]]-1e-8 {
			return math.Inf(-1)
		}
	}
	return total
}

// bestOnGrid tries the amounts in steps of an eighth.
func (p *plan) bestOnGrid() float64 {
	const steps = 8
	best := math.Inf(-1)
	for i := range size {
		for j := range i {
			for code := range (most*steps + 1) * (most*steps + 1) {
				x := make([]float64, 2*size)
				x[size+i], x[size+j] = float64(code%(most*steps+1))/steps, float64(code/(most*steps+1))/steps
				x[i], x[j] = math.Ceil(x[size+i]/most), math.Ceil(x[size+j]/most)
				if p.Continuous[size] || x[size] == math.Round(x[size]) {
					best = max(best, p.worth(x))
				}
			}
		}
	}
	return best
}

func TestTheBestPlanIsFeasibleAndNoPointOfAGridBeatsIt(t *testing.T) {
	const models = 200
	proven, lifts := 0, 0
	for seed := range uint64(models) {
		plan := drawPlan(seed)
		form := plan.Form()
		p := New(form, Settings{IsLifted: seed%11 > 0, Feastol: 1e-6, ForItsBound: true})
		if p == nil || !p.BeatsLP() {
			t.Fatalf("seed %d was declined", seed)
		}
		p.Prepare(func() bool { return false })
		if p.sums[0].terms.isLiftable {
			lifts++
		}
		best, bound := methodtest.Exhaust(p, form)
		if grid := plan.bestOnGrid(); !p.HasFiniteBound() || bound < grid-1e-9 || !modeltest.IsNear(plan.worth(best.X), best.Value) {
			t.Fatalf("seed %d: %+v is worth %v, the bound is %v, and the grid has %v", seed, best, plan.worth(best.X), bound, grid)
		}
		if bound <= best.Value+1e-6 {
			proven++
		}
	}
	if 20*proven < 19*models || lifts < models/3 {
		t.Errorf("only %d were proven, and %d had lifted cuts", proven, lifts)
	}
}

func TestSmoothTermsOnSignedIntegersHaveTheOptimumOfEnumeration(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 2))
		formula := []string{"-z^2", "-log(1+exp(-z))"}[seed%2]
		f, _ := curve.Parse(formula)
		b := modeltest.NewBuilder()
		weights := []int32{b.Integer(-3, 3, 0), b.Integer(-3, 3, 0), b.Integer(-3, 3, 0)}
		var arguments []linear.Form
		for range 6 {
			b.Real(math.Inf(-1), math.Inf(1), 1)
			arguments = append(arguments, modeltest.Over(weights, rng.NormFloat64))
			arguments[len(arguments)-1].Constant = 2 * rng.NormFloat64()
		}
		for k, argument := range arguments {
			b.Bound(int32(len(weights)+k), formula, argument)
		}
		want := modeltest.Best(b.Box, len(weights), func(x []float64) (total float64) {
			for _, argument := range arguments {
				total += f.Value(argument.At(x))
			}
			return total
		})
		form := b.Form()
		p := New(form, Settings{Feastol: 1e-6, ForItsSteps: true})
		if p == nil || p.BeatsLP() || New(form, Settings{}) != nil {
			t.Fatalf("seed %d: the settings do not decide", seed)
		}
		p.Prepare(func() bool { return false })
		if best, bound := methodtest.Exhaust(p, form); !modeltest.IsNear(best.Value, want) || !modeltest.IsNear(bound, want) {
			t.Fatalf("seed %d: %+v with the bound %v, want %v", seed, best, bound, want)
		}
	}
}
