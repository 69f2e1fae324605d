package modeltest

import (
	"math"
	"math/rand/v2"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"gonum.org/v1/gonum/floats"
)

// Defined has one term, which columns of the modeller's keep apart from its integers and from the objective.
type Defined struct {
	Builder
	Integers int

	f           *curve.Expr
	load        linear.Form
	isEquation  bool
	least, most float64 // of the column that the load defines
	cap         float64 // on the term's value
	overtime    float64 // the price of each unit of load above 2
}

// DrawDefined writes z = a'x or z <= a'x, perhaps through a second column, and then t <= f(z), perhaps under a cap and through a total.
func DrawDefined(seed uint64) *Defined {
	rng := rand.New(rand.NewPCG(seed, 12))
	inf := math.Inf(1)
	d := &Defined{Builder: NewBuilder(), Integers: 4, isEquation: seed%2 == 0, most: 3 + 4*rng.Float64(), cap: inf}
	var integers []int32
	for range d.Integers {
		integers = append(integers, d.Integer(0, float64(1+rng.IntN(2)), -0.2*rng.Float64()))
	}
	d.load = Over(integers, func() float64 { return 0.3 + rng.Float64() })
	if seed%3 == 0 {
		d.least = 1
	}
	z := d.Real(d.least, d.most, 0)
	d.define(z, d.load, d.isEquation)
	if seed%5 < 2 {
		renamed := d.Real(d.least, d.most, 0)
		d.define(renamed, Sum(1, z), true)
		z = renamed
	}
	if seed%7 < 3 {
		d.cap = 0.9
	}
	t := d.Real(-inf, d.cap, 1)
	if seed%11 < 5 {
		d.Profit[t] = 0
		d.define(d.Real(-inf, inf, 1), Sum(1, t), seed%11 < 2)
	}
	if seed%13 < 5 {
		d.overtime = 0.1
		excess := d.load.Scaled(1)
		excess.Add(d.Real(0, inf, -d.overtime), -1)
		d.AtMost(excess, 2)
	}
	formula := []string{"1-exp(-z)", "log(1+z)", "-(z-2)^2"}[rng.IntN(3)]
	d.f, _ = curve.Parse(formula)
	d.Bound(t, formula, Sum(1, z))
	return d
}

func (d *Defined) define(column int32, form linear.Form, isEquation bool) {
	excess := form.Scaled(-1)
	excess.Add(column, 1)
	if isEquation {
		d.Equal(excess, 0)
	} else {
		d.AtMost(excess, 0)
	}
}

// Worth is the best objective with the integer columns of x, or -Inf if they are not feasible.
func (d *Defined) Worth(x []float64) float64 {
	load := d.load.At(x)
	if load < d.least || d.isEquation && load > d.most {
		return math.Inf(-1)
	}
	value := d.f.Value(min(load, d.most))
	if !d.isEquation { // the only function that falls has its peak at 2
		value = max(value, d.f.Value(min(load, 2)))
	}
	return min(d.cap, value) + floats.Dot(d.Profit[:d.Integers], x[:d.Integers]) - d.overtime*max(0, load-2)
}
