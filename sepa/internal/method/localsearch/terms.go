package localsearch

import (
	"math"

	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Nearly all of the search's time goes into the question of how a term's value changes with one step. Some functions have a quick answer.

// kernel says how a term is evaluated.
type kernel uint8

const (
	general     kernel = iota
	exponential        // a step multiplies the value by a factor that is known for each entry
	square
	tabulated // the argument takes a few whole values
)

// largestExponent bounds the arguments of an exponential between which a product neither overflows nor underflows.
const largestExponent = 300

// workOf is that of one evaluation, in tenths of the scheduler's unit.
var workOf = [...]int{general: 35, exponential: 4, square: 4, tabulated: 4}

// term is all that a step reads and changes of one, side by side in memory.
type term struct {
	z, value float64
	profit   float64
	supply   float64 // what a unit of its value adds to its demand
	detail   float64 // the factor of a square or an exponential, or what to add to the argument to find its place among the tables
	demand   int32   // or -1
	kernel   kernel
	isNested bool // its value goes into other terms, products or several demands
}

// kernels is what all states of one model share of its terms.
type kernels struct {
	blank   []term
	tables  []float64 // one after another
	factors []float64 // exp(-a) for each entry a of the terms' transpose, if any is exponential
	starts  []int     // by column: its first entry
	work    []int32   // by column: of evaluating its terms
}

func newKernels(l *layout) *kernels {
	m := l.hard.Model
	k := &kernels{blank: make([]term, len(m.Terms))}
	chooser := chooser{kernels: k, model: m, starts: map[tableKey]int{}, names: map[*curve.Expr]string{}}
	hasExponential := false
	for i, t := range m.Terms {
		own := term{profit: m.Profit[t.W], demand: -1}
		demands, coefs := l.inDemands.Of(t.W)
		own.isNested = len(demands) > 1 || m.InTerms().Count(t.W) > 0 || len(l.inProducts[t.W]) > 0
		if len(demands) == 1 && !own.isNested {
			own.demand, own.supply = demands[0], coefs[0]
		}
		own.kernel, own.detail = chooser.choose(t)
		hasExponential = hasExponential || own.kernel == exponential
		k.blank[i] = own
	}
	k.index(m, hasExponential)
	return k
}

func (k *kernels) index(m *model.Model, hasExponential bool) {
	const inCache = 30_000 // terms
	perMiss := 0
	if len(m.Terms) > inCache {
		perMiss = 10
	}
	k.starts, k.work = make([]int, m.Columns()+1), make([]int32, m.Columns())
	for column := range int32(m.Columns()) {
		terms, _ := m.InTerms().Of(column)
		tenths := 0
		for _, t := range terms {
			tenths += workOf[k.blank[t].kernel]
		}
		k.work[column] = int32(1 + (tenths+perMiss*len(terms))/10)
		k.starts[column+1] = k.starts[column] + len(terms)
	}
	if !hasExponential {
		return
	}
	k.factors = make([]float64, 0, k.starts[m.Columns()])
	for column := range int32(m.Columns()) {
		_, coefs := m.InTerms().Of(column)
		for _, coef := range coefs {
			k.factors = append(k.factors, -coef)
		}
	}
	vector.Exp(k.factors)
}

// factorsOf has one for each of the column's entries, which it returns in their place if no term needs any.
func (k *kernels) factorsOf(column int32, entries []float64) []float64 {
	if k.factors == nil {
		return entries
	}
	return k.factors[k.starts[column]:k.starts[column+1]]
}

// chooser lets terms with the same function share their tables.
type chooser struct {
	kernels *kernels
	model   *model.Model
	starts  map[tableKey]int
	names   map[*curve.Expr]string
}

type tableKey struct {
	function    string
	first, last float64
}

// choose gives a kernel only to a term that has a value wherever the box lets its argument go.
func (c *chooser) choose(t model.Term) (chosen kernel, detail float64) {
	lo, hi := c.model.Range(t.Form)
	if lo < t.Curve.Lo || hi > t.Curve.Hi {
		return general, 0
	}
	switch f := t.Curve.F.(type) {
	case lifting.Exp:
		if lo > -largestExponent {
			return exponential, f.Scale
		}
	case lifting.Power:
		if f.Exponent == 2 {
			return square, f.Scale
		}
	}
	if c.isWhole(t.Form) {
		return c.tableOf(t.Curve, lo, hi)
	}
	return general, 0
}

func (c *chooser) isWhole(form linear.Form) bool {
	for k, column := range form.Index {
		if c.model.Continuous[column] || form.Coefs[k] != math.Round(form.Coefs[k]) {
			return false
		}
	}
	return true
}

func (c *chooser) tableOf(f *curve.Function, first, last float64) (chosen kernel, offset float64) {
	const longest, mostInAll = 256, 1 << 20
	if f.Expr == nil || !(last-first < longest) {
		return general, 0
	}
	if c.names[f.Expr] == "" {
		c.names[f.Expr] = f.Key()
	}
	key := tableKey{c.names[f.Expr], first, last}
	start, isKnown := c.starts[key]
	if !isKnown {
		start = len(c.kernels.tables)
		if start > mostInAll || !c.tabulate(f, first, last) {
			return general, 0
		}
		c.starts[key] = start
	}
	return tabulated, float64(start) - first + 0.5 // the half makes truncation round
}

// tabulate adds nothing if the function lacks one of the values.
func (c *chooser) tabulate(f *curve.Function, first, last float64) (isAdded bool) {
	values := make([]float64, 1+int(math.Round(last-first)))
	for i := range values {
		if values[i] = f.Value(first + float64(i)); !linear.Finite(values[i]) {
			return false
		}
	}
	c.kernels.tables = append(c.kernels.tables, values...)
	return true
}

// quickValue is that of a term with a kernel after a unit step, which moves its argument to z. factor is exp(-a) for the step's entry a.
func (k *kernels) quickValue(t *term, z, factor float64, isUp bool) float64 {
	switch {
	case t.kernel == square:
		return t.detail * z * z
	case t.kernel == tabulated:
		return k.tables[int(z+t.detail)]
	case z > largestExponent || t.z > largestExponent:
		return lifting.Exp{Scale: t.detail}.Value(z)
	case isUp:
		return t.value * factor
	}
	return t.value / factor
}
