package lifting_test

import (
	"fmt"
	"log"
	"math"

	"github.com/scipcc/scipcc/lifting"
)

func ExampleSet_Cut() {
	utility := lifting.FuncOf(func(z float64) float64 { return 1 - math.Exp(-z) })
	set, err := lifting.NewSubmodularSet(utility, []float64{1, 2, 2, 3})
	if err != nil {
		log.Fatal(err)
	}
	cut, err := set.Cut(lifting.TwoPhaseI, lifting.Seed{Variable: 0, Step: 1, AtUpper: []int{3}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("w <= %.4f + %.4f x, a facet by %s\n", cut.Constant, cut.Coef, cut.Facet)
	// Output: w <= 0.8956 + [0.0315 0.0430 0.0430 0.0546] x, a facet by Theorem 4.13
}

func ExampleSet_Separate() {
	set, err := lifting.NewNormalSet(lifting.FuncOf(math.Sqrt), []float64{4, 9}, []float64{2, 1})
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{0.5, 0.2}
	cut, err := set.Separate(x, lifting.Rule{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the relaxation allows %.2f, the cut %.2f\n", set.Value(x), cut.At(x))
	// Output: the relaxation allows 1.95, the cut 1.60
}

func ExampleLifting_Eta() {
	set, err := lifting.NewKnapsackSet([]float64{3, 1, 4}, 9, []float64{3, 1, 1})
	if err != nil {
		log.Fatal(err)
	}
	functions, err := set.Lifting(lifting.Seed{Variable: 0, Step: 2, AtUpper: []int{2}})
	if err != nil {
		log.Fatal(err)
	}
	_, err = functions.Eta()
	fmt.Println(functions.EtaUpper(-4))
	fmt.Println(err)
	// Output:
	// 2
	// eta has a closed form only if k = 1, or a_i >= k a_s for every i in S0 (Proposition 4.10)
}
