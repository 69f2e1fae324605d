package sepa

import (
	"fmt"
	"math"

	"github.com/scipcc/scipcc/scipgo"
)

// symmetryState is shared by the calls for one symmetry graph.
type symmetryState struct {
	colours   map[string]int
	pointless bool
}

func (h handler) Describe(cons scipgo.Cons, graph scipgo.SymmetryGraph) (bool, error) {
	if h.run.symmetry == nil {
		pointless, err := h.rulesOutSymmetry()
		if err != nil {
			return false, err
		}
		h.run.symmetry = &symmetryState{colours: map[string]int{}, pointless: pointless}
	}
	state, c := h.run.symmetry, dataOf(cons)
	if state.pointless {
		return false, nil
	}
	// Functions given as Go code are alike only if they are the same object.
	key := fmt.Sprintf("%p %v", c.curve, c.exact)
	if c.curve.Expr != nil {
		key = fmt.Sprint(c.curve.Expr, c.curve.Lo, c.curve.Hi, c.exact)
	}
	if _, known := state.colours[key]; !known {
		state.colours[key] = len(state.colours)
	}
	return true, graph.AddConstraint(cons, state.colours[key], c.left(), c.argument())
}

// rulesOutSymmetry reports whether nearly all integer variables differ in the
// coefficients that they have in terms. The graph has an edge for each of those,
// and searching it would cost far more than the few coincidences could gain.
func (p *Plugin) rulesOutSymmetry() (bool, error) {
	vars := p.scip.Vars()
	signatures := make([]uint64, len(vars))
	for _, cons := range p.scip.ConssOf(handlerName) {
		form, err := p.scip.Resolve(dataOf(cons).argument())
		if err != nil {
			return false, err
		}
		for k, column := range form.Index {
			mixed := math.Float64bits(math.Abs(form.Coefs[k])) >> 12 * 0x9e3779b97f4a7c15
			signatures[column] += mixed ^ mixed>>31
		}
	}
	seen, integers := map[uint64]bool{}, 0
	for column, integral := range p.scip.Columns(vars).Integral {
		if integral {
			seen[signatures[column]] = true
			integers++
		}
	}
	return 100*(integers-len(seen)) < integers, nil
}
