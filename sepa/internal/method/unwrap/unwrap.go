// Package unwrap solves for the sum inside a monotone objective, such as the logarithm of a product.
package unwrap

import (
	"errors"

	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/method/inner"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

const paramUnwrap = "constraints/concave/unwrap"

// Kind is unwrapping as a method.
var Kind = method.Kind{
	Name: "concaveinner", Label: "inner sum", Description: "solves for the sum inside a monotone objective",
	Parameters: []method.Parameter{
		{Name: paramUnwrap, Default: true, Description: "solve for the sum inside a monotone objective, such as the logarithm of a product?"},
	},
	Switch: paramUnwrap,
	Window: 1000,
	Start:  start,
}

func start(folded *model.Model, tools method.Tools) (method.Method, error) {
	sum, outward, ok := folded.Unwrap()
	if !ok {
		return nil, errors.New("the objective is no monotone function of a sum of terms")
	}
	return inner.New(folded, inner.View{Name: "unwrapping", Model: sum, Outward: outward, Known: tools.Known}, tools.Solvers), nil
}
