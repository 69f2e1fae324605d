// Package applications draws one model of each kind that the plugin covers, written as its users would write it.
package applications

import (
	"fmt"
	"math"

	"github.com/scipcc/scipcc/internal/modelling"
	"github.com/scipcc/scipcc/internal/random"
	"github.com/scipcc/scipcc/scipgo"
)

// Kind is a family of models of one size.
type Kind struct {
	Name, Summary string
	maximize      bool
	write         func(*sketch)
}

// Kinds lists those that are proven in seconds. Results files know an instance by its name and seed, so a changed model needs a new name.
var Kinds = []Kind{
	{"fairness", "Nash welfare as a product: 8 people share 40 goods", true, fairness},
	{"reliability", "A series of 25 subsystems with spare parts, under two budgets", true, reliability},
	{"queues", "Facility location with waiting costs: 10 sites, 50 customers", false, queues},
	{"scheduling", "Squared loads: 45 jobs on 8 unrelated machines", false, scheduling},
	{"tenders", "S-shaped chances of winning: 36 staff on 18 tenders", true, tenders},
	{"pooling", "Concave costs of safety stock: 20 depots, 50 shops", false, pooling},
	{"chance", "A knapsack of 70 items that must hold in 3 uncertain resources", true, chance},
	{"sensors", "Probabilistic coverage: 10 of 80 sites watch 250 points", true, sensors},
	{"scorecard", "Logistic loss with at most 4 of 16 small whole coefficients", false, scorecard},
	{"portfolio", "Mean and variance of whole lots in 30 funds", true, portfolio},
	{"equity", "Coverage of 200 points with a floor for one region, and if-then rules", true, equity},
	{"response", "Measured response curves as linear rows: 9 of 70 outlets reach 150 audiences", true, response},
	{"assortment", "Revenue from 6 kinds of logit customer: at most 10 of 40 products", true, assortment},
	{"subset", "Least squares with at most 6 of 50 correlated features", false, subset},
	{"tracking", "Follow an index with at most 8 of 50 stocks, each held at 2% or more", false, tracking},
	{"media", "A budget over at most 9 of 50 channels, with a least spend and 120 audiences that saturate", true, media},
	{"decoding", "Integer least squares: 44 symbols from 88 noisy signals", false, decoding},
}

// Unproven lists the kinds that are too large for a proof, and on which the time to a good plan counts.
var Unproven = []Kind{
	{"siting", "Probabilistic coverage at scale: 50 of 500 sites serve 5,000 points", true, siting},
}

// Instance is a model that its seed fixes.
type Instance struct {
	Kind
	Seed uint64
}

// Build writes it into a SCIP.
func (i Instance) Build(s *scipgo.SCIP, name string) error {
	m := &sketch{Builder: modelling.New(s, name, i.maximize), random: random.New(i.Seed), maximize: i.maximize}
	i.write(m)
	return m.Err
}

// sketch numbers the variables and constraints of a model as they come.
type sketch struct {
	*modelling.Builder
	random   random.Source
	maximize bool
	count    int
}

var inf = math.Inf(1)

func (m *sketch) name(prefix string) string {
	m.count++
	return fmt.Sprint(prefix, m.count)
}

func (m *sketch) uniform(lo, hi float64) float64 { return random.Rounded(m.random.Uniform(lo, hi)) }

func (m *sketch) uniforms(n int, lo, hi float64) []float64 {
	return listOf(n, func(int) float64 { return m.uniform(lo, hi) })
}

func listOf[T any](n int, entry func(i int) T) []T {
	list := make([]T, n)
	for i := range list {
		list[i] = entry(i)
	}
	return list
}

// distances is between two sets of points in the unit square.
func (m *sketch) distances(from, to int) [][]float64 {
	x, y := m.uniforms(to, 0, 1), m.uniforms(to, 0, 1)
	return listOf(from, func(int) []float64 {
		at := m.uniforms(2, 0, 1)
		return listOf(to, func(j int) float64 { return random.Rounded(math.Hypot(at[0]-x[j], at[1]-y[j])) })
	})
}

func (m *sketch) binary(objective float64) scipgo.Var {
	return m.Variable(m.name("x"), scipgo.Binary, 0, 1, objective)
}

func (m *sketch) integers(n int, lower, upper float64, objective func(i int) float64) []scipgo.Var {
	return listOf(n, func(i int) scipgo.Var { return m.Variable(m.name("x"), scipgo.Integer, lower, upper, objective(i)) })
}

// switched returns amounts that are zero or from least to most, and of which at most that many are not zero.
func (m *sketch) switched(n int, least, most, many float64) []scipgo.Var {
	isUsed := m.integers(n, 0, 1, none)
	m.limit(isUsed, nil, many)
	return listOf(n, func(i int) scipgo.Var {
		amount := m.Variable(m.name("b"), scipgo.Continuous, min(0, least), most, 0)
		m.limit([]scipgo.Var{amount, isUsed[i]}, []float64{1, -most}, 0)
		m.limit([]scipgo.Var{amount, isUsed[i]}, []float64{-1, least}, 0)
		return amount
	})
}

func none(int) float64 { return 0 }

// assignment gives each item to one holder, and returns the binaries by holder.
func (m *sketch) assignment(holders, items int, objective func(holder, item int) float64) [][]scipgo.Var {
	x := listOf(holders, func(holder int) []scipgo.Var {
		return listOf(items, func(item int) scipgo.Var { return m.binary(objective(holder, item)) })
	})
	for item := range items {
		m.Row(m.name("once"), 1, listOf(holders, func(holder int) scipgo.Var { return x[holder][item] }), nil, 1)
	}
	return x
}

func (m *sketch) limit(vars []scipgo.Var, coefs []float64, most float64) {
	m.Row(m.name("limit"), -inf, vars, coefs, most)
}

// term adds weight * formula to the objective, and returns the variable that stands for the formula.
func (m *sketch) term(weight float64, formula scipgo.Formula) scipgo.Var {
	w, sign := m.Variable(m.name("w"), scipgo.Continuous, -inf, inf, weight), 1.0
	if m.maximize {
		sign = -1
	}
	m.AtMost(m.name("term"), scipgo.Sum(0, []float64{sign, -sign}, formula, scipgo.Variable(w)), 0)
	return w
}

// form leaves out the zeros.
func form(constant float64, vars []scipgo.Var, coefs []float64) scipgo.Formula {
	sum := scipgo.Linear{Constant: constant}
	for i, coef := range coefs {
		if coef != 0 {
			sum.Coefs = append(sum.Coefs, random.Rounded(coef))
			sum.Vars = append(sum.Vars, vars[i])
		}
	}
	return scipgo.Affine(sum)
}

// plus is constant + factor * formula.
func plus(constant, factor float64, formula scipgo.Formula) scipgo.Formula {
	return scipgo.Sum(constant, []float64{factor}, formula)
}
