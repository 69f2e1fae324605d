package generate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// system is a network of subsystems with spare parts. Its features break what the network method assumes.
type system struct {
	rng      *rand.Rand
	features []string

	failures [][]float64 // by subsystem and part: minus the logarithm of the chance of failure
	costs    []float64   // by part
	rows     []Relation
	lazy     []Relation
	paths    []uint // it works if all subsystems on one of them do
	floor    float64
}

const mostSpares, overdraftPrice = 2, 0.03

func (s *system) has(feature string) bool { return slices.Contains(s.features, feature) }

func drawSystem(seed uint64) *system {
	s := &system{rng: rand.New(rand.NewPCG(seed, 27))}
	for _, feature := range []string{
		"floor", "unreliability", "inequalities", "disjoint products", "not monotone", "square", "shared part",
		"overdraft", "equation", "lazy", "capped subsystem", "costs",
	} {
		if s.rng.Float64() < 0.15 {
			s.features = append(s.features, feature)
		}
	}
	subsystems := 3 + s.rng.IntN(2)
	for range 2 * subsystems {
		s.costs = append(s.costs, float64(2+s.rng.IntN(9)))
	}
	for j := range subsystems {
		failures := make([]float64, len(s.costs))
		failures[2*j], failures[2*j+1] = s.sixteenths(4, 24), s.sixteenths(4, 24)
		s.failures = append(s.failures, failures)
		s.paths = append(s.paths, 1<<j|1<<s.rng.IntN(subsystems))
	}
	if s.has("shared part") {
		s.failures[1][0] = 0.25
	}
	s.floor = s.sixteenths(6, 15) + 0.001
	s.rows = []Relation{{Linear: s.costs, LHS: -Inf, RHS: float64(15 + s.rng.IntN(25))}, {Linear: s.drawRow(), LHS: 1, RHS: 12}}
	if s.has("equation") {
		s.rows = append(s.rows, Relation{Linear: s.drawRow(), LHS: 6, RHS: 6})
	}
	if s.has("lazy") {
		s.lazy = []Relation{{Linear: s.drawRow(), RHS: 5}}
	}
	return s
}

func (s *system) sixteenths(least, most int) float64 {
	return float64(least+s.rng.IntN(most-least+1)) / 16
}

func (s *system) drawRow() (row []float64) {
	for range s.costs {
		row = append(row, float64(s.rng.IntN(4)))
	}
	row[0]++
	return row
}

// works also counts, where the system is not monotone, the state in which all subsystems work as a failure.
func (s *system) works(state uint) bool {
	if s.has("not monotone") && state == 1<<len(s.failures)-1 {
		return false
	}
	return slices.ContainsFunc(s.paths, func(path uint) bool { return state&path == path })
}

func (s *system) reliability(r []float64) (total float64) {
	for state := range uint(1 << len(r)) {
		chance := 1.0
		for j := range r {
			chance *= [2]float64{1 - r[j], r[j]}[state>>j&1]
		}
		if s.works(state) {
			total += chance
		}
	}
	if s.has("square") {
		total -= r[0] * r[0] / 8
	}
	return total
}

// bestReliability tries both ends of each subsystem that may lie below its curve. The square is kept out of such models.
func (s *system) bestReliability(x []float64) float64 {
	r := make([]float64, len(s.failures))
	for j := range r {
		r[j] = 1 - math.Exp(-Dot(s.failures[j], x))
	}
	if !s.has("inequalities") || s.has("square") {
		if s.has("capped subsystem") && r[0] > 0.8 {
			return -Inf
		}
		return s.reliability(r)
	}
	if s.has("capped subsystem") {
		r[0] = min(r[0], 0.8)
	}
	best := -Inf
	for kept := range uint(1 << len(r)) {
		lowered := slices.Clone(r)
		for j := range r {
			lowered[j] *= float64(kept >> j & 1)
		}
		best = max(best, s.reliability(lowered))
	}
	return best
}

func (s *system) worth(x []float64) (value float64) {
	for i, row := range slices.Concat(s.rows, s.lazy) {
		activity := Dot(row.Linear, x)
		if i == 0 && s.has("overdraft") {
			value -= overdraftPrice * max(0, activity-row.RHS)
		} else if activity > row.RHS || activity < row.LHS {
			return -Inf
		}
	}
	reliability := s.bestReliability(x)
	if reliability == -Inf || s.has("floor") && reliability < s.floor {
		return -Inf
	}
	return value - s.price()*Dot(s.costs, x) + s.weight()*reliability
}

func (s *system) weight() float64 {
	if s.has("floor") {
		return 0
	}
	return 1
}

func (s *system) price() float64 {
	if s.has("floor") || s.has("costs") {
		return 1.0 / 128
	}
	return 0
}

func (s *system) polynomial() string {
	var text strings.Builder
	monomials := make([]float64, 1<<len(s.failures))
	for state := range uint(len(monomials)) {
		if !s.works(state) {
			continue
		}
		monomials[state] = 1
		text.WriteString("+1")
		for j := range s.failures {
			fmt.Fprintf(&text, [2]string{"*(1-<r%d>)", "*<r%d>"}[state>>j&1], j)
		}
	}
	if !s.has("disjoint products") {
		text.Reset()
		s.writeMonomials(&text, monomials)
	}
	if s.has("square") {
		text.WriteString("-0.125*<r0>^2")
	}
	return "0" + text.String()
}

// writeMonomials takes the function's values at the corners.
func (s *system) writeMonomials(text *strings.Builder, coefs []float64) {
	for j := range s.failures {
		for state := range coefs {
			if state>>j&1 == 1 {
				coefs[state] -= coefs[state^1<<j]
			}
		}
	}
	for state, coef := range coefs {
		if coef == 0 {
			continue
		}
		fmt.Fprintf(text, "%+g", coef)
		for j := range s.failures {
			text.WriteString([2]string{"", fmt.Sprintf("*<r%d>", j)}[state>>j&1])
		}
	}
}

func sumOver(coefs []float64, times string) (text string) {
	for i, coef := range coefs {
		if coef != 0 {
			text += fmt.Sprintf(" %+g%s<x%d>", coef, times, i)
		}
	}
	return text
}

func (s *system) cip() string {
	var variables, rows strings.Builder
	for i, cost := range s.costs {
		fmt.Fprintf(&variables, "[integer] <x%d>: obj=%g, original bounds=[0,%d]\n", i, -s.price()*cost, mostSpares)
	}
	relation := "=="
	if s.has("inequalities") && !s.has("square") {
		relation = "<="
	}
	for j, failures := range s.failures {
		most := 1.0
		if j == 0 && s.has("capped subsystem") {
			most = 0.8
		}
		fmt.Fprintf(&variables, "[continuous] <r%d>: obj=0, original bounds=[0,%g]\n", j, most)
		fmt.Fprintf(&rows, "[nonlinear] <subsystem%d>: <r%[1]d> +exp(-(0%s)) %s 1;\n", j, sumOver(failures, "*"), relation)
	}
	for i, row := range s.rows {
		sum := sumOver(row.Linear, "")
		if i == 0 && s.has("overdraft") {
			fmt.Fprintf(&variables, "[continuous] <overdraft>: obj=%g, original bounds=[0,+inf]\n", -overdraftPrice)
			sum += " -<overdraft>"
		}
		fmt.Fprintf(&rows, "[linear] <row%d>: %g <=%s <= %g;\n", i, max(row.LHS, -1e20), sum, row.RHS)
	}
	s.writeGoal(&variables, &rows)
	return Model(strings.TrimSpace(variables.String()), rows.String())
}

func (s *system) writeGoal(variables, rows *strings.Builder) {
	least := -1.0
	if s.has("floor") {
		least = s.floor
	}
	if s.has("unreliability") {
		fmt.Fprintf(variables, "[continuous] <fails>: obj=%g, original bounds=[-1,%g]\n", -s.weight(), 1-least)
		fmt.Fprintf(variables, "[continuous] <one>: obj=%g, original bounds=[1,1]\n", s.weight())
		fmt.Fprintf(rows, "[nonlinear] <network>: <fails> +%s == 1;", s.polynomial())
		return
	}
	fmt.Fprintf(variables, "[continuous] <works>: obj=%g, original bounds=[%g,1]\n", s.weight(), least)
	fmt.Fprintf(rows, "[nonlinear] <network>: -<works> +%s >= 0;", s.polynomial())
}

func networkTrial(seed uint64) Trial {
	s := drawSystem(seed)
	optimum, best := MaximumOver(PointsOf(Integers(mostSpares, s.costs...)), s.worth)
	return Trial{
		Text: s.cip(), Lazy: s.lazy, Features: s.features, IsMaximised: true, Optimum: optimum, Best: best, Tolerance: 1e-6, Credit: 1e-5,
		Integers: len(s.costs), IsFeasible: func(x []float64) bool { return s.worth(x) > -Inf }, Nodes: 20_000, Seconds: 10,
	}
}
