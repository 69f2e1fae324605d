package sepa_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
)

// A respelling changes a problem but not its meaning. It returns what becomes of an objective value.
type respelling func(p *problem) (translate func(float64) float64)

func unchanged(value float64) float64 { return value }

var respellings = map[string]respelling{
	"as written":       func(*problem) func(float64) float64 { return unchanged },
	"helper variables": withHelpers,
	"idle caps":        withIdleCaps,
	"small units":      inUnits(1e-5),
	"large units":      inUnits(1e6),
	"a constant": func(p *problem) func(float64) float64 {
		p.offset += 1e4
		return func(value float64) float64 { return value + 1e4 }
	},
	"flipped sense": func(p *problem) func(float64) float64 {
		p.maximize = !p.maximize
		return inUnits(-1)(p)
	},
}

func inUnits(factor float64) respelling {
	return func(p *problem) func(float64) float64 {
		p.offset *= factor
		for i := range p.variables {
			p.variables[i].objective *= factor
		}
		return func(value float64) float64 { return factor * value }
	}
}

func (e expr) isAffine() bool {
	switch e.op {
	case "num", "var":
		return true
	case "add":
		return !slices.ContainsFunc(e.args, func(arg expr) bool { return !arg.isAffine() })
	}
	return e.op == "mul" && len(e.args) == 2 && e.args[0].op == "num" && e.args[1].isAffine()
}

// withHelpers gives each sum inside a function a variable of its own.
func withHelpers(p *problem) func(float64) float64 {
	x := make([]float64, len(p.variables))
	var replace func(e expr) expr
	replace = func(e expr) expr {
		if e.op != "add" || !e.isAffine() {
			e.args = slices.Clone(e.args)
			for i, arg := range e.args {
				e.args[i] = replace(arg)
			}
			return e
		}
		constant := e.at(x)
		definition := relation{lhs: -constant, rhs: -constant, linear: unit(len(p.variables), -1)}
		for column := range x {
			x[column] = 1
			definition.linear[column] = e.at(x) - constant
			x[column] = 0
		}
		p.relations = append(p.relations, definition)
		p.variables = append(p.variables, variable{lower: -inf, upper: inf})
		return col(len(p.variables) - 1)
	}
	for i, r := range p.relations {
		if r.nonlinear != nil {
			replaced := replace(*r.nonlinear)
			p.relations[i].nonlinear = &replaced
		}
	}
	return unchanged
}

// withIdleCaps bounds the free variables, and the total of the integer ones, where no good solution comes.
func withIdleCaps(p *problem) func(float64) float64 {
	total := relation{lhs: -inf}
	for i, v := range p.variables {
		if v.integer {
			total.linear = with(total.linear, i, 1)
			total.rhs += 0.9 * v.upper
		} else {
			p.variables[i].lower = max(v.lower, -1e5)
			p.variables[i].upper = min(v.upper, 1e5)
		}
	}
	p.relations = append(p.relations, total)
	return unchanged
}

// BenchmarkRespellings fails on a spelling that has another optimum, or that SCIP default solves clearly sooner.
func BenchmarkRespellings(b *testing.B) {
	const timeLimit, noise = "limits/time=5", 0.1
	for name, build := range map[string]func() *problem{
		"allocation": func() *problem { return allocation(20, 25, utilities["exp"], false, 1) },
		"costs":      func() *problem { return allocation(20, 12, utilities["log"], true, 1) },
		"coverage":   func() *problem { return coverage(30, 5, func(total expr) expr { return total }) },
		"root":       func() *problem { return coverage(30, 5, func(total expr) expr { return pow(total, 0.5) }) },
		"choice":     func() *problem { return bestTwo(15, 20, 4, true) },
		"gradual":    func() *problem { return gradualCover(20, 60, 5, 1) },
	} {
		optimum := solveText(b, build().cip()).Primal
		for spelling, respell := range respellings {
			b.Run(name+"/"+spelling, func(b *testing.B) {
				p := build()
				want := respell(p)(optimum)
				ours := timeSolve(b, p.cip(), "cip", timeLimit)
				alone := secondsOfSCIPAlone(b, p.cip(), timeLimit)
				b.ReportMetric(alone, "default-s")
				if math.Abs(ours.Primal-want) > 1e-6*math.Abs(want)+1e-8 || ours.Seconds > alone+noise {
					b.Errorf("%v in %.2f s; want %v, and SCIP default takes %.2f s", ours.Primal, ours.Seconds, want, alone)
				}
			})
		}
	}
}

func secondsOfSCIPAlone(b *testing.B, cip string, options ...string) float64 {
	b.Helper()
	s := must(scipgo.New())
	defer s.Free()
	s.SetQuiet(true)
	ok(b, configure(s, options))
	read(b, s, cip, "cip")
	ok(b, s.Solve(context.Background()))
	return s.Progress().Seconds
}
