package subsolve

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/testkit/methodtest"
)

const binaries = 8

// rootOfLogs maximises t <= sqrt(sum of log(1 + a'x)) over three of the binaries.
func rootOfLogs(t *testing.T, seed uint64) (m *working.Model, worth func(x []float64) float64) {
	rng := rand.New(rand.NewPCG(seed, 1))
	box := lifting.Box{Lower: make([]float64, binaries+1), Upper: make([]float64, binaries+1), Continuous: make([]bool, binaries+1)}
	var count, inside linear.Form
	for column := range int32(binaries) {
		box.Upper[column] = 1
		count.Add(column, 1)
	}
	box.Upper[binaries] = 100
	box.Continuous[binaries] = true
	m = working.New(box, append(make([]float64, binaries), 1))
	m.AddRow(math.Inf(-1), count, 3)
	function := func(text string) *curve.Function {
		e, _ := curve.Parse(text)
		f, err := curve.Analyse(e, 0, 100)
		if err != nil {
			t.Fatal(err)
		}
		return f
	}
	var terms []model.Term
	var forms []linear.Form
	for i := range int32(3) {
		var form linear.Form
		for column := range int32(binaries) {
			form.Add(column, 0.1+3*rng.Float64())
		}
		forms = append(forms, form)
		terms = append(terms, model.Term{Curve: function("log(1+z)"), Form: form.Scaled(1)})
		inside.Add(binaries+1+i, 1)
	}
	terms = append(terms, model.Term{Curve: function("sqrt(z)"), Form: inside})
	sum := linear.Form{Index: []int32{binaries, binaries + 4}, Coefs: []float64{-1, 1}}
	columns := model.Compact(terms, sum, make([]int32, binaries+1))
	m.Add(model.NewConstraint(model.Restricted(box, columns), terms, sum, false), working.Placement{Columns: columns})
	m.Seal()
	return m, func(x []float64) (total float64) {
		if count.At(x) > 3 {
			return math.Inf(-1)
		}
		for _, form := range forms {
			total += math.Log(1 + form.At(x))
		}
		return math.Sqrt(total)
	}
}

func best(worth func([]float64) float64) float64 {
	optimum := math.Inf(-1)
	for set := range 1 << binaries {
		x := make([]float64, binaries)
		for i := range x {
			x[i] = float64(set >> i & 1)
		}
		optimum = max(optimum, worth(x))
	}
	return optimum
}

func TestTheInnerSumGivesTheOptimumAndItsBound(t *testing.T) {
	tools := methodtest.Tools(Unwrapping, nil)
	for seed := range uint64(30) {
		m, worth := rootOfLogs(t, seed)
		started, err := Unwrapping.Start(normal.Of(m), tools)
		if err != nil {
			t.Fatal(err)
		}
		optimum := best(worth)
		run := methodtest.Finish(t, started, worth, optimum)
		if run.Value != optimum || run.Bound > optimum+1e-9 || run.Nodes != 1<<binaries {
			t.Errorf("seed %d: %+v, want %v", seed, run, optimum)
		}
	}
}

func TestAPointThatIsTurnedDownKeepsTheBoundAboveIt(t *testing.T) {
	tools := methodtest.Tools(Unwrapping, nil)
	m, worth := rootOfLogs(t, 1)
	started, _ := Unwrapping.Start(normal.Of(m), tools)
	if run := methodtest.Finish(t, started, func([]float64) float64 { return math.Inf(-1) }, best(worth)); math.IsInf(run.Bound, 1) {
		t.Errorf("%+v", run)
	}
}
