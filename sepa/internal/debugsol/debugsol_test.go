package debugsol_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

var anyStep = debugsol.Step{Kind: debugsol.Cut, Name: "the step"}

// knownIn has a feasible point of the sample, or is nil.
func knownIn(sample *modeltest.Sample) *debugsol.Solution {
	for point := range sample.Solutions(sample.Box) {
		x := make([]float64, sample.Columns())
		copy(x, point)
		if sample.Complete(x, true) {
			return debugsol.New(debugsol.NewCheck(), sample.Model, x[:len(slices.Collect(sample.GivenColumns()))])
		}
	}
	return nil
}

func TestTheNormalFormKeepsEverySolutionAndAWorseModelLosesIt(t *testing.T) {
	followed := 0
	for seed := range uint64(200) {
		sample := modeltest.Draw(seed, modeltest.Shape{Functions: slices.Concat(modeltest.Concave, modeltest.Other), Floors: seed%3 == 0})
		known := knownIn(sample)
		if known == nil {
			continue
		}
		followed++
		normalised := sample.Form()
		carried := known.Normalise(sample.Model, normalised)
		if carried == nil || known.Err() != nil {
			t.Fatalf("seed %d: %v", seed, known.Err())
		}
		worse := normalised.Edit()
		worse.Constant -= 0.01
		if carried.Carry(anyStep, worse.Model) != nil || known.Err() == nil {
			t.Errorf("seed %d: a lower objective passes", seed)
		}
	}
	if followed < 100 {
		t.Errorf("only %d samples were feasible", followed)
	}
}

// pair is the point (1, 0.5) of a binary and a continuous column, both in the objective, and one whose value is not known.
func pair() *debugsol.Solution {
	box := model.Unbounded(3)
	box.Continuous = []bool{false, true, true}
	return debugsol.New(debugsol.NewCheck(), working.New(box, []float64{1, 2, 0}), []float64{1, 0.5, math.NaN()})
}

func TestEachCheckTellsALossFromRoundOff(t *testing.T) {
	for name, check := range map[string]func(known *debugsol.Solution, miss float64){
		"cut": func(k *debugsol.Solution, miss float64) {
			k.CheckCut(anyStep, linear.Form{Index: []int32{0, 1}, Coefs: []float64{-1, 2}, Constant: -miss})
		},
		"bound":  func(k *debugsol.Solution, miss float64) { k.CheckBound(anyStep, 2-miss) },
		"fixing": func(k *debugsol.Solution, miss float64) { k.CheckFixing(anyStep, 1, 0.5+miss) },
		"box": func(k *debugsol.Solution, miss float64) {
			k.CheckBox(anyStep, []float64{0, 0, 0}, []float64{1, 0.5 - miss, 0}, false)
		},
	} {
		known := pair()
		check(known, 1e-8)
		if known.Err() != nil || known.Check().Passed()[debugsol.Cut] != 1 {
			t.Errorf("%s: round-off gives %v", name, known.Err())
		}
		check(known, 1e-3)
		if loss := new(*debugsol.Loss); !errors.As(known.Err(), loss) || (*loss).Step != anyStep {
			t.Errorf("%s: a loss gives %v", name, known.Err())
		}
	}
}

func TestARowOnAnUnknownValueIsNotJudged(t *testing.T) {
	known := pair()
	known.CheckCut(anyStep, linear.Form{Index: []int32{2}, Coefs: []float64{1}, Constant: -5})
	if known.Err() != nil || len(known.Check().Passed()) > 0 {
		t.Errorf("%v after %v", known.Err(), known.Check().Passed())
	}
}

func TestTheFirstLossIsKept(t *testing.T) {
	known := pair()
	known.CheckBound(anyStep, 0)
	known.CheckBound(debugsol.Step{Name: "a later step"}, 0)
	if err := known.Err(); err == nil || !strings.Contains(err.Error(), "the step loses") {
		t.Errorf("got %v", err)
	}
}

func read(t *testing.T, text string, names ...string) ([]float64, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "known.sol")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return debugsol.ReadFile(path, names)
}

func TestAFileIsReadAsSCIPWritesIt(t *testing.T) {
	text := "\ufeffsolution status: optimal solution found\r\nobjective value:  7\r\nx     2 \t(obj:1)\r\n\r\nsite a   1e-3\r\nx 5\r\n"
	values, err := read(t, text, "x", "site a", "unused", "x")
	if want := []float64{2, 0.001, 0, 5}; err != nil || !slices.Equal(values, want) {
		t.Errorf("got %v and %v, want %v", values, err, want)
	}
}

func TestABadFileIsRefusedWithItsLine(t *testing.T) {
	for text, cause := range map[string]string{
		"x 1\ny 2":     `known.sol:2: the model has no variable "y"`,
		"x 1\n\nx 2":   `known.sol:3: the variable "x" has a value already`,
		"x unknown":    `known.sol:1: the value "unknown" is no finite number`,
		"# note\nx=1,": "known.sol:2: want a variable and its value",
	} {
		if _, err := read(t, text, "x"); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}
