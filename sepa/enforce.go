package sepa

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
)

// enforceState notices when enforcement makes no progress at a node.
type enforceState struct {
	node, iterations int64
	rounds           int
	reach            float64 // how far out tangents were placed along an unbounded ray
}

const (
	maxFineRounds = 30   // of cuts at one node against violations that SCIP would accept
	maxRounds     = 2000 // of cuts at one node
	farOut        = 1e9  // an argument beyond this comes from an unbounded LP
)

func (h handler) Enforce(sol scipgo.Sol, pseudo, alreadyViolated bool) (scipgo.Result, error) {
	m, err := h.model()
	if err == nil {
		err = h.submitRejected(m)
	}
	if err != nil {
		return scipgo.Violated, err
	}
	values, err := m.values(sol)
	if err != nil {
		return scipgo.Violated, err
	}
	x := slices.Clone(values)
	m.refresh(false)
	violated, tolerable, tolerableRounded := m.violatedTerms(x)
	if len(violated) == 0 && (m.isClean(x) || !pseudo && h.scip.HasUnboundedLP()) {
		return scipgo.Feasible, nil
	}
	if alreadyViolated {
		return scipgo.Violated, nil
	}
	if !pseudo && h.scip.HasUnboundedLP() {
		return h.enforceOnRay(m, x, violated)
	}

	// The point's objective bounds the node, so a repaired point that is as good closes it.
	if tolerableRounded || h.scip.BoolParam(paramRepair) || m.terms[violated[0]].exact {
		if _, _, err = h.submit(m, slices.Clone(x), h.heuristic); err != nil {
			return scipgo.Violated, err
		}
	}
	cutoff := h.scip.CutoffBound()
	if bound := m.cost(x); bound >= cutoff-1e-9*max(1, math.Abs(bound)) {
		return scipgo.Cutoff, nil
	}

	if !pseudo && len(violated) > 0 && h.mayCutAgain(tolerable) {
		if result, err := h.cutOff(m, x, violated); err != nil || result != scipgo.DidNotFind {
			return result, err
		}
	}
	// The point's objective still bounds the node, and no cut moves it: a gap within the LP's own tolerance is closed.
	if bound := m.cost(x); tolerableRounded && bound >= cutoff-h.scip.Feastol()*max(1, math.Abs(bound)) {
		return scipgo.Cutoff, nil
	}
	if tolerable {
		return scipgo.Feasible, nil
	}
	return h.branch(m, x, violated, pseudo)
}

// violatedTerms lists the terms that a stored solution could not leave as they are.
// tolerable says that SCIP's own tolerance would accept them all, and
// tolerableRounded that it would once the integer variables are rounded.
func (m *model) violatedTerms(x []float64) (violated []int, tolerable, tolerableRounded bool) {
	feastol, rounded := m.scip.Feastol(), slices.Clone(x)
	for column, integral := range m.Integral {
		if integral {
			rounded[column] = nearestInteger(x[column])
		}
	}
	tolerable, tolerableRounded = true, true
	for i := range m.terms[:m.enforced] {
		t := &m.terms[i]
		w, z := t.left.At(x), t.Argument(rounded)
		if v := measure(t.curve, t.exact, w, t.Argument(x), z); !v.within(v.tight(feastol)) {
			tolerableRounded = tolerableRounded && measure(t.curve, t.exact, w, z, z).within(feastol)
			violated, tolerable = append(violated, i), tolerable && v.within(feastol)
		}
	}
	return violated, tolerable, tolerableRounded
}

// mayCutAgain is false once the LP has ignored our last cuts, or after too many rounds.
func (p *Plugin) mayCutAgain(tolerable bool) bool {
	state, node, iterations := &p.run.enforce, p.scip.Nodes(), p.scip.LPIterations()
	if state.node != node {
		state.node, state.rounds = node, 0
	} else if state.iterations == iterations {
		state.rounds += maxRounds / 3 // the LP may also move without an iteration, so this is forgiven twice
	}
	state.iterations = iterations
	state.rounds++
	return state.rounds <= maxFineRounds || !tolerable && state.rounds <= maxRounds
}

// cutOff tries lifted cuts first, then tangents of the true functions.
func (p *Plugin) cutOff(m *model, x []float64, violated []int) (scipgo.Result, error) {
	defer timed(&p.stats.SeparationTime)()
	result, err := p.separate(m, x, true)
	if err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	for _, i := range violated {
		t := &m.terms[i]
		outcome, err := p.addTangent(m, t, gentleTangentPoint(t, x), x)
		if err == nil && outcome == scipgo.DidNotFind {
			outcome, err = p.addDomainCut(m, t, x)
		}
		if err != nil || outcome == scipgo.Cutoff {
			return outcome, err
		}
		if outcome == scipgo.Separated {
			result = outcome
		}
	}
	return result, nil
}

// gentleTangentPoint is the term's argument at x, unless the function is too steep
// there for an LP. Then it is the farthest point whose tangent still removes much of the violation.
func gentleTangentPoint(t *term, x []float64) float64 {
	const steep = 1e5
	z, w := max(t.curve.Lo, min(t.curve.Hi, t.Argument(x))), t.left.At(x)
	slope := t.curve.Slope(z)
	if len(t.Coef) == 0 || math.Abs(slope*t.Coef[0]) <= steep && finite(t.curve.Value(z)) {
		return z
	}
	target := max(w-max(1, math.Abs(w)), (w+t.curve.Value(z))/2)
	distance := max(-1e3-math.Abs(z), min(1e3+math.Abs(z), t.curve.Peak-z))
	for range 200 {
		at := z + distance
		if t.curve.Value(at)-t.curve.Slope(at)*distance <= target {
			return at
		}
		distance *= 0.8
	}
	return z
}

// enforceOnRay handles an unbounded LP, whose point is too far out to compute with.
// It adds tangents ever farther out. If none of them closes the ray, it is a true one.
func (p *Plugin) enforceOnRay(m *model, x []float64, violated []int) (scipgo.Result, error) {
	state := &p.run.enforce
	for state.reach = max(1, 10*state.reach); state.reach <= farOut; state.reach *= 10 {
		result := scipgo.DidNotFind
		for _, i := range violated {
			t := &m.terms[i]
			centre := max(t.curve.Lo, min(t.curve.Hi, 0))
			z := max(centre-state.reach, t.curve.Lo, min(centre+state.reach, t.curve.Hi, t.Argument(x)))
			outcome, err := p.addTangent(m, t, z, nil)
			if err != nil || outcome == scipgo.Cutoff {
				return outcome, err
			}
			if outcome == scipgo.Separated {
				result = outcome
			}
		}
		if result == scipgo.Separated {
			return result, nil
		}
	}
	for _, i := range violated {
		if t := &m.terms[i]; math.Abs(t.Argument(x)) < farOut {
			if result, err := p.addTangent(m, t, gentleTangentPoint(t, x), x); err != nil || result != scipgo.DidNotFind {
				return result, err
			}
		}
	}
	return scipgo.Feasible, nil
}

// branch is the last resort. With all of a term's variables fixed, its value is known.
func (p *Plugin) branch(m *model, x []float64, violated []int, pseudo bool) (scipgo.Result, error) {
	box := m.localBox()
	if result, err := p.propagateTerms(m, box, violated, true, nil); err != nil || result != scipgo.DidNotFind {
		return result, err
	}
	for _, continuous := range [2]bool{false, true} {
		if continuous && pseudo {
			return scipgo.SolveLP, nil
		}
		for _, i := range violated {
			for _, column := range slices.Concat(m.terms[i].Index, m.terms[i].left.Index) {
				if at, ok := branchingPoint(box, column, x[column]); ok && box.Continuous[column] == continuous && column != m.terms[i].w {
					return scipgo.Branched, p.scip.BranchAt(m.vars[column], at)
				}
			}
		}
	}
	if pseudo {
		return scipgo.SolveLP, nil
	}
	// Every variable is fixed to within tolerance, and w within its own tolerance of a bound.
	for _, i := range violated {
		if t := &m.terms[i]; !finite(t.curve.Value(t.Argument(x))) {
			return scipgo.Cutoff, nil
		}
	}
	return scipgo.Feasible, nil
}

func branchingPoint(box lifting.Box, column int32, value float64) (at float64, ok bool) {
	lower, upper := box.Lower[column], box.Upper[column]
	value = max(lower, -farOut, min(upper, farOut, value))
	switch {
	case !box.Continuous[column] && math.Round(value) < upper:
		return math.Round(value) + 0.5, true
	case !box.Continuous[column]:
		return upper - 0.5, lower < upper
	case finite(upper - lower):
		return (lower + upper) / 2, upper-lower > 1e-7*(1+math.Abs(value))
	}
	return max(lower+1, min(upper-1, value)), true
}
