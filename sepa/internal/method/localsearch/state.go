// Package localsearch finds good integer points of a normal form by greedy construction
// and local search on the true objective.
package localsearch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// step changes one integer column by +1 or -1.
type step struct {
	column    int32
	direction float64
}

func (s step) reversed() step { return step{s.column, -s.direction} }

// state is a point with everything that a step changes. Its merit is the objective less the cost of the demands.
type state struct {
	model   *model.Model
	layout  *layout
	roles   *roles
	stopped func() bool

	inRows, inTerms   *linear.Matrix
	x                 []float64   // with the terms' values, or where they have none, some value that they can have
	activity, weights []float64   // of each row
	z, value, slope   []float64   // of each term; the value is its share of the merit
	supply, prices    []float64   // of each demand
	products          [][]float64 // of each demand, their values
	isPlain           []bool      // by column: a step changes no demand, and no term of a term
	wasShort          bool        // of a demand that has no slack

	outside      float64 // the price of leaving a term's domain, by which the search finds its way in
	trail        []step  // since the last step that was kept
	work, budget int
	lastPoll     int
}

func newState(p *searcher, x []float64, budget int) *state {
	terms, demands := len(p.model.Terms), len(p.layout.demands)
	s := &state{
		model: p.model, layout: p.layout, roles: &p.roles, stopped: p.stopped, budget: budget,
		inRows: p.model.InRows(), inTerms: p.model.InTerms(), x: slices.Clone(x),
		activity: make([]float64, len(p.model.Rows)), weights: slices.Repeat([]float64{1}, len(p.model.Rows)),
		z: make([]float64, terms), value: make([]float64, terms), slope: make([]float64, terms),
		supply: make([]float64, demands), products: make([][]float64, demands),
	}
	for _, d := range p.layout.demands {
		s.prices = append(s.prices, d.price)
	}
	s.outside = 1e6 * max(floats.Norm(s.prices, math.Inf(1)), floats.Norm(p.model.Profit, math.Inf(1)))
	for _, t := range p.model.Terms {
		s.outside = max(s.outside, 1e6*p.model.Profit[t.W]*(1+math.Abs(p.model.Rest(t.W))))
	}
	s.findPlain()
	s.recompute()
	return s
}

func (s *state) findPlain() {
	for column := range int32(len(s.x)) {
		s.isPlain = append(s.isPlain, s.layout.isPlain(column))
	}
	for _, t := range s.model.Terms {
		s.isPlain[t.W] = s.isPlain[t.W] && s.inTerms.Count(t.W) == 0
		for k := 0; !s.isPlain[t.W] && k < len(t.Form.Index); k++ {
			s.isPlain[t.Form.Index[k]] = false
		}
	}
}

// recompute derives everything from the columns that are no terms.
func (s *state) recompute() {
	for r := range s.model.Rows {
		s.activity[r] = s.model.Rows[r].At(s.x)
	}
	for t := range int32(len(s.model.Terms)) {
		term := &s.model.Terms[t]
		s.x[term.W] = s.model.Rest(term.W)
		s.x[term.W] = s.setArgument(t, term.Form.At(s.x))
	}
	for d := range s.layout.demands {
		demand := &s.layout.demands[d]
		s.supply[d] = demand.At(s.x)
		s.products[d] = s.products[d][:0]
		for _, product := range demand.Products {
			s.products[d] = append(s.products[d], product.At(s.x))
		}
	}
	s.work += s.layout.whole.Nonzeros()
}

// moveTo leaves the slacks and the levels where they are.
func (s *state) moveTo(x []float64) {
	before := slices.Clone(s.x)
	copy(s.x, x)
	for _, column := range s.layout.settled {
		s.x[column] = before[column]
	}
	s.recompute()
}

func (s *state) exhausted() bool { return s.work > s.budget || s.isStopped() }

// isOverdrawn is the limit while there is no solution, since an unfinished point is of little use.
func (s *state) isOverdrawn() bool { return s.work > 4*s.budget || s.isStopped() }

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

// termValue is the term's share of the merit, given the value of its curve at z.
func (s *state) termValue(t int32, z, curve float64) float64 {
	term := &s.model.Terms[t]
	if linear.Finite(curve) {
		return s.model.Profit[term.W] * curve
	}
	return -s.outside * (1 + max(0, term.Curve.Lo-z, z-term.Curve.Hi))
}

// setArgument leaves the slope NaN where it bounds no gain. It returns the value for the term's column.
func (s *state) setArgument(t int32, z float64) float64 {
	term := &s.model.Terms[t]
	curve := term.Curve.Value(z)
	s.value[t] = s.termValue(t, z, curve)
	s.z[t] = z
	s.slope[t] = math.NaN()
	if !linear.Finite(curve) {
		return s.model.Rest(term.W)
	}
	if profit := s.model.Profit[term.W]; profit >= 0 && s.isPlain[term.W] && term.Curve.IsConcave() {
		s.slope[t] = profit * term.Curve.Slope(z)
	}
	return curve
}

func (s *state) allows(move step) bool {
	to := s.x[move.column] + move.direction
	takesSteps := !s.model.Continuous[move.column] || s.roles.follows[move.column]
	return takesSteps && s.model.Lower[move.column] <= to && to <= s.model.Upper[move.column]
}

// apply returns the gain in merit.
func (s *state) apply(move step) (gain float64) {
	return move.direction*s.model.Profit[move.column] + s.set(move.column, s.x[move.column]+move.direction)
}

// set changes a column and all that follows from it. It returns the gain in merit, apart from the column's own profit.
func (s *state) set(column int32, value float64) (gain float64) {
	change := value - s.x[column]
	s.x[column] = value
	rows, coefs := s.inRows.Of(column)
	for k, r := range rows {
		s.activity[r] += change * coefs[k]
	}
	if !s.isPlain[column] {
		gain = s.updateDemands(column, change)
	}
	terms, coefs := s.inTerms.Of(column)
	for k, t := range terms {
		gain -= s.value[t]
		w, curve := s.model.Terms[t].W, s.setArgument(t, s.z[t]+change*coefs[k])
		gain += s.value[t]
		if !s.isPlain[w] {
			gain += s.set(w, curve)
		}
	}
	s.work += len(rows) + 8*len(terms)
	return gain
}

func (s *state) updateDemands(column int32, change float64) (gain float64) {
	demands, coefs := s.layout.inDemands.Of(column)
	for k, d := range demands {
		gain += s.addSupply(d, change*coefs[k])
	}
	for _, held := range s.layout.inProducts[column] {
		products, values := s.layout.demands[held.demand].Products, s.products[held.demand]
		change := 0.0
		for _, k := range held.products {
			value := products[k].At(s.x)
			change += value - values[k]
			values[k] = value
			s.work += 1 + len(products[k].Factors)/4
		}
		gain += s.addSupply(held.demand, change)
	}
	s.work += len(demands)
	return gain
}

func (s *state) addSupply(d int32, amount float64) (gain float64) {
	demand := &s.layout.demands[d]
	before := demand.cost(s.supply[d], s.prices[d])
	s.supply[d] += amount
	return before - demand.cost(s.supply[d], s.prices[d])
}

// ownGain is the change in merit from the step alone.
func (s *state) ownGain(move step) float64 {
	if !s.isPlain[move.column] {
		defer s.apply(move.reversed())
		return s.apply(move)
	}
	gain := move.direction * s.model.Profit[move.column]
	terms, coefs := s.inTerms.Of(move.column)
	for k, t := range terms {
		z := s.z[t] + move.direction*coefs[k]
		gain += s.termValue(t, z, s.model.Terms[t].Curve.Value(z)) - s.value[t]
	}
	s.work += 1 + 4*len(terms)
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
	if math.IsNaN(bound) || s.roles.leads[move.column] || !s.isPlain[move.column] {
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

// harm is the change in the weighted violation of the rows, once a leader's followers have gone with it.
func (s *state) harm(move step) float64 { return s.harmTo(move, !s.roles.leads[move.column]) }

func (s *state) ownHarm(move step) float64 { return s.harmTo(move, true) }

func (s *state) harmTo(move step, withTies bool) (harm float64) {
	rows, coefs := s.inRows.Of(move.column)
	for k, r := range rows {
		if withTies || !s.roles.isTie[r] {
			harm += s.weights[r] * (s.excess(r, s.activity[r]+move.direction*coefs[k]) - s.excess(r, s.activity[r]))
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

func (s *state) keepsToRows() bool {
	for r, activity := range s.activity {
		if s.excess(int32(r), activity) > 0 {
			return false
		}
	}
	return true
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
