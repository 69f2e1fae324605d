package model_test

import (
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestABlockSaysAndLocksWhatItsConstraintsWould(t *testing.T) {
	const width, constant = 3, 0.25
	forms := []linear.Form{modeltest.Sum(1, int32(0), -2, int32(1)), {Constant: 1}, modeltest.Sum(0.5, int32(0))}
	point := []float64{3, 1, 7, 0.1, 0.2, 0.3, 0}
	for _, formula := range []string{"-exp(-z)", "-z^2", "sqrt(z)"} {
		for _, side := range []float64{1, -1} {
			for _, isEquation := range []bool{false, true} {
				var terms []model.Term
				for _, form := range forms {
					terms = append(terms, model.Term{Curve: modeltest.Function(formula, 0, 9), Form: form})
				}
				block := model.NewBlock(width, terms, side, constant, isEquation)
				locks, j := make([]model.Lock, len(block.Locks)), 0
				for part := range block.Constraints {
					sum := modeltest.Sum(-side, int32(width+j), 1, int32(len(locks)))
					sum.Constant = constant
					own := []model.Term{{Curve: terms[j].Curve, Form: forms[j].Scaled(1)}}
					single := model.NewConstraint(model.Unbounded(len(locks)), own, sum, isEquation)
					if got, want := part.Residual(point), single.Residual(point); got != want {
						t.Errorf("%s, row %d: the residual is %v, want %v", formula, j, got, want)
					}
					for _, input := range append(slices.Clone(forms[j].Index), int32(width+j)) {
						locks[input] |= single.Locks[input]
					}
					j++
				}
				if j != len(forms) || !slices.Equal(locks, block.Locks) {
					t.Errorf("%s: %d rows with the locks %v, want %v", formula, j, block.Locks, locks)
				}
			}
		}
	}
}
