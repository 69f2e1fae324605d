package endtoend

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// ruled is a small model with logical rules, some of which SCIP only enforces, and whose names say nothing.
// A plan is a value for each of the user's integer variables x0, x1, ...
type ruled struct {
	rng   *rand.Rand
	shape string // of the objective

	lower, upper []int
	gains        []float64 // linear, of the integer variables
	variables    []string  // the others, as lines of a .cip file
	constraints  []string
	unchecked    []string // names of constraints
	counts       []ruledCount

	worths []func(plan []int) float64 // whose sum is the objective; -Inf where a rule is broken
}

// ruledCount is a cardinality constraint. A .cip file cannot hold its indicators.
type ruledCount struct {
	name             string
	vars, indicators []string
	most             int
}

// ruledChoices is the number of integer variables in the objective's terms. They come first.
const ruledChoices = 4

func drawRuled(seed uint64, shapes ...string) *ruled {
	m := &ruled{rng: rand.New(rand.NewPCG(seed, 77)), shape: shapes[seed%uint64(len(shapes))]}
	for range ruledChoices {
		m.addInteger(0, 1+m.rng.IntN(3), 0)
	}
	map[string]func(){"shared": m.drawShared, "blocks": m.drawBlocks, "ratio": m.drawRatio, "linear": m.drawLinear}[m.shape]()
	m.addRule("linear", "<x0> +<x1> +<x2> +<x3> <= 5", func(x []int) bool { return x[0]+x[1]+x[2]+x[3] <= 5 })
	rules := []func(){m.drawRow, m.drawProduct, m.drawIndicator, m.drawSOS, m.drawXor, m.drawCount, m.drawCount}
	if m.shape != "ratio" && m.shape != "linear" {
		rules = append(rules, m.drawAmounts)
	}
	for _, i := range m.rng.Perm(len(rules))[:2] {
		rules[i]()
	}
	return m
}

func (m *ruled) addInteger(lower, upper int, gain float64) int {
	m.lower, m.upper, m.gains = append(m.lower, lower), append(m.upper, upper), append(m.gains, gain)
	return len(m.lower) - 1
}

func (m *ruled) addVariable(kind, name string, gain, lower, upper float64) {
	line := fmt.Sprintf("[%s] <%s>: obj=%g, original bounds=[%g,%g]", kind, name, gain, lower, upper)
	m.variables = append(m.variables, strings.ReplaceAll(line, "Inf", "inf"))
}

// addRule gives all constraints one name.
func (m *ruled) addRule(kind, text string, holds func(x []int) bool) {
	m.constraints = append(m.constraints, fmt.Sprintf("[%s] <rule>: %s;", kind, text))
	m.demand(holds)
}

// addLooseRule adds a rule that SCIP may only enforce.
func (m *ruled) addLooseRule(kind, text string, holds func(x []int) bool) {
	m.constraints = append(m.constraints, fmt.Sprintf("[%s] <%s>: %s;", kind, m.looseName(), text))
	m.demand(holds)
}

func (m *ruled) looseName() string {
	if m.rng.IntN(2) == 0 {
		return "rule"
	}
	m.unchecked = append(m.unchecked, fmt.Sprint("unchecked", len(m.unchecked)))
	return m.unchecked[len(m.unchecked)-1]
}

func (m *ruled) demand(holds func(x []int) bool) {
	m.worths = append(m.worths, func(x []int) float64 {
		if holds(x) {
			return 0
		}
		return math.Inf(-1)
	})
}

// drawSum draws 1 + a'x on some of the choices.
func (m *ruled) drawSum(columns ...int) (text string, at func(x []int) float64) {
	coefs := make([]float64, ruledChoices)
	text = "1"
	for _, column := range columns {
		coefs[column] = float64(1+m.rng.IntN(40)) / 8
		text += fmt.Sprintf("+%g*<x%d>", coefs[column], column)
	}
	return text, func(x []int) float64 {
		sum := 1.0
		for column, coef := range coefs {
			sum += coef * float64(x[column])
		}
		return sum
	}
}

// addRoot adds sqrt(1 + a'x) to the objective, through a variable that cannot be zero.
func (m *ruled) addRoot(columns ...int) {
	name := fmt.Sprint("w", len(m.variables))
	text, at := m.drawSum(columns...)
	m.addVariable("continuous", name, 1, 0.5, 100)
	m.constraints = append(m.constraints, fmt.Sprintf("[nonlinear] <rule>: <%s>-(%s)^0.5 <= 0;", name, text))
	m.worths = append(m.worths, func(x []int) float64 { return math.Sqrt(at(x)) })
}

func (m *ruled) drawShared() {
	m.addRoot(0, 1, 2, 3)
	m.addRoot(0, 1, 2, 3)
	m.gains[m.rng.IntN(ruledChoices)] = -0.75
}

func (m *ruled) drawBlocks() {
	m.addRoot(0, 1)
	m.addRoot(2, 3)
}

func (m *ruled) drawRatio() {
	above, aboveAt := m.drawSum(0, 1, 2, 3)
	below, belowAt := m.drawSum(0, 1, 2, 3)
	m.addVariable("continuous", "w", 1, 0.001, 100)
	m.constraints = append(m.constraints, fmt.Sprintf("[nonlinear] <rule>: <w>*(%s)-(%s) <= 0;", below, above))
	m.worths = append(m.worths, func(x []int) float64 { return aboveAt(x) / belowAt(x) })
}

func (m *ruled) drawLinear() {
	for column := range ruledChoices {
		m.gains[column] = float64(m.rng.IntN(40)-8) / 8
	}
}

func (m *ruled) drawRow() {
	c := m.rng.Perm(ruledChoices)
	m.addLooseRule("linear", fmt.Sprintf("2<x%d> +<x%d> <= 1", c[0], c[1]), func(x []int) bool { return 2*x[c[0]]+x[c[1]] <= 1 })
}

func (m *ruled) drawProduct() {
	c := m.rng.Perm(ruledChoices)
	m.addLooseRule("nonlinear", fmt.Sprintf("<x%d>*<x%d> <= 0.5", c[0], c[1]), func(x []int) bool { return x[c[0]]*x[c[1]] == 0 })
}

func (m *ruled) drawSOS() {
	c := m.rng.Perm(ruledChoices)
	text := fmt.Sprintf("<x%d> (1), <x%d> (2), <x%d> (3)", c[0], c[1], c[2])
	if m.rng.IntN(2) == 0 {
		m.addLooseRule("SOS2", text, func(x []int) bool { return x[c[0]]*x[c[2]] == 0 })
		return
	}
	m.addLooseRule("SOS1", text, func(x []int) bool { return x[c[0]]*x[c[1]]+x[c[0]]*x[c[2]]+x[c[1]]*x[c[2]] == 0 })
}

// addSwitch adds a binary that is worth something, unless the objective is to be a ratio alone.
func (m *ruled) addSwitch() int {
	if m.shape == "ratio" {
		return m.addInteger(0, 1, 0)
	}
	return m.addInteger(0, 1, float64(m.rng.IntN(9)-4)/8)
}

func (m *ruled) drawIndicator() {
	c, on := m.rng.Perm(ruledChoices), m.addSwitch()
	m.addVariable([]string{"continuous", "integer"}[m.rng.IntN(2)], "indslack_if", 0, 0, 9)
	m.constraints = append(m.constraints, fmt.Sprintf("[linear] <indlin_if>: <x%d> +<x%d> -<indslack_if> <= 1;", c[0], c[1]))
	text := fmt.Sprintf("<x%d> = 1 -> <indslack_if> = 0 (<indlin_if>)", on)
	m.addLooseRule("indicator", text, func(x []int) bool { return x[on] == 0 || x[c[0]]+x[c[1]] <= 1 })
}

func (m *ruled) drawXor() {
	a, b, c := m.addSwitch(), m.addSwitch(), m.addSwitch()
	m.addVariable("integer", "pairs", 0, 0, 1)
	text := fmt.Sprintf("xor(<x%d>,<x%d>,<x%d>) = 0 (intvar = <pairs>)", a, b, c)
	m.addRule("xor", text, func(x []int) bool { return (x[a]+x[b]+x[c])%2 == 0 })
}

// drawIndicators draws three binaries, of which one may be fixed, and two may be one or exclude each other.
func (m *ruled) drawIndicators(count *ruledCount) (on []int) {
	on = []int{m.addSwitch(), m.addSwitch()}
	if m.rng.IntN(4) == 0 {
		on = append(on, on[0])
	} else {
		on = append(on, m.addSwitch())
	}
	switch m.rng.IntN(4) {
	case 0:
		m.upper[on[0]] = 0
	case 1:
		m.lower[on[1]] = 1
	case 2:
		m.addRule("linear", fmt.Sprintf("<x%d> +<x%d> <= 1", on[0], on[1]), func(x []int) bool { return x[on[0]]+x[on[1]] <= 1 })
	}
	for _, column := range on {
		count.indicators = append(count.indicators, fmt.Sprint("x", column))
	}
	most := count.most
	m.demand(func(x []int) bool { return x[on[0]]+x[on[1]]+x[on[2]] <= most })
	return on
}

func (m *ruled) drawCount() {
	c := m.rng.Perm(ruledChoices)[:3]
	count := ruledCount{name: m.looseName(), most: 1 + m.rng.IntN(2)}
	for _, column := range c {
		count.vars = append(count.vars, fmt.Sprint("x", column))
	}
	m.demand(func(x []int) bool { return min(x[c[0]], 1)+min(x[c[1]], 1)+min(x[c[2]], 1) <= count.most })
	if m.rng.IntN(2) == 0 {
		for i, on := range m.drawIndicators(&count) {
			m.demand(func(x []int) bool { return x[c[i]] == 0 || x[on] == 1 })
		}
	}
	m.counts = append(m.counts, count)
}

// drawAmounts adds three continuous variables under a cardinality constraint. Each is worth peak^2 - (u - peak)^2.
func (m *ruled) drawAmounts() {
	count := ruledCount{name: m.looseName(), most: 1 + m.rng.IntN(2)}
	reach := []float64{2, 1e5, math.Inf(1)}[m.rng.IntN(3)]
	var gains []float64
	for i := range 3 {
		amount, worth, peak := fmt.Sprint("u", i), fmt.Sprint("t", i), float64(m.rng.IntN(17)-8)/8+1.0/16
		m.addVariable("continuous", amount, 0, -reach, reach)
		m.addVariable("continuous", worth, 1, math.Inf(-1), math.Inf(1))
		m.constraints = append(m.constraints, fmt.Sprintf("[nonlinear] <rule>: <%s>+(<%s>%+g)^2 <= %g;", worth, amount, -peak, peak*peak))
		count.vars, gains = append(count.vars, amount), append(gains, peak*peak)
	}
	if m.rng.IntN(3) > 0 {
		for i, on := range m.drawIndicators(&count) {
			m.worths = append(m.worths, func(x []int) float64 { return gains[i] * float64(x[on]) })
		}
	} else {
		slices.Sort(gains)
		for _, gain := range gains[3-count.most:] {
			m.worths = append(m.worths, func([]int) float64 { return gain })
		}
	}
	m.counts = append(m.counts, count)
}

func (m *ruled) text() string {
	var integers []string
	for i, gain := range m.gains {
		kind := "integer"
		if m.upper[i] <= 1 {
			kind = "binary"
		}
		integers = append(integers, fmt.Sprintf("[%s] <x%d>: obj=%g, original bounds=[%d,%d]", kind, i, gain, m.lower[i], m.upper[i]))
	}
	return generate.Model(strings.Join(append(integers, m.variables...), "\n"), strings.Join(m.constraints, "\n"))
}

func (m *ruled) String() string {
	return fmt.Sprintf("%s%+v, unchecked %v", m.text(), m.counts, m.unchecked)
}

// load returns the variables of a plan. It then renames all variables, with few names that look like SCIP's own.
func (m *ruled) load(t *testing.T, s *scipgo.SCIP) (planVars []scipgo.Var) {
	t.Helper()
	read(t, s, m.text(), "cip")
	for i := range m.gains {
		planVars = append(planVars, varsNamed(t, s, fmt.Sprint("x", i))...)
	}
	for _, c := range m.counts {
		ok(t, s.AddCardinality(c.name, varsNamed(t, s, c.vars...), varsNamed(t, s, c.indicators...), c.most))
	}
	for _, name := range m.unchecked {
		cons, _ := s.FindCons(name)
		ok(t, s.SetChecked(cons, false))
	}
	names := []string{"x", "x", "ind_x", "t_x", "t_ind_x", "nlobjvar", "objconstant"}
	for i, v := range s.OriginalVars() {
		ok(t, s.Rename(v, names[i%len(names)]))
	}
	return planVars
}

func varsNamed(t *testing.T, s *scipgo.SCIP, names ...string) (vars []scipgo.Var) {
	t.Helper()
	for _, name := range names {
		v, isFound := s.FindVar(name)
		if !isFound {
			t.Fatalf("there is no variable <%s>", name)
		}
		vars = append(vars, v)
	}
	return vars
}

func (m *ruled) worth(plan []int) (sum float64) {
	for i, gain := range m.gains {
		sum += gain * float64(plan[i])
	}
	for _, worth := range m.worths {
		sum += worth(plan)
	}
	return sum
}

// plans lists all within the bounds, the best first. Those that break a rule come last.
func (m *ruled) plans() (plans [][]int, feasible int) {
	plans = [][]int{nil}
	for i := range m.gains {
		var longer [][]int
		for _, plan := range plans {
			for value := m.lower[i]; value <= m.upper[i]; value++ {
				longer = append(longer, append(slices.Clone(plan), value))
			}
		}
		plans = longer
	}
	slices.SortStableFunc(plans, func(a, b []int) int { return cmp.Compare(m.worth(b), m.worth(a)) })
	for feasible < len(plans) && !math.IsInf(m.worth(plans[feasible]), -1) {
		feasible++
	}
	return plans, feasible
}

// planIn reads a plan from the values of all original variables.
func planIn(s *scipgo.SCIP, planVars []scipgo.Var, values []float64) (plan []int) {
	for _, v := range planVars {
		plan = append(plan, int(math.Round(values[slices.Index(s.OriginalVars(), v)])))
	}
	return plan
}

func planOf(s *scipgo.SCIP, planVars []scipgo.Var, sol scipgo.Sol) (plan []int) {
	for _, v := range planVars {
		plan = append(plan, int(math.Round(s.Value(sol, v))))
	}
	return plan
}

// isWorth allows for SCIP's tolerance of 1e-6 in each of a model's five nonlinear constraints.
func isWorth(objective, worth float64) bool { return math.Abs(objective-worth) <= 5e-6 }
