package sepa

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
)

// separator is the plugin in its role as separator.
type separator struct{ *Plugin }

func (sp separator) Separate(bool) (scipgo.Result, error) {
	s := sp.scip
	if !s.HasConss(handlerName) && !sp.assists && !sp.cutsOnRows() || !s.HasOptimalLP() {
		return scipgo.DidNotRun, nil
	}
	m, err := sp.model()
	if err == nil {
		err = sp.submitRejected(m)
	}
	if err != nil {
		return scipgo.DidNotRun, err
	}
	defer timed(&sp.stats.SeparationTime)()
	x, err := m.values(scipgo.Sol{})
	if err != nil {
		return scipgo.DidNotRun, err
	}
	return sp.separate(m, x, false)
}

func (p *Plugin) cutsOnRows() bool {
	return !p.scip.IsCopy() && p.scip.IsPlainSolve() && (p.scip.BoolParam(paramKnapsack) || p.scip.BoolParam(paramTwoRow))
}

// prepareCutter collects the terms that are only cut on, and forms the groups.
func (p *Plugin) prepareCutter(m *model) error {
	if p.assists {
		if err := m.collectAssisted(); err != nil {
			return err
		}
	}
	if p.cutsOnRows() {
		m.collectLinear(p.scip.BoolParam(paramKnapsack), p.scip.BoolParam(paramTwoRow))
	}
	p.run.cutter = cutter{model: m}
	p.run.cutter.regroup(m.initialGroups(p.scip.BoolParam(paramSummed)))
	return nil
}

// separate runs one round over all groups. When enforcing, any violation counts.
func (p *Plugin) separate(m *model, x []float64, enforcing bool) (scipgo.Result, error) {
	s, c := p.scip, &p.run.cutter
	if c.model != m {
		if err := p.prepareCutter(m); err != nil {
			return scipgo.DidNotRun, err
		}
	}
	m.refresh(s.BoolParam(paramShrink))
	r := round{x: x, enforcing: enforcing, rule: lifting.Rule{Seeds: s.IntParam(paramSeeds), Moves: s.IntParam(paramMoves)}}
	for family, name := range familyParams {
		r.enabled[family] = s.BoolParam(name)
	}
	r.adaptive = s.BoolParam(paramAdaptive) && !enforcing
	if s.BoolParam(paramRounded) && !enforcing {
		r.rounded = slices.Clone(x)
		for column, integral := range m.Integral {
			if integral {
				r.rounded[column] = math.Round(x[column])
			}
		}
	}
	if !enforcing && c.hasStalled(s.Nodes()) {
		c.regroup(m.splitAll(c.groups))
	}
	c.cutAll(r, s.IntParam(paramThreads), &p.stats)

	result := scipgo.DidNotFind
	if !enforcing && c.isTailingOff(x) {
		return result, nil
	}
	for g := range c.groups {
		found, family := c.sum(g)
		if found == nil || !enforcing && found.violation(x) <= minViolation {
			continue
		}
		found.opaque = len(c.groups) < len(m.terms) // MIR on sums of hundreds of terms costs more than the rest of the solve
		outcome, err := p.addCut(m, found, "concave", x)
		if outcome != scipgo.DidNotFind {
			*p.stats.Cuts.of(family)++
			p.stats.SummedCuts += min(1, len(c.groups[g])-1)
			result = outcome
		}
		if err != nil || outcome == scipgo.Cutoff {
			return outcome, err
		}
	}
	if r.rounded != nil {
		return p.addRoundedTangents(m, r, result)
	}
	return result, nil
}

// minViolation is the least violation for which the separator adds a cut.
const minViolation = 1e-5

// isTailingOff reports whether the summed cuts together are violated by so small a
// share of the node's gap that branching does more.
func (c *cutter) isTailingOff(x []float64) bool {
	gap := c.scip.CutoffBound() - c.cost(x)
	if len(c.groups) == len(c.terms) || !finite(gap) {
		return false
	}
	total := 0.0
	for g, members := range c.groups {
		sum, weight, ok := c.feeds(&c.terms[members[0].term])
		if !ok || sum != theObjective {
			return false
		}
		if found, _ := c.sum(g); found != nil {
			total += max(0, found.violation(x)) * weight / members[0].weight
		}
	}
	if c.scip.Depth() == 0 {
		return total < gap/10 // root cuts serve the whole tree
	}
	return total < gap // they cannot close the node
}

// addRoundedTangents is the outer approximation of the paper's section 6.3.
func (p *Plugin) addRoundedTangents(m *model, r round, result scipgo.Result) (scipgo.Result, error) {
	for i := range m.terms {
		t := &m.terms[i]
		outcome, err := p.addTangent(m, t, t.Argument(r.rounded), r.x)
		if err != nil || outcome == scipgo.Cutoff {
			return outcome, err
		}
		if outcome == scipgo.Separated {
			result = outcome
		}
	}
	return result, nil
}
