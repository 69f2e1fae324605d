package tables

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/simplex"
)

// gadget is a small mixed-integer program that the rest of a model touches through two values alone. Its
// first column is one of them, the input. The other is a form of its helper columns, the output.
type gadget struct {
	box    lifting.Box
	rules  []rule
	output linear.Form
}

const input = 0

// rule is a row that holds always, or only where a binary column has a value.
type rule struct {
	linear.Row
	guard int32 // or -1
	at    float64
}

func (r rule) isActive(lower, upper []float64) bool {
	return r.guard < 0 || lower[r.guard] == r.at && upper[r.guard] == r.at
}

// state is a box in which the integer columns are fixed, narrowed by the rules.
type state struct{ lower, upper []float64 }

func (s state) isFixed(column int32) bool {
	return s.upper[column]-s.lower[column] <= tolerance.RoundOff*math.Abs(s.lower[column]) && linear.Finite(s.lower[column])
}

var errTooManyStates = errors.New("its integer variables allow too many states")

// states lists all that the rules may allow. A table has about as many as columns.
func (g *gadget) states() (states []state, err error) {
	const visitsPerColumn = 8
	pending := []state{{slices.Clone(g.box.Lower), slices.Clone(g.box.Upper)}}
	for visits := 0; len(pending) > 0; visits++ {
		if visits > visitsPerColumn*len(g.box.Lower) {
			return nil, errTooManyStates
		}
		s := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if !g.narrow(s) {
			continue
		}
		open := g.firstOpen(s)
		if open < 0 {
			states = append(states, s)
			continue
		}
		other := state{slices.Clone(s.lower), slices.Clone(s.upper)}
		s.upper[open] = s.lower[open]
		other.lower[open]++
		pending = append(pending, s, other)
	}
	return states, nil
}

func (g *gadget) firstOpen(s state) int {
	for column, isContinuous := range g.box.Continuous {
		if !isContinuous && s.lower[column] < s.upper[column] {
			return column
		}
	}
	return -1
}

// narrow returns false if the rules cannot hold. It makes one more pass after the last that fixed a column.
func (g *gadget) narrow(s state) (isOpen bool) {
	isOpen = true
	hasFixed := true
	tighten := func(column int32, lo, hi float64) {
		if s.isFixed(column) {
			return
		}
		if !g.box.Continuous[column] {
			lo, hi = math.Ceil(lo-tolerance.Feasible), math.Floor(hi+tolerance.Feasible)
			isOpen = isOpen && max(lo, s.lower[column]) <= min(hi, s.upper[column])
		}
		s.lower[column] = min(max(lo, s.lower[column]), s.upper[column])
		s.upper[column] = max(min(hi, s.upper[column]), s.lower[column])
		if s.isFixed(column) {
			g.snap(s, column)
			hasFixed = true
		}
	}
	for hasFixed && isOpen {
		hasFixed = false
		for _, r := range g.rules {
			if !r.isActive(s.lower, s.upper) {
				continue
			}
			lo, hi := r.Range(s.lower, s.upper)
			noise := tolerance.Tight * finiteSize(r.Form, s)
			isOpen = isOpen && lo <= r.RHS+noise && hi >= r.LHS-noise
			r.Narrow(s.lower, s.upper, tighten)
		}
	}
	return isOpen
}

// snap prefers a column's own bound to a value that differs from it by round-off.
func (g *gadget) snap(s state, column int32) {
	if s.upper[column] == g.box.Upper[column] {
		s.lower[column] = s.upper[column]
	}
	s.upper[column] = s.lower[column]
}

func finiteSize(form linear.Form, s state) (size float64) {
	for k, column := range form.Index {
		for _, end := range [2]float64{s.lower[column], s.upper[column]} {
			if linear.Finite(end) {
				size += math.Abs(form.Coefs[k] * end)
			}
		}
	}
	return size
}

// branch is a state with the outline of the output in it.
type branch struct {
	state   state
	outline outline
}

// branches are those states that are possible, for sign times the output.
func (g *gadget) branches(states []state, sign float64) (all branches, err error) {
	for _, s := range states {
		o, err := g.program(s).outline(sign)
		if err != nil {
			return nil, err
		}
		if o != nil {
			all = append(all, branch{s, o})
		}
	}
	if len(all) == 0 {
		return nil, simplex.ErrInfeasible
	}
	return all, nil
}
