package lifting

import (
	"math"
	"slices"
)

// Family is a class of inequalities.
type Family int

// The paper's three lifted families, and the outer approximation.
const (
	SinglePhase Family = iota // (17)
	TwoPhaseI                 // (59), or (60) where that has no closed form
	TwoPhaseII                // (71), or (70) where that has no closed form
	Tangent                   // (97)
)

func (f Family) String() string {
	if f < SinglePhase || f > Tangent {
		return "unknown"
	}
	return [...]string{"single-phase", "two-phase I", "two-phase II", "tangent"}[f]
}

// Rule steers the search for a seed and a split. The zero value is the paper's
// rule (section 6.1).
type Rule struct {
	// Seeds, if positive, limits the seeds tried to that many, those likeliest
	// to give the best cut.
	Seeds int
	// Moves is how many variables may be tried on the other side of the split.
	Moves int
}

// item is a variable v = ±x, signed so that the argument rises with it.
type item struct {
	size, v, lo, hi float64
	anchor          float64 // the bound that it is lifted from
	delta           float64 // what one step away from the anchor adds to the argument
	position        int32   // in the term
	continuous      bool
	high            bool // in S1
}

// put places the item in S1, if high, or else in S0.
func (it *item) put(high bool) {
	it.high = high
	it.anchor = it.lo
	it.delta = it.size
	if high {
		it.anchor, it.delta = it.hi, -it.size
	}
}

// side lists the integer variables that sit on a bound, by falling size.
type side struct {
	size     []float64
	position []int32
}

// choice is a seed and a split, with the right-hand side they give at the point.
type choice struct {
	seed int
	high []bool
	rhs  float64
}

// Separator finds cuts for one term at a time. It keeps its buffers between
// terms, so that it stops allocating once it has seen the largest. The zero
// value is ready to use, by one goroutine.
//
// A cut's value at the point depends only on the variables inside their bounds.
// [Separator.Search] looks at those alone, and [Separator.Cut] computes the
// dense coefficients once.
type Separator struct {
	Rule Rule

	term          *Term
	point         *Point
	base          float64 // the argument without the inner items
	rising        side    // S0 among the variables on a bound
	falling       side    // S1 among them
	inner         []item  // by falling size
	hasContinuous bool
	seeds, movers []ranked
	best          [Tangent]choice
	runs          []run
	deltas        []float64
	distances     []float64
	lifted        []float64
}

// Load prepares for separating term at point.
func (s *Separator) Load(term *Term, point *Point) {
	s.term, s.point = term, point
	if n := len(term.Index); cap(s.lifted) < n {
		s.lifted = make([]float64, n)
		s.rising = side{make([]float64, n), make([]int32, n)}
		s.falling = side{make([]float64, n), make([]int32, n)}
	}
	s.sortVariables()
	s.rankCandidates()
}

// sortVariables puts each into inner, rising or falling, in the term's order of falling size. The largest integer
// variable is always an inner item: it is the seed when all are on a bound. This is the hottest loop of separation,
// so it works on local slices.
func (s *Separator) sortVariables() {
	term, point := s.term, s.point
	n := len(term.Index)
	s.inner = s.inner[:0]
	s.hasContinuous = false
	risingSize, risingAt := s.rising.size[:n], s.rising.position[:n]
	fallingSize, fallingAt := s.falling.size[:n], s.falling.position[:n]
	coef := term.Coef[:n]
	places, x := point.place, point.x

	base := term.Offset
	var nRising, nFalling int
	lacksSeed := true
	for i, column := range term.Index {
		a, where := coef[i], places[column]
		if where == inside || lacksSeed && where != fixed {
			s.addInner(i)
			lacksSeed = lacksSeed && point.box.Continuous[column]
			continue
		}
		base += a * x[column]
		if step := a * float64(where); step > 0 {
			risingSize[nRising] = step
			risingAt[nRising] = int32(i)
			nRising++
		} else if step < 0 {
			fallingSize[nFalling] = -step
			fallingAt[nFalling] = int32(i)
			nFalling++
		}
	}
	s.base = base
	s.rising = side{risingSize[:nRising], risingAt[:nRising]}
	s.falling = side{fallingSize[:nFalling], fallingAt[:nFalling]}
}

func (s *Separator) addInner(position int) {
	column, box := s.term.Index[position], &s.point.box
	it := item{
		size: s.term.Coef[position], v: s.point.x[column], lo: box.Lower[column], hi: box.Upper[column],
		position: int32(position), continuous: box.Continuous[column],
	}
	if it.size < 0 {
		it.size = -it.size
		it.v = -it.v
		it.lo, it.hi = -it.hi, -it.lo
	}
	s.hasContinuous = s.hasContinuous || it.continuous
	s.inner = append(s.inner, it)
}

// rankCandidates lists the seeds to try and the items to move.
func (s *Separator) rankCandidates() {
	const wholeSwing = 0.001 // ranks the items on whole numbers by their size
	s.seeds, s.movers = s.seeds[:0], s.movers[:0]
	largest, mass := -1, 0.0
	for i := range s.inner {
		it := &s.inner[i]
		if largest < 0 && !it.continuous {
			largest = i
		}
		if it.v == it.lo || it.v == it.hi {
			continue
		}
		fraction := it.v - math.Floor(it.v)
		swing := it.size * (fraction*(1-fraction) + wholeSwing)
		// Taking the items largest first, the one that completes a whole unit is the likeliest to be marginal.
		promise := -math.Abs(mass + fraction/2 - 1)
		mass += fraction
		if !finite(it.lo) && !finite(it.hi) {
			promise = math.Inf(1) // a free variable cannot be lifted, so it must be the seed
		} else if finite(it.hi-it.lo) && s.Rule.Moves > 0 {
			s.movers = insertRanked(s.movers, ranked{i, swing}, s.Rule.Moves)
		}
		switch {
		case it.continuous:
		case s.Rule.Seeds > 0:
			s.seeds = insertRanked(s.seeds, ranked{i, promise}, s.Rule.Seeds)
		default:
			s.seeds = append(s.seeds, ranked{i, promise})
		}
	}
	if len(s.seeds) == 0 && largest >= 0 {
		s.seeds = append(s.seeds, ranked{item: largest})
	}
}

// ranked is an index of inner, with a merit.
type ranked struct {
	item  int
	merit float64
}

// insertRanked keeps list as the limit best entries, best first.
func insertRanked(list []ranked, entry ranked, limit int) []ranked {
	at := len(list)
	for at > 0 && list[at-1].merit < entry.merit {
		at--
	}
	if at >= limit {
		return list
	}
	return slices.Insert(list[:min(len(list), limit-1)], at, entry)
}

// Argument is the value of the term's linear form at the point.
func (s *Separator) Argument() float64 {
	z := s.base
	for i := range s.inner {
		z += s.inner[i].size * s.inner[i].v
	}
	return z
}

// Search returns the least right-hand side that it finds at the point among the
// family's cuts, or +Inf if there is none. A larger w is cut off.
func (s *Separator) Search(family Family) float64 {
	if family == Tangent {
		if z := s.Argument(); finite(s.term.F.Slope(z)) {
			return finiteOrInf(s.term.F.Value(z))
		}
		return math.Inf(1)
	}
	best := &s.best[family]
	best.rhs = math.Inf(1)
	if family != SinglePhase && s.hasContinuous {
		return best.rhs // the second phase is not valid with a continuous variable
	}
	s.chooseSeed(family, best)
	if !math.IsInf(best.rhs, 1) {
		s.improveSplit(family, best)
	}
	return best.rhs
}

// chooseSeed tries each seed under the paper's split (section 6.1), which lifts every item from its nearer bound.
func (s *Separator) chooseSeed(family Family, best *choice) {
	for i := range s.inner {
		it := &s.inner[i]
		it.put(it.v-it.lo >= it.hi-it.v)
	}
	for _, seed := range s.seeds {
		if rhs := s.score(family, seed.item); rhs < best.rhs {
			best.seed, best.rhs = seed.item, rhs
		}
	}
}

// improveSplit tries the movers on their other side, one after another, and records the split that results.
func (s *Separator) improveSplit(family Family, best *choice) {
	for _, mover := range s.movers {
		if mover.item == best.seed {
			continue
		}
		it := &s.inner[mover.item]
		it.put(!it.high)
		if rhs := s.score(family, best.seed); rhs < best.rhs {
			best.rhs = rhs
		} else {
			it.put(!it.high)
		}
	}
	best.high = best.high[:0]
	for i := range s.inner {
		best.high = append(best.high, s.inner[i].high)
	}
}

// seedFrame returns the seed inequality under the current split, and its k.
func (s *Separator) seedFrame(seed int) (fr frame, step float64) {
	it := &s.inner[seed]
	step = max(math.Ceil(it.v-boundTolerance), it.lo+1)
	below := s.base + it.size*(step-1)
	for i := range s.inner {
		if i != seed {
			below += s.inner[i].size * s.inner[i].anchor
		}
	}
	return newFrame(s.term.F, below, it.size, it.lo-step, it.hi-step), step
}

// score is the right-hand side, at the point, of the cut for the current split:
//
//	g(k a_s) + rho (x_s - k) + sum over the other items of L(delta_i) |x_i - anchor_i|,
//
// where L is the family's lifting function for the item's phase. The variables on a bound add nothing.
func (s *Separator) score(family Family, seed int) float64 {
	fr, step := s.seedFrame(seed)
	if !finite(fr.rho) {
		return math.Inf(1)
	}
	rhs := fr.value + fr.rho*(s.inner[seed].v-step)
	// The items of the first or only phase are gathered, and lifted in one pass.
	first, second := unbounded, phase{}
	if family != SinglePhase {
		first = fr.exact()
	}
	s.deltas = s.deltas[:0]
	s.distances = s.distances[:0]
	for i := range s.inner {
		it := &s.inner[i]
		distance := math.Abs(it.v - it.anchor)
		isSecondPhase := family != SinglePhase && it.high == (family == TwoPhaseI)
		switch {
		case i == seed || distance == 0:
		case it.continuous:
			rhs += distance * fr.liftContinuous(it.delta)
		case isSecondPhase:
			if second.sign == 0 {
				second = s.secondPhase(&fr, family, seed, it.size)
			}
			w, _ := second.window(it.size)
			rhs += distance * fr.lift(it.delta, w)
		default:
			s.deltas = append(s.deltas, it.delta)
			s.distances = append(s.distances, distance)
		}
	}
	lifted := s.lifted[:len(s.deltas)]
	fr.liftAll(lifted, s.deltas, 1, first)
	for i, distance := range s.distances {
		rhs += distance * lifted[i]
	}
	return finiteOrInf(rhs)
}

func finiteOrInf(x float64) float64 {
	if finite(x) {
		return x
	}
	return math.Inf(1)
}
