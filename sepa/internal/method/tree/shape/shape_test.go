package shape

import (
	"math"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

var formulas = []string{"-3*exp(-z)", "-2/z", "1.5*log(z)", "-4*z^2", "2*sqrt(z)", "-log(1+exp(1-2*z))", "z/(z+1)-z^2", "1/(1+exp(4-2*z))"}

// termOf is the formula of 1 + x, for a whole x from 0 to 5.
func termOf(formula string) (*model.Model, model.Term) {
	m := model.New(lifting.Box{Lower: []float64{0}, Upper: []float64{5}, Continuous: []bool{false}}, []float64{0})
	argument := linear.Single(0, 1)
	argument.Constant = 1
	return m.Model, model.Term{Curve: modeltest.Function(formula, 1, 6), Form: argument}
}

func TestAShapeIsConcaveAndNoLessThanItsTerm(t *testing.T) {
	var c Catalogue
	for _, formula := range formulas {
		m, term := termOf(formula)
		number, factor := c.Add(m, term, false)
		s := &c.Shapes[number]
		if again, _ := c.Add(m, term, false); again != number || s.IsEnvelope() == term.Curve.IsConcave() {
			t.Errorf("%s has the shapes %d and %d", formula, number, again)
		}
		for z := 1.0; z <= 6; z++ {
			value, slope := s.At(z)
			if want := term.Curve.Value(z); factor*value < want-1e-9 || math.Abs(factor*s.TrueValue(z)-want) > 1e-9 {
				t.Errorf("%s at %v is %v, want %v", formula, z, factor*value, want)
			}
			for other := 0.5; other < 7; other += 0.5 {
				if there, _ := s.At(other); there > value+slope*(other-z)+1e-7 {
					t.Errorf("%s at %v is above its tangent at %v", formula, other, z)
				}
			}
		}
	}
}

func TestABatchAgreesWithSingleEvaluationsWhicheverKindIsCommon(t *testing.T) {
	var c Catalogue
	var batch Batch
	for _, formula := range formulas {
		m, term := termOf(formula)
		number, _ := c.Add(m, term, false)
		for z := 0.25; z < 8; z += 0.75 {
			batch.Add(number, z)
		}
	}
	for common := Generic; common <= Softplus; common++ {
		batch.Evaluate(c.Shapes, common)
		for i, z := range batch.Z {
			if value, slope := c.Shapes[batch.Shapes[i]].At(z); !modeltest.IsNear(batch.Values[i], value) || !modeltest.IsNear(batch.Slopes[i], slope) {
				t.Fatalf("kind %d: shape %d at %v is %v with the slope %v, want %v and %v", common, batch.Shapes[i], z, batch.Values[i], batch.Slopes[i], value, slope)
			}
		}
	}
}
