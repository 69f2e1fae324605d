package modeltest

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"gonum.org/v1/gonum/floats"
)

// Assignment gives each of some jobs to at most one of some machines. Its first columns are the choices, machine by machine.
type Assignment struct {
	Builder
	Integers int
	rows     []linear.Row
	gains    []sum
}

// DrawAssignment has, by its seed, machines that are alike, a switch or a capacity for each, many terms for each, and a term that spans them.
func DrawAssignment(seed uint64) *Assignment {
	const machines, jobs = 3, 3
	rng := rand.New(rand.NewPCG(seed, 11))
	areAlike, hasSwitches, hasCapacities, hasSpan := seed%2 == 0, seed%3 == 0, seed%5 < 2, seed%7 < 3
	a := &Assignment{Builder: NewBuilder()}
	choices := make([][]int32, machines)
	for m := range choices {
		for range jobs {
			choices[m] = append(choices[m], a.Integer(0, 1, 0))
		}
	}
	for j := range jobs {
		a.addRow(Sum(1, choices[0][j], 1, choices[1][j], 1, choices[2][j]), 1)
	}
	for m := range choices {
		own := rand.New(rand.NewPCG(seed, uint64(m)))
		if areAlike {
			own = rand.New(rand.NewPCG(seed, 0))
		}
		size := func() float64 { return 0.2 + own.Float64() }
		if hasSwitches {
			load := Over(choices[m], func() float64 { return 1 })
			load.Add(a.Integer(0, 1, -size()/3), -jobs)
			a.addRow(load, 0)
		}
		if hasCapacities {
			a.addRow(Over(choices[m], size), 1.5)
		}
		for range []int{1, 1, 2, 9}[seed/2%4] {
			a.addGain(Concave[own.IntN(4)], Over(choices[m], size))
		}
	}
	if hasSpan {
		a.addGain("-(z-1.2)^2", Over([]int32{choices[0][0], choices[1][1], choices[2][2]}, func() float64 { return 0.5 + rng.Float64() }))
	}
	a.addTerms()
	return a
}

func (a *Assignment) addRow(form linear.Form, rhs float64) {
	a.rows = append(a.rows, linear.NewRow(math.Inf(-1), form, rhs))
	a.AtMost(form, rhs)
}

func (a *Assignment) addGain(formula string, argument linear.Form) {
	f, _ := curve.Parse(formula)
	a.gains = append(a.gains, sum{functions: []*curve.Expr{f}, forms: []linear.Form{argument}})
}

func (a *Assignment) addTerms() {
	a.Integers = a.Columns()
	for range a.gains {
		a.Real(math.Inf(-1), math.Inf(1), 1)
	}
	for k, gain := range a.gains {
		a.Bound(int32(a.Integers+k), gain.functions[0].String(), gain.forms[0])
	}
}

// Worth is the objective at the integer columns of x, or -Inf if they are not feasible.
func (a *Assignment) Worth(x []float64) float64 {
	if slices.ContainsFunc(a.rows, func(row linear.Row) bool { return !row.HoldsAt(x, 0) }) {
		return math.Inf(-1)
	}
	value := floats.Dot(a.Profit[:a.Integers], x[:a.Integers])
	for _, gain := range a.gains {
		value += gain.at(x)
	}
	return value
}

// Case is a normal form with its oracle. The first columns of its box are the integer ones.
type Case struct {
	*normal.Form
	Integers int
	Worth    func(x []float64) float64
}

// Optimum is -Inf if there is no solution.
func (c Case) Optimum() float64 { return Best(c.Box, c.Integers, c.Worth) }

// Decomposable yields that many models that may fall into blocks, with their seeds. Every third is an assignment.
func Decomposable(count uint64) iter.Seq2[uint64, Case] {
	return func(yield func(uint64, Case) bool) {
		for seed := range count {
			var c Case
			if seed%3 == 0 {
				a := DrawAssignment(seed / 3)
				c = Case{a.Form(), a.Integers, a.Worth}
			} else {
				s := DrawBlocks(seed/3*2 + seed%3)
				c = Case{s.Form(), s.Integers, s.Worth}
			}
			if c.IsWhole() && !yield(seed, c) {
				return
			}
		}
	}
}
