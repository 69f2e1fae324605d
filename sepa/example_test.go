package sepa_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A budget is spent on three kinds of advertisement. One benefit is a formula that
// the plugin recognises, and the other is a Go function.
func Example() {
	s := must(scipgo.New())
	defer s.Free()
	s.SetQuiet(true)
	plugin := must(sepa.Include(s))

	check(s.CreateProblem("advertising", true))
	var x []scipgo.Var
	for _, name := range []string{"radio", "print", "web"} {
		x = append(x, must(s.AddVar(name, scipgo.Integer, 0, 4, 0)))
	}
	check(s.AddLinear("budget", math.Inf(-1), scipgo.Linear{Vars: x, Coefs: []float64{3, 4, 2}}, 13))

	// reach <= log(1 + 2 radio + 5 print + web)
	reach := must(s.AddVar("reach", scipgo.Continuous, math.Inf(-1), math.Inf(1), 1))
	audience := scipgo.Affine(scipgo.Linear{Vars: x, Coefs: []float64{2, 5, 1}, Constant: 1})
	check(s.AddNonlinear("reach", 0, scipgo.Sum(0, []float64{1, -1}, scipgo.Log(audience), scipgo.Variable(reach)), math.Inf(1)))

	// recall <= tanh(0.5 radio + 0.1 print + 0.3 web), which is concave from 0 up
	recall := must(s.AddVar("recall", scipgo.Continuous, math.Inf(-1), math.Inf(1), 2))
	exposure := scipgo.Linear{Vars: x, Coefs: []float64{0.5, 0.1, 0.3}}
	check(plugin.AddTerm("recall", recall, lifting.FuncOf(math.Tanh), exposure, 0, math.Inf(1)))

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	check(s.Solve(ctx))

	best, _ := s.BestSol()
	fmt.Printf("%s: %.4f from %d terms\n", s.Status(), s.Objective(best), plugin.Statistics().Terms)
	for _, v := range x {
		fmt.Printf("%s %.0f\n", v.Name(), s.Value(best, v))
	}
	// Output:
	// optimal: 4.3282 from 2 terms
	// radio 3
	// print 1
	// web 0
}
