package localsearch

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// step changes one column, mostly by +1 or -1.
type step struct {
	column int32
	size   float64
}

// state is a point with everything that a step changes. Its merit is the objective less the cost of the demands
// and of arguments outside their domains. A step costs only the nonzeros of its column, and can be undone.
type state struct {
	*space
	x                 []float64 // a term's column has its value only if the term is nested
	merit             float64
	terms             []term
	misses            []float64   // by term: 0 within its domain, and else 1 plus the distance to that
	activity, weights []float64   // of each row
	supply, prices    []float64   // of each demand
	products          [][]float64 // of each demand, their values
	// These count the rows that are broken, and the demands and domains that are missed. They are floats for the sake of the log.
	broken, missed float64

	trail []step  // since the last steps were kept
	log   []saved // what those have overwritten

	pending []float64 // by demand: what the step at hand adds to it
	touched []int32   // the demands where that may be other than 0

	work, budget int
	lastPoll     int
}

type saved struct {
	place *float64
	value float64
}

// mark is a state to go back to.
type mark struct{ trail, log int }

func newState(sp *space, x []float64, budget int) *state {
	rows, demands := len(sp.model.Rows), len(sp.layout.demands)
	s := &state{
		space: sp, budget: budget, x: slices.Clone(x),
		terms: slices.Clone(sp.kernels.blank), misses: make([]float64, len(sp.model.Terms)),
		activity: make([]float64, rows), weights: slices.Repeat([]float64{1}, rows),
		supply: make([]float64, demands), products: make([][]float64, demands), pending: make([]float64, demands),
	}
	for _, d := range sp.layout.demands {
		s.prices = append(s.prices, d.price)
	}
	for _, column := range sp.layout.settled {
		s.x[column] = linear.Clamp(s.x[column], sp.model.Lower[column], sp.model.Upper[column])
	}
	s.recompute()
	return s
}

// recompute derives everything from the columns that are no terms, and so ends the drift of round-off.
func (s *state) recompute() {
	s.keep()
	s.broken, s.missed, s.merit = 0, 0, 0
	for r := range int32(len(s.model.Rows)) {
		s.activity[r] = s.model.Rows[r].At(s.x)
		s.broken += indicator(s.excess(r, s.activity[r]) > 0)
	}
	for i := range int32(len(s.terms)) {
		t, given := &s.terms[i], &s.model.Terms[i]
		t.z = given.Form.At(s.x)
		t.value, s.misses[i] = s.generalValue(i, t.z)
		s.x[given.W] = t.value
		s.missed += indicator(s.misses[i] > 0)
		s.merit -= s.outside * s.misses[i]
	}
	s.merit += s.model.Objective(s.x)
	for d := range s.layout.demands {
		demand := &s.layout.demands[d]
		s.supply[d] = demand.At(s.x)
		s.merit -= s.prices[d] * demand.shortfall(s.supply[d])
		s.missed += indicator(s.isShortOf(d))
		s.products[d] = s.products[d][:0]
		for _, product := range demand.Products {
			s.products[d] = append(s.products[d], product.At(s.x))
		}
	}
	s.work += s.sweep
}

func indicator(isTrue bool) float64 {
	if isTrue {
		return 1
	}
	return 0
}

// generalValue stands in for a value that the term lacks, and then says by how much it is missed.
func (s *state) generalValue(t int32, z float64) (value, miss float64) {
	given := &s.model.Terms[t]
	if value = given.Curve.Value(z); linear.Finite(value) {
		return value, 0
	}
	return s.model.Rest(given.W), 1 + max(0, given.Curve.Lo-z, z-given.Curve.Hi)
}

// isShortOf reports a demand that is missed, and has no slack.
func (s *state) isShortOf(d int) bool {
	demand := &s.layout.demands[d]
	return demand.slack < 0 && demand.shortfall(s.supply[d]) > 0
}

func (s *state) isFeasible() bool { return s.broken == 0 && s.missed == 0 }

func (s *state) exhausted() bool { return s.work > s.budget || s.isStopped() }

// isStopped asks now and then, and uses up the budget once the answer is yes.
func (s *state) isStopped() bool {
	const pollEvery = 1 << 21
	if s.work >= s.lastPoll+pollEvery {
		s.lastPoll = s.work
		if s.stopped() {
			s.budget = -1
		}
	}
	return s.budget < 0
}

func (s *state) allows(move step) bool {
	to := s.x[move.column] + move.size
	return s.isMovable[move.column] && s.model.Lower[move.column] <= to && to <= s.model.Upper[move.column]
}

func (s *state) mark() mark { return mark{len(s.trail), len(s.log)} }

// undo goes back to a mark, or with the zero one to the last point that was kept.
func (s *state) undo(to mark) {
	for _, old := range slices.Backward(s.log[to.log:]) {
		*old.place = old.value
	}
	s.work += (len(s.log) - to.log) / 8
	s.trail, s.log = s.trail[:to.trail], s.log[:to.log]
}

// keep makes the steps so far final.
func (s *state) keep() { s.trail, s.log = s.trail[:0], s.log[:0] }

func (s *state) write(place *float64, value float64) {
	s.log = append(s.log, saved{place, *place})
	*place = value
}

// apply makes one step, and returns the gain in merit.
func (s *state) apply(move step) (gain float64) {
	s.trail = append(s.trail, move)
	s.shiftRows(move)
	gain = move.size*s.model.Profit[move.column] + s.shift(move)
	gain += s.settleDemands(true)
	s.write(&s.merit, s.merit+gain)
	return gain
}

// shift changes a column and the terms that follow from it, and returns their gain. What it adds to demands is left pending.
func (s *state) shift(move step) (gain float64) {
	s.write(&s.x[move.column], s.x[move.column]+move.size)
	s.addToDemands(move)
	s.updateProducts(move.column)
	numbers, coefs := s.inTerms.Of(move.column)
	factors := s.kernels.factorsOf(move.column, coefs)
	isUnit, isUp := math.Abs(move.size) == 1, move.size > 0
	for k, number := range numbers {
		t := &s.terms[number]
		z := t.z + move.size*coefs[k]
		var value float64
		if isUnit && t.kernel != general {
			value = s.kernels.quickValue(t, z, factors[k], isUp)
		} else {
			var miss float64
			value, miss = s.generalValue(number, z)
			gain += s.setMiss(number, miss)
		}
		change := value - t.value
		s.log = append(s.log, saved{&t.z, t.z}, saved{&t.value, t.value})
		t.z, t.value = z, value
		gain += t.profit * change
		if t.demand >= 0 {
			s.addPending(t.demand, t.supply*change)
		} else if t.isNested {
			gain += s.shift(step{s.model.Terms[number].W, change})
		}
	}
	s.work += 5 + int(s.kernels.work[move.column]) + len(numbers)
	return gain
}

func (s *state) setMiss(t int32, miss float64) (gain float64) {
	before := s.misses[t]
	if miss != before {
		s.write(&s.misses[t], miss)
		s.write(&s.missed, s.missed+indicator(miss > 0)-indicator(before > 0))
	}
	return s.outside * (before - miss)
}

// ownGain is the change in merit from the step alone. Unless the column is in a nested term or a product, it changes nothing on the way.
func (s *state) ownGain(move step) float64 {
	if s.isDeep[move.column] {
		defer s.undo(s.mark())
		return s.apply(move)
	}
	gain := move.size * s.model.Profit[move.column]
	numbers, coefs := s.inTerms.Of(move.column)
	factors := s.kernels.factorsOf(move.column, coefs)
	isUnit, isUp := math.Abs(move.size) == 1, move.size > 0
	for k, number := range numbers {
		t := &s.terms[number]
		z := t.z + move.size*coefs[k]
		var value float64
		if isUnit && t.kernel != general {
			value = s.kernels.quickValue(t, z, factors[k], isUp)
		} else {
			var miss float64
			value, miss = s.generalValue(number, z)
			gain += s.outside * (s.misses[number] - miss)
		}
		gain += t.profit * (value - t.value)
		if t.demand >= 0 {
			s.addPending(t.demand, t.supply*(value-t.value))
		}
	}
	s.addToDemands(move)
	s.work += 2 + int(s.kernels.work[move.column])
	return gain + s.settleDemands(false)
}

func (s *state) addPending(d int32, amount float64) {
	if s.pending[d] == 0 {
		s.touched = append(s.touched, d)
	}
	s.pending[d] += amount
}

func (s *state) addToDemands(move step) {
	demands, coefs := s.layout.inDemands.Of(move.column)
	for k, d := range demands {
		s.addPending(d, move.size*coefs[k])
	}
}

func (s *state) updateProducts(column int32) {
	if len(s.layout.inProducts) == 0 {
		return
	}
	for _, held := range s.layout.inProducts[column] {
		products, values := s.layout.demands[held.demand].Products, s.products[held.demand]
		for _, k := range held.products {
			value := products[k].At(s.x)
			s.addPending(held.demand, value-values[k])
			s.write(&values[k], value)
			s.work += 1 + len(products[k].Factors)/2
		}
	}
}

// settleDemands clears what is pending, and returns the gain from it. It enters it in the state only if the step is made.
func (s *state) settleDemands(isMade bool) (gain float64) {
	for _, d := range s.touched {
		demand, supply := &s.layout.demands[d], s.supply[d]+s.pending[d]
		s.pending[d] = 0
		before, after := demand.shortfall(s.supply[d]), demand.shortfall(supply)
		gain += s.prices[d] * (before - after)
		if !isMade {
			continue
		}
		s.write(&s.supply[d], supply)
		if demand.slack < 0 && (before > 0) != (after > 0) {
			s.write(&s.missed, s.missed+indicator(after > 0)-indicator(before > 0))
		}
	}
	s.work += 2 * len(s.touched)
	s.touched = s.touched[:0]
	return gain
}

// noise is the least gain that counts, so that rounding errors cannot cause a cycle.
func (s *state) noise() float64 {
	scale := 0.0
	for i := range s.terms {
		scale += math.Abs(s.terms[i].profit * s.terms[i].value)
	}
	for d, price := range s.prices {
		scale += price * (math.Abs(s.supply[d]) + math.Abs(s.layout.demands[d].LHS))
	}
	return tolerance.Cancelled * scale
}
