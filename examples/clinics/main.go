// Open clinics along a valley, and send each village to one. A clinic costs rent,
// and its queue grows as load/(capacity - load), so travel is weighed against waiting.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
)

const villages, capacity, rent, waiting = 24, 70, 150, 40

func patients(village int) float64 { return float64(3 + village*7%10) }

func main() {
	s := must(scipgo.New())
	defer s.Free()
	s.SetQuiet(true)
	must(sepa.Include(s))
	check(s.CreateProblem("clinics", false))

	sites := []int{1, 5, 10, 13, 18, 22}
	choices := make([]scipgo.Linear, villages)
	loads := make([]scipgo.Linear, len(sites))
	for k, site := range sites {
		for village := range villages {
			travel := patients(village) * math.Abs(float64(village-site))
			goes := must(s.AddVar(fmt.Sprintf("goes_%d_%d", village, site), scipgo.Binary, 0, 1, travel))
			choices[village], loads[k] = plus(choices[village], 1, goes), plus(loads[k], patients(village), goes)
		}
		open := must(s.AddVar(fmt.Sprint("open_", site), scipgo.Binary, 0, 1, rent))
		check(s.AddLinear("room", math.Inf(-1), plus(loads[k], 1-capacity, open), 0))

		queue := must(s.AddVar(fmt.Sprint("queue_", site), scipgo.Continuous, 0, math.Inf(1), waiting))
		load := scipgo.Affine(loads[k])
		length := scipgo.Product(load, scipgo.Pow(scipgo.Sum(capacity, []float64{-1}, load), -1))
		check(s.AddNonlinear("queue", math.Inf(-1), scipgo.Sum(0, []float64{1, -1}, length, scipgo.Variable(queue)), 0))
	}
	for _, choice := range choices {
		check(s.AddLinear("one clinic", 1, choice, 1))
	}
	check(s.Solve(context.Background()))

	best, _ := s.BestSol()
	for k, site := range sites {
		var served []int
		for village, goes := range loads[k].Vars {
			if s.Value(best, goes) > 0.5 {
				served = append(served, village)
			}
		}
		if served != nil {
			fmt.Println("The clinic in village", site, "serves", served)
		}
	}
	fmt.Printf("%s: rent, travel and waiting cost %.2f\n", s.Status(), s.Objective(best))
}

func plus(sum scipgo.Linear, coef float64, v scipgo.Var) scipgo.Linear {
	return scipgo.Linear{Vars: append(sum.Vars, v), Coefs: append(sum.Coefs, coef)}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
