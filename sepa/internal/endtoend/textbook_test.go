package endtoend

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// written builds a problem a column and a row at a time.
type written struct {
	generate.Problem
	rng *rand.Rand
}

func newWritten() *written {
	return &written{Problem: generate.Problem{Maximize: true}, rng: rand.New(rand.NewPCG(1, 37))}
}

func (w *written) column(lower, upper, profit float64, isInteger bool) int {
	w.Variables = append(w.Variables, generate.Variable{Lower: lower, Upper: upper, Objective: profit, Integer: isInteger})
	return len(w.Variables) - 1
}

type sparse map[int]float64

func (s sparse) with(column int, coef float64) sparse {
	longer := sparse{column: coef}
	for other, own := range s {
		longer[other] += own
	}
	return longer
}

func (s sparse) dense() (coefs []float64) {
	for column, coef := range s {
		coefs = append(coefs, make([]float64, max(0, column+1-len(coefs)))...)
		coefs[column] = coef
	}
	return coefs
}

func (s sparse) expr() generate.Expr {
	var sum []generate.Expr
	for column, coef := range s.dense() {
		if coef != 0 {
			sum = append(sum, generate.Times(coef, generate.Col(column)))
		}
	}
	return generate.Add(sum...)
}

func (w *written) row(lhs float64, coefs sparse, rhs float64) {
	w.Relations = append(w.Relations, generate.Relation{LHS: lhs, Linear: coefs.dense(), RHS: rhs})
}

// gain adds weight times an expression to the objective.
func (w *written) gain(weight float64, e generate.Expr) {
	value := w.column(-generate.Inf, generate.Inf, weight, false)
	w.Relations = append(w.Relations, generate.Relation{Nonlinear: &e, Linear: generate.Unit(value, -1), RHS: generate.Inf})
}

// helper is a column that equals a form and a constant.
func (w *written) helper(form sparse, constant, lower float64) int {
	column := w.column(lower, generate.Inf, 0, false)
	w.row(-constant, form.with(column, -1), -constant)
	return column
}

// choose adds binaries of which that many may be 1.
func (w *written) choose(count int, fewest, most float64) {
	all := sparse{}
	for range count {
		all[w.column(0, 1, 0, true)] = 1
	}
	w.row(fewest, all, most)
}

// expectedCover is worth 1, 1.5 and 1.75 for one, two and more sites in reach.
func expectedCover(spelling string) *written {
	const sites, points = 100, 600
	w := newWritten()
	w.choose(sites, 0, 12)
	for point := range points {
		reach, weight := sparse{}, 1+w.rng.Float64()
		for range 6 {
			reach[(point*sites/points+w.rng.IntN(15))%sites] = 1
		}
		switch spelling {
		case "formula":
			z := reach.expr()
			kink := func(at float64) generate.Expr { return generate.Call("abs", generate.Plus(z, -at)) }
			w.gain(weight, generate.Add(generate.Times(0.5, z), generate.Times(-0.25, kink(1)), generate.Times(-0.125, kink(2)), generate.Times(-0.125, kink(3)), generate.Num(0.875)))
		case "binary for each count":
			one := sparse{}
			for count, value := range []float64{0, 1, 1.5, 1.75} {
				level := w.column(0, 1, weight*value, true)
				one[level], reach[level] = 1, -float64(count)
			}
			w.row(1, one, 1)
			w.row(0, reach, generate.Inf)
		default:
			for _, value := range []float64{1, 0.5, 0.25} {
				reach[w.column(0, 1, weight*value, spelling != "continuous levels")] = -1
			}
			w.row(0, reach, generate.Inf)
		}
		if spelling == "levels also used elsewhere" && point%20 == 0 {
			w.row(-generate.Inf, sparse{len(w.Variables) - 1: 1, len(w.Variables) - 3: -1}, 0)
		}
	}
	return w
}

func carryOver(spelling string) *written {
	const channels, weeks, decay = 3, 12, 0.6
	w, budget := newWritten(), sparse{}
	for range channels {
		stock := sparse{}
		for range weeks {
			spend := w.column(0, 5, 0, true)
			budget[spend] = 1
			for column := range stock {
				stock[column] *= decay
			}
			stock[spend] = 1
			if spelling == "recursion" {
				stock = sparse{w.helper(stock, 0, 0): 1}
			}
			w.gain(1+w.rng.Float64(), generate.Div(stock.expr(), generate.Plus(stock.expr(), 3)))
		}
	}
	w.row(0, budget, 40)
	return w
}

func fewNames(spelling string) *written {
	const assets = 30
	w, all := newWritten(), sparse{}
	w.choose(assets, 0, 5)
	for asset := range assets {
		all[w.column(0, 1, 0, false)] = 1
		w.row(-generate.Inf, sparse{assets + asset: 1, asset: -1}, 0)
	}
	for asset := 0; asset < assets && spelling == "switch through a helper"; asset++ {
		scaled := w.column(0, generate.Inf, 0, false)
		w.Relations[1+asset].Linear = sparse{assets + asset: 1, scaled: -1}.dense()
		w.row(-generate.Inf, sparse{scaled: 1, asset: -1}, 0)
	}
	w.row(1, all, 1)
	var squares []generate.Expr
	for first := range assets {
		exposure := sparse{assets + first: 2}
		for asset := first + 1; asset < assets; asset++ {
			exposure[assets+asset] = 0.2 + 0.3*w.rng.NormFloat64()
		}
		if spelling == "cone" {
			exposure = sparse{w.helper(exposure, 0, -generate.Inf): 1}
		}
		squares = append(squares, generate.Pow(exposure.expr(), 2))
	}
	if spelling != "cone" {
		w.gain(0.25, generate.Times(-1, generate.Add(squares...)))
		return w
	}
	risk := sparse{w.column(0, generate.Inf, -1, false): 1}
	cone := generate.Add(append(squares, generate.Pow(generate.Col(w.helper(risk, -1, -generate.Inf)), 2), generate.Times(-1, generate.Pow(generate.Col(w.helper(risk, 1, 0)), 2)))...)
	w.Relations = append(w.Relations, generate.Relation{LHS: -generate.Inf, Nonlinear: &cone})
	return w
}

func distances(w *written, count int) (between [][]float64) {
	places := make([][2]float64, count)
	for i := range places {
		places[i] = [2]float64{w.rng.Float64(), w.rng.Float64()}
	}
	for _, from := range places {
		var row []float64
		for _, to := range places {
			row = append(row, math.Hypot(from[0]-to[0], from[1]-to[1]))
		}
		between = append(between, row)
	}
	return between
}

func diversity(string) *written {
	const points = 40
	w := newWritten()
	w.choose(points, 6, 6)
	var products []generate.Expr
	for i, row := range distances(w, points) {
		for k, distance := range row[:i] {
			products = append(products, generate.Mul(generate.Num(distance), generate.Col(i), generate.Col(k)))
		}
	}
	w.gain(1, generate.Add(products...))
	return w
}

func medians(spelling string) *written {
	const points = 60
	w := newWritten()
	w.choose(points, 5, 5)
	for _, row := range distances(w, points) {
		served := sparse{}
		for site, distance := range row {
			share := w.column(0, 1, -distance, spelling == "binary shares")
			served[share] = 1
			w.row(-generate.Inf, sparse{share: 1, site: -1}, 0)
		}
		w.row(1, served, 1)
	}
	return w
}

var textbookModels = map[string]struct {
	write     func(spelling string) *written
	spellings []string
}{
	"expected cover": {expectedCover, []string{"formula", "continuous levels", "binary levels", "binary for each count", "levels also used elsewhere"}},
	"carry-over":     {carryOver, []string{"sum", "recursion"}},
	"few names":      {fewNames, []string{"squares", "cone", "switch through a helper"}},
	"diversity":      {diversity, []string{"products"}},
	"medians":        {medians, []string{"continuous shares", "binary shares"}},
}

// BenchmarkRespellingsOfTheTextbook fails on a spelling that has another optimum than the first, or that SCIP default solves clearly sooner.
func BenchmarkRespellingsOfTheTextbook(b *testing.B) {
	const timeLimit, noise = "limits/time=5", 0.2
	for _, name := range slices.Sorted(maps.Keys(textbookModels)) {
		m := textbookModels[name]
		want := solveText(b, m.write(m.spellings[0]).Cip()).Primal
		for _, spelling := range m.spellings {
			b.Run(name+"/"+spelling, func(b *testing.B) {
				text := m.write(spelling).Cip()
				ours, alone := timeSolve(b, text, "cip", timeLimit), secondsOfSCIPAlone(b, text, timeLimit)
				b.ReportMetric(alone, "default-s")
				if math.Abs(ours.Primal-want) > 1e-5*math.Abs(want) || ours.Seconds > 1.5*alone+noise {
					b.Errorf("%v in %.2f s; want %v, and SCIP default takes %.2f s", ours.Primal, ours.Seconds, want, alone)
				}
			})
		}
	}
}
