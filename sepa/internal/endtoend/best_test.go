package endtoend

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
	"gonum.org/v1/gonum/mat"
)

func TestTheBestSolutionsAgreeWithEnumeration(t *testing.T) {
	for name, draw := range map[string]func(uint64) *generate.Wide{"small": generate.NewWide, "spelled": generate.NewSpelled} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			count, complete := *modelCount/10, 0
			for seed := *firstSeed; seed < *firstSeed+uint64(count); seed++ {
				w := draw(seed)
				s, _ := newSCIP(t, "limits/totalnodes=600", "limits/time=2")
				read(t, s, w.Cip(), "cip")
				ok(t, includeLazyRows(s, w.Lazy))
				k := 2 + int(seed%7)
				solutions, status, err := sepa.BestSolutions(context.Background(), s, k)
				ok(t, err)
				if status.IsFinal() {
					complete++
				}
				if problem := faultOf(w, s, solutions, status.IsFinal() && len(solutions) < k); problem != "" {
					t.Errorf("seed %d, %v with %d of %d: %s", seed, status, len(solutions), k, problem)
				}
				ok(t, s.Free())
			}
			if complete < count*2/3 {
				t.Errorf("only %d of %d lists are complete", complete, count)
			}
		})
	}
}

// faultOf allows solutions that differ only in a helper, which the oracle does not know of.
func faultOf(w *generate.Wide, s *scipgo.SCIP, solutions []sepa.Solution, areAll bool) string {
	vars := s.OriginalVars()
	listed, decisions := map[string]float64{}, map[string]bool{}
	last, slack := generate.Inf, w.Trial().Credit
	for _, solution := range solutions {
		x, whole := make([]float64, w.Integers), ""
		for place, v := range vars {
			value := float64(int(math.Round(solution.Values[place])))
			if v.IsIntegral() {
				whole += fmt.Sprint(value, " ")
			}
			var i int
			if _, err := fmt.Sscanf(v.Name(), "x%d", &i); err == nil && i < len(x) {
				x[i] = value
			}
		}
		slack = max(slack, 1e-5*math.Abs(solution.Objective))
		if decisions[whole] || solution.Objective > min(last, w.Worth(x))+slack {
			return fmt.Sprintf("%v at %v is repeated, out of order or worth only %v", x, solution.Objective, w.Worth(x))
		}
		decisions[whole], last = true, solution.Objective
		if _, isKnown := listed[fmt.Sprint(x)]; !isKnown {
			listed[fmt.Sprint(x)] = last
		}
	}
	if areAll {
		last = -generate.Inf
	}
	for x := range w.Points {
		value, isListed := listed[fmt.Sprint(x)]
		if worth := w.Worth(x); worth > last+slack && !(isListed && value >= worth-slack) {
			return fmt.Sprintf("%v is worth %v, and is missing or undervalued", x, worth)
		}
	}
	return ""
}

func TestTheBestSupportsOfARegression(t *testing.T) {
	t.Parallel()
	const samples, features, most, k = 30, 10, 3, 40
	rng := rand.New(rand.NewPCG(1, 26))
	data, observed := mat.NewDense(samples, features, nil), mat.NewVecDense(samples, nil)
	data.Apply(func(_, _ int, _ float64) float64 { return math.Round(64*rng.NormFloat64()) / 64 }, data)
	var variables, rows, squares strings.Builder
	count := ""
	for i := range features {
		fmt.Fprintf(&variables, "[binary] <on%d>: obj=0, original bounds=[0,1]\n[continuous] <b%[1]d>: obj=0, original bounds=[-9,9]\n", i)
		fmt.Fprintf(&rows, "[linear] <up%d>: <b%[1]d> -9<on%[1]d> <= 0;\n[linear] <down%[1]d>: <b%[1]d> +9<on%[1]d> >= 0;\n", i)
		count += fmt.Sprintf(" +<on%d>", i)
	}
	for j := range samples {
		observed.SetVec(j, data.At(j, 1)-data.At(j, 4)/2+math.Round(64*rng.NormFloat64())/64)
		fmt.Fprintf(&squares, "+(%g", -observed.AtVec(j))
		for i := range features {
			fmt.Fprintf(&squares, "%+g*<b%d>", data.At(j, i), i)
		}
		squares.WriteString(")^2")
	}
	var want []float64
	for support := range uint(1 << features) {
		if bits.OnesCount(support) <= most {
			want = append(want, leastSquares(t, data, observed, support))
		}
	}
	slices.Sort(want)

	s, _ := newSCIP(t)
	defer s.Free()
	fmt.Fprintf(&rows, "[linear] <few>: %s <= %d;\n[nonlinear] <loss>: <w>%s <= 0;", count, most, squares.String())
	read(t, s, generate.Model(variables.String()+"[continuous] <w>: obj=1, original bounds=[-inf,+inf]", rows.String()), "cip")
	solutions, status, err := sepa.BestSolutions(context.Background(), s, k)
	if err != nil || status != scipgo.Optimal || len(solutions) != k {
		t.Fatalf("%v with %d solutions (%v)", status, len(solutions), err)
	}
	for rank, solution := range solutions {
		if math.Abs(solution.Objective+want[rank]) > 1e-5 {
			t.Errorf("solution %d has the loss %v, want %v", rank, -solution.Objective, want[rank])
		}
	}
}

func leastSquares(t *testing.T, data *mat.Dense, observed *mat.VecDense, support uint) float64 {
	t.Helper()
	if support == 0 {
		return mat.Dot(observed, observed)
	}
	chosen := mat.NewDense(observed.Len(), bits.OnesCount(support), nil)
	for place := 0; support != 0; place++ {
		chosen.SetCol(place, mat.Col(nil, bits.TrailingZeros(support), data))
		support &= support - 1
	}
	var weights, residual mat.VecDense
	ok(t, weights.SolveVec(chosen, observed))
	residual.MulVec(chosen, &weights)
	residual.SubVec(&residual, observed)
	return mat.Dot(&residual, &residual)
}
