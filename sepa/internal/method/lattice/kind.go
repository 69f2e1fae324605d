// Package lattice maximises a concave quadratic over wide integer ranges, by listing the points of ever larger ellipsoids
// about its peak. In a reduced basis a node of that costs a few operations, where the tree solves a quadratic program.
//
// It assumes that all terms are squares of integer sums in the objective, and that their matrix is definite. Bounds,
// rows and other columns do not survive the change of basis, so they only judge the points that are listed.
package lattice

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/sepa/internal/method/tree"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Kind is the enumeration as a method.
var Kind = schedule.Kind{
	Name: "concavelattice", Label: "lattice", Description: "lists the integer points near the peak of a quadratic, in a reduced basis",
	Obeys:   tree.Kind.Name,
	IsEarly: true, IsPortable: true,
	Window: 20, Least: 1e6,
	Start: start,
}

func start(form *normal.Form, tools schedule.Tools) (schedule.Method, error) {
	e, err := ellipsoidOf(form.Model)
	if err != nil {
		return nil, err
	}
	if !e.hasRoom(form.Model) {
		return nil, errors.New("the bounds cut off much of what lies near the quadratic's peak")
	}
	return &search{model: form.Model, ellipsoid: e, tools: tools, value: math.Inf(-1), unresolved: math.Inf(-1)}, nil
}
