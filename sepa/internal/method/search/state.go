// Package search finds good integer points of a folded model by greedy construction
// and local search on the true objective.
package search

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// step changes one integer column by +1 or -1.
type step struct {
	column    int32
	direction float64
}

func (s step) reversed() step { return step{s.column, -s.direction} }

// state is a point with everything that a step changes.
type state struct {
	model   *model.Model
	roles   *roles
	stopped func() bool

	inRows, inTerms *linear.Matrix
	x               []float64
	activity        []float64
	z, value, slope []float64 // of each term
	outside         float64   // the price of leaving a term's domain, by which the search finds its way in
	trail           []step    // since the last step that was kept
	work, budget    int
	lastPoll        int
}

func newState(p *searcher, x []float64, budget int) *state {
	n := len(p.model.Terms)
	s := &state{
		model: p.model, roles: &p.roles, stopped: p.stopped, inRows: p.model.InRows(), inTerms: p.model.InTerms(), x: slices.Clone(x), activity: make([]float64, len(p.model.Rows)),
		z: make([]float64, n), value: make([]float64, n), slope: make([]float64, n), budget: budget,
	}
	for r := range p.model.Rows {
		s.activity[r] = p.model.Rows[r].At(x)
	}
	for _, t := range p.model.Terms {
		s.outside = max(s.outside, 1e6*p.model.Profit[t.W]*(1+math.Abs(p.model.Rest(t.W))))
	}
	for t := range p.model.Terms {
		s.setArgument(int32(t), p.model.Terms[t].Form.At(x))
	}
	return s
}

func (s *state) exhausted() bool { return s.work > s.budget || s.isStopped() }

// isStopped asks now and then, and uses up the budget once the answer is yes.
func (s *state) isStopped() bool {
	const pollEvery = 1 << 23
	if s.work >= s.lastPoll+pollEvery {
		s.lastPoll = s.work
		if s.stopped() {
			s.budget = -1
		}
	}
	return s.budget < 0
}

func (s *state) termValue(t int32, z float64) float64 {
	term := &s.model.Terms[t]
	if value := s.model.Profit[term.W] * term.Curve.Value(z); linear.Finite(value) {
		return value
	}
	return -s.outside * (1 + max(0, term.Curve.Lo-z, z-term.Curve.Hi))
}

// setArgument leaves the slope NaN where it bounds no gain.
func (s *state) setArgument(t int32, z float64) {
	s.value[t] = s.termValue(t, z)
	s.z[t] = z
	s.slope[t] = math.NaN()
	if term := &s.model.Terms[t]; s.value[t] > -s.outside && term.Curve.IsConcave() {
		s.slope[t] = s.model.Profit[term.W] * term.Curve.Slope(z)
	}
}

func (s *state) allows(move step) bool {
	to := s.x[move.column] + move.direction
	takesSteps := !s.model.Continuous[move.column] || s.roles.follows[move.column]
	return takesSteps && s.model.Lower[move.column] <= to && to <= s.model.Upper[move.column]
}

func (s *state) apply(move step) {
	s.x[move.column] += move.direction
	rows, coefs := s.inRows.Of(move.column)
	for k, r := range rows {
		s.activity[r] += move.direction * coefs[k]
	}
	terms, coefs := s.inTerms.Of(move.column)
	for k, t := range terms {
		s.setArgument(t, s.z[t]+move.direction*coefs[k])
	}
	s.work += len(rows) + 16*len(terms)
}

// ownGain is the change in the objective from the step alone.
func (s *state) ownGain(move step) float64 {
	gain := move.direction * s.model.Profit[move.column]
	terms, coefs := s.inTerms.Of(move.column)
	for k, t := range terms {
		gain += s.termValue(t, s.z[t]+move.direction*coefs[k]) - s.value[t]
	}
	s.work += 1 + 8*len(terms)
	return gain
}

// gainBound is at least the gain, by concavity, and needs no evaluation of f.
func (s *state) gainBound(move step) float64 {
	bound := s.model.Profit[move.column]
	terms, coefs := s.inTerms.Of(move.column)
	for k, t := range terms {
		bound += s.slope[t] * coefs[k]
	}
	s.work += 1 + len(terms)
	if math.IsNaN(bound) || s.roles.leads[move.column] {
		return math.Inf(1)
	}
	return move.direction * bound
}

func (s *state) excess(r int32, activity float64) float64 {
	row := &s.model.Rows[r]
	if over := max(row.LHS-activity, activity-row.RHS); over > tolerance.Slack(tolerance.Zero, activity) {
		return over
	}
	return 0
}

// harm is the change in the total violation of the rows, once a leader's followers have gone with it.
func (s *state) harm(move step) float64 { return s.harmTo(move, !s.roles.leads[move.column]) }

func (s *state) ownHarm(move step) float64 { return s.harmTo(move, true) }

func (s *state) harmTo(move step, withTies bool) (harm float64) {
	rows, coefs := s.inRows.Of(move.column)
	for k, r := range rows {
		if withTies || !s.roles.isTie[r] {
			harm += s.excess(r, s.activity[r]+move.direction*coefs[k]) - s.excess(r, s.activity[r])
		}
	}
	s.work += 1 + len(rows)
	return harm
}

// load is the share of the rows' limits that the step takes up.
func (s *state) load(move step) float64 {
	load := tolerance.Zero
	rows, coefs := s.inRows.Of(move.column)
	for k, r := range rows {
		if s.roles.isTie[r] {
			continue
		}
		limit := s.model.Rows[r].RHS
		if move.direction*coefs[k] < 0 {
			limit = s.model.Rows[r].LHS
		}
		load += math.Abs(coefs[k]) / max(math.Abs(limit), math.Abs(coefs[k]))
	}
	return load
}

func (s *state) isFeasible() bool {
	for r, activity := range s.activity {
		if s.excess(int32(r), activity) > 0 {
			return false
		}
	}
	return linear.Finite(s.model.Evaluate(s.x))
}

// steps lists the steps that the bounds allow.
func (s *state) steps(yield func(step) bool) {
	for column := range int32(len(s.x)) {
		for _, direction := range [2]float64{1, -1} {
			if move := (step{column, direction}); s.allows(move) && !yield(move) {
				return
			}
		}
	}
}
