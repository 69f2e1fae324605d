// Package network solves models in which small groups of integer columns each give one value to a polynomial, as subsystems give
// theirs to the reliability of a network. It picks a design for one group after another, and bounds the rest by the best
// design that each could still afford. The solver's own relaxation of such a polynomial says next to nothing.
//
// It assumes one polynomial that is linear in each group's value and moves one way with it, which it proves at the corners.
// Continuous columns count at their most lenient bounds, so a leaf that needs them keeps its bound.
package network

import (
	"github.com/scipcc/scipcc/sepa/internal/method/tree"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Kind is the search as a method.
var Kind = schedule.Kind{
	Name: "concavenetwork", Label: "network", Description: "lists the designs of the subsystems under a monotone polynomial",
	Obeys:   tree.Kind.Name,
	IsEarly: true, IsPortable: true, WantsIncumbent: true,
	Window: 20, Least: 3e6,
	Start: start,
}

func start(form *normal.Form, tools schedule.Tools) (schedule.Method, error) {
	p, err := problemOf(form.Model)
	if err != nil {
		return nil, err
	}
	return newSearch(p, tools.Feastol), nil
}
