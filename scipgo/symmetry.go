package scipgo

// #include "bridge.h"
import "C"

// SymmetryGraph is the graph in which SCIP looks for symmetries.
type SymmetryGraph struct {
	scip *SCIP
	c    *C.SYM_GRAPH
}

// AddConstraint adds a constraint that is a function of the given forms. Two
// constraints of one handler can be exchanged only if their colours are equal.
func (g SymmetryGraph) AddConstraint(cons Cons, colour int, forms ...Linear) error {
	root, err := g.AddRoot(cons, colour)
	for role := 0; role < len(forms) && err == nil; role++ {
		var node int
		node, err = g.AddForm(role+1, forms[role])
		if err == nil {
			err = g.Connect(root, node, 1)
		}
	}
	return err
}

// AddRoot adds the node that stands for a constraint.
func (g SymmetryGraph) AddRoot(cons Cons, colour int) (int, error) {
	var node C.int
	err := check(C.dl_SCIPaddSymgraphConsnode(g.scip.c, g.c, cons.c, C.double(colour), C.double(colour), &node))
	return int(node), err
}

// AddForm adds a node that stands for a linear form, which may be empty.
func (g SymmetryGraph) AddForm(colour int, form Linear) (int, error) {
	var node C.int
	if err := check(C.dl_SCIPaddSymgraphValnode(g.scip.c, g.c, C.double(colour), &node)); err != nil {
		return 0, err
	}
	n := len(form.Vars)
	err := check(C.attachVars(g.scip.c, g.c, node, cVars(form.Vars), first[C.double](form.Coefs[:n]), C.int(n), C.double(form.Constant)))
	return int(node), err
}

// Connect adds an edge with a weight.
func (g SymmetryGraph) Connect(from, to int, weight float64) error {
	return check(C.dl_SCIPaddSymgraphEdge(g.scip.c, g.c, C.int(from), C.int(to), 1, C.double(weight)))
}

// UsesSymmetry reports whether SCIP has found symmetries to prune by.
func (s *SCIP) UsesSymmetry() bool { return C.dl_SCIPgetSymmetryNGenerators(s.c) > 0 }
