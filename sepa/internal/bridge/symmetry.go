package bridge

import (
	"errors"
	"fmt"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Symmetry describes the plugin's constraints to one search for symmetries.
type Symmetry struct {
	colours     map[string]int
	repeats     map[uint64]int
	isPointless bool
}

// NewSymmetry looks at the whole problem once.
func NewSymmetry(s *scipgo.SCIP) *Symmetry {
	return &Symmetry{colours: map[string]int{}, repeats: map[uint64]int{}, isPointless: hasRawExpressions(s) || rulesOutSymmetry(s)}
}

// Describe adds a constraint to the graph. It returns false to turn the search off.
func (state *Symmetry) Describe(cons scipgo.Cons, graph scipgo.SymmetryGraph) (bool, error) {
	if state.isPointless {
		return false, nil
	}
	c := dataOf(cons)
	root, err := graph.AddRoot(cons, state.colourOf(fmt.Sprint(c.said.Equal, state.repetitionOf(c))))
	// A form's node is joined to those of the terms in it, and a term's to that of its argument.
	values := make([]int, len(c.said.Terms))
	attach := func(parent int, form linear.Form) {
		node, formErr := graph.AddForm(0, over(c.vars, form))
		err = errors.Join(err, formErr, graph.Connect(parent, node, 0))
		for k, slot := range form.Index {
			if int(slot) >= len(c.vars) {
				err = errors.Join(err, graph.Connect(node, values[int(slot)-len(c.vars)], form.Coefs[k]))
			}
		}
	}
	for i, t := range c.said.Terms {
		var termErr error
		values[i], termErr = graph.AddForm(state.colourOf(t.Curve.Key()), scipgo.Linear{})
		err = errors.Join(err, termErr)
		attach(values[i], t.Form)
	}
	attach(root, c.said.Sum)
	return true, err
}

// repetitionOf counts the earlier constraints with the same arguments. Telling those apart hides the
// symmetry among their own variables, which saves no node and brings rows that tie the terms together.
func (state *Symmetry) repetitionOf(c *constraint) int {
	var key uint64
	columns := scipgo.Indices(c.vars)
	for _, t := range c.said.Terms {
		form := t.Form.Scaled(1)
		for k, slot := range form.Index {
			if int(slot) < len(columns) {
				form.Index[k] = columns[slot]
			}
		}
		key += form.Fingerprint()
	}
	state.repeats[key]++
	return state.repeats[key]
}

func (state *Symmetry) colourOf(key string) int {
	if _, known := state.colours[key]; !known {
		state.colours[key] = 1 + len(state.colours)
	}
	return state.colours[key]
}

// hasRawExpressions reports nonlinear constraints that SCIP has not simplified. Their graph
// can have an edge twice, on which the search for symmetries may crash.
func hasRawExpressions(s *scipgo.SCIP) bool {
	return s.IntParam("presolving/maxrounds") == 0 && s.HasConss("nonlinear")
}

// rulesOutSymmetry reports whether nearly all integer variables differ in the
// coefficients that they have in terms. The graph has an edge for each of those,
// and searching it would cost far more than the few coincidences could gain.
// It also does if a coefficient is so small that SCIP could not tell it from another, and for the size of a block.
func rulesOutSymmetry(s *scipgo.SCIP) bool {
	const indistinct = tolerance.Indistinct
	vars := s.Vars()
	signatures := make([]uint64, len(vars))
	for _, cons := range s.ConssOf(HandlerName) {
		c := dataOf(cons)
		if c.block != nil {
			return true
		}
		columns := scipgo.Indices(c.vars)
		for _, t := range c.said.Terms {
			for k, slot := range t.Form.Index {
				size := math.Abs(t.Form.Coefs[k])
				if size < indistinct {
					return true
				}
				if mixed := math.Float64bits(size) >> 12 * 0x9e3779b97f4a7c15; int(slot) < len(columns) && columns[slot] >= 0 {
					signatures[columns[slot]] += mixed ^ mixed>>31
				}
			}
		}
	}
	seen, integers := map[uint64]bool{}, 0
	for column, integral := range s.Columns(vars).Integral {
		if integral {
			seen[signatures[column]] = true
			integers++
		}
	}
	return 100*(integers-len(seen)) < integers
}
