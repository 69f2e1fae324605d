package sepa

import (
	"errors"

	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

const unwrapName = "concaveinner"

// unwrapKind is the inner solve of the sum inside a monotone objective, such as the logarithm of a product.
func (pr *problem) unwrapKind() method.Kind {
	return method.Kind{Name: unwrapName, Window: 1, Start: func(folded *model.Model) (method.Method, error) {
		inner, bound, ok := folded.Unwrap()
		if !ok {
			return nil, errors.New("the objective is no monotone function of a sum of terms")
		}
		return pr.newInnerSolve(view{name: unwrapName, where: "inside the objective", Model: inner, bound: bound}), nil
	}}
}
