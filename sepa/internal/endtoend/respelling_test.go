package endtoend

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// A respelling changes a problem but not its meaning. It returns what becomes of an objective value.
type respelling func(p *generate.Problem) (translate func(float64) float64)

func unchanged(value float64) float64 { return value }

var respellings = map[string]respelling{
	"as written":       func(*generate.Problem) func(float64) float64 { return unchanged },
	"helper variables": withHelpers,
	"idle caps":        withIdleCaps,
	"small units":      inUnits(1e-5),
	"large units":      inUnits(1e6),
	"a constant": func(p *generate.Problem) func(float64) float64 {
		p.Offset += 1e4
		return func(value float64) float64 { return value + 1e4 }
	},
	"flipped sense": func(p *generate.Problem) func(float64) float64 {
		p.Maximize = !p.Maximize
		return inUnits(-1)(p)
	},
}

func inUnits(factor float64) respelling {
	return func(p *generate.Problem) func(float64) float64 {
		p.Offset *= factor
		for i := range p.Variables {
			p.Variables[i].Objective *= factor
		}
		return func(value float64) float64 { return factor * value }
	}
}

// withHelpers gives each sum inside a function a variable of its own.
func withHelpers(p *generate.Problem) func(float64) float64 {
	x := make([]float64, len(p.Variables))
	var replace func(e generate.Expr) generate.Expr
	replace = func(e generate.Expr) generate.Expr {
		if e.Op != "add" || !e.IsAffine() {
			e.Args = slices.Clone(e.Args)
			for i, arg := range e.Args {
				e.Args[i] = replace(arg)
			}
			return e
		}
		constant := e.At(x)
		definition := generate.Relation{LHS: -constant, RHS: -constant, Linear: generate.Unit(len(p.Variables), -1)}
		for column := range x {
			x[column] = 1
			definition.Linear[column] = e.At(x) - constant
			x[column] = 0
		}
		p.Relations = append(p.Relations, definition)
		p.Variables = append(p.Variables, generate.Variable{Lower: -generate.Inf, Upper: generate.Inf})
		return generate.Col(len(p.Variables) - 1)
	}
	for i, r := range p.Relations {
		if r.Nonlinear != nil {
			replaced := replace(*r.Nonlinear)
			p.Relations[i].Nonlinear = &replaced
		}
	}
	return unchanged
}

// withIdleCaps bounds the free variables, and the total of the integer ones, where no good solution comes.
func withIdleCaps(p *generate.Problem) func(float64) float64 {
	total := generate.Relation{LHS: -generate.Inf}
	for i, v := range p.Variables {
		if v.Integer {
			total.Linear = generate.With(total.Linear, i, 1)
			total.RHS += 0.9 * v.Upper
		} else {
			p.Variables[i].Lower = max(v.Lower, -1e5)
			p.Variables[i].Upper = min(v.Upper, 1e5)
		}
	}
	p.Relations = append(p.Relations, total)
	return unchanged
}

// BenchmarkRespellings fails on a spelling that has another optimum, or that SCIP default solves clearly sooner.
func BenchmarkRespellings(b *testing.B) {
	const timeLimit, noise = "limits/time=5", 0.1
	for name, build := range map[string]func() *generate.Problem{
		"allocation": func() *generate.Problem { return allocation(20, 25, utilities["exp"], false, 1) },
		"costs":      func() *generate.Problem { return allocation(20, 12, utilities["log"], true, 1) },
		"coverage": func() *generate.Problem {
			return coverage(30, 5, func(total generate.Expr) generate.Expr { return total })
		},
		"root": func() *generate.Problem {
			return coverage(30, 5, func(total generate.Expr) generate.Expr { return generate.Pow(total, 0.5) })
		},
		"choice":  func() *generate.Problem { return bestTwo(15, 20, 4, true) },
		"gradual": func() *generate.Problem { return gradualCover(20, 60, 5, 1) },
	} {
		optimum := solveText(b, build().Cip()).Primal
		for spelling, respell := range respellings {
			b.Run(name+"/"+spelling, func(b *testing.B) {
				p := build()
				want := respell(p)(optimum)
				ours := timeSolve(b, p.Cip(), "cip", timeLimit)
				alone := secondsOfSCIPAlone(b, p.Cip(), timeLimit)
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
