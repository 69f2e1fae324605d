package localsearch

import (
	"cmp"
	"container/heap"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Kind is the search as a method. Each step starts from the turn's guide, or else from the incumbent.
var Kind = schedule.Kind{
	Name: "concavesearch", Label: "search", Description: "greedy, rounding and exchange search on concave terms",
	IsHeuristic: true,
	Window:      40, Least: 1e6,
	Start: start,
}

func start(m *normal.Form, tools schedule.Tools) (schedule.Method, error) {
	l := newLayout(m)
	return &searcher{model: l.hard.Model, layout: l, roles: rolesIn(normal.Freeze(l.hard)), stopped: tools.Stopped, rng: rand.New(rand.NewPCG(1, 1))}, nil
}

type searcher struct {
	model   *model.Model
	layout  *layout
	roles   roles
	stopped func() bool
	rng     *rand.Rand
}

// budgetAlone is the least for a first step, if the model has products of terms, which no other method sees through.
func (p *searcher) budgetAlone() (budget int) {
	const perFactor, most = 20_000, 40_000_000
	for _, t := range p.model.Terms {
		for _, held := range p.layout.inProducts[t.W] {
			budget += perFactor * len(held.products)
		}
	}
	return min(most, budget)
}

func (*searcher) Close() error { return nil }

// Step does not kick at first, since most models are then about to be solved in another way.
func (p *searcher) Step(turn schedule.Turn) (schedule.Findings, error) {
	guide := turn.Guide
	if guide == nil && !turn.IsFirst {
		guide = turn.Incumbent
	}
	if guide == nil {
		guide = make([]float64, p.model.Columns())
	}
	isAlone := p.budgetAlone() > 0
	if turn.IsFirst {
		turn.Budget = max(turn.Budget, p.budgetAlone())
	}
	h := hunt{state: p.round(guide[:p.model.Columns()], turn.Budget), value: math.Inf(-1)}
	if !turn.IsFirst || isAlone {
		h.rng = p.rng
	}
	h.run()
	if h.best != nil {
		turn.Propose(h.best)
	}
	return schedule.Findings{Bound: math.Inf(1), State: schedule.Resting, Work: h.state.work}, nil
}

// round builds a point near a fractional one: it rounds towards zero, and then
// away from it, largest fraction first, while the rows allow.
func (p *searcher) round(guide []float64, budget int) *state {
	x := slices.Clone(guide)
	var pending []candidate
	for column, value := range guide {
		if p.model.Continuous[column] && !p.roles.follows[column] {
			x[column] = max(p.model.Lower[column], min(p.model.Upper[column], value))
			continue
		}
		x[column] = math.Round(value)
		if math.Abs(x[column]-value) > tolerance.Feasible {
			x[column] = math.Trunc(value)
			pending = append(pending, candidate{step{int32(column), math.Copysign(1, value)}, math.Abs(value - x[column])})
		}
		x[column] = max(p.model.Lower[column], min(p.model.Upper[column], x[column]))
	}
	slices.SortStableFunc(pending, byFallingScore)
	s := newState(p, x, budget)
	for _, next := range pending {
		if !s.allows(next.step) || s.isStopped() {
			continue
		}
		if harm := s.harm(next.step); harm < 0 || harm == 0 && s.gain(next.step) > 0 {
			s.keep(next.step)
		}
	}
	return s
}

func (s *state) keep(move step) {
	s.take(move)
	s.trail = s.trail[:0]
}

func (s *state) leadersFirst(yield func(int32) bool) {
	for _, wanted := range [2]bool{true, false} {
		for column, leads := range s.roles.leads {
			if leads == wanted && !yield(int32(column)) {
				return
			}
		}
	}
}

type candidate struct {
	step
	score float64
}

func byFallingScore(a, b candidate) int { return cmp.Compare(b.score, a.score) }

// queue has the highest score on top.
type queue []candidate

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].score > q[j].score }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)        { *q = append(*q, x.(candidate)) }
func (q *queue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}

// noise is the least gain that counts, so that rounding errors cannot cause a cycle.
func (s *state) noise() float64 {
	scale := 0.0
	for _, value := range s.value {
		scale += math.Abs(value)
	}
	scale = min(scale, s.outside)
	for d, price := range s.prices {
		scale += price * (math.Abs(s.supply[d]) + math.Abs(s.layout.demands[d].LHS))
	}
	return tolerance.Cancelled * scale
}

// fill adds or drops single units, best gain per load first, while that pays and
// harms no row. Gains mostly shrink on the way, so stale scores serve as bounds.
func (s *state) fill() {
	var q queue
	noise := s.noise()
	for move := range s.steps {
		if s.harm(move) > 0 {
			continue
		}
		if bound := s.gainBound(move); bound > noise {
			q = append(q, candidate{move, bound / s.load(move)})
		}
	}
	heap.Init(&q)
	for len(q) > 0 && !s.isOverdrawn() {
		top, gain := q[0].step, 0.0
		if s.allows(top) && s.harm(top) <= 0 {
			gain = s.gain(top)
		}
		if gain <= noise {
			heap.Pop(&q)
			continue
		}
		q[0].score = gain / s.load(top)
		heap.Fix(&q, 0)
		if q[0].step == top {
			s.keep(top)
		}
	}
}

// mend takes the cheapest steps that lower the weighted violation of the rows. Where there
// is none, the broken rows gain weight, as in the breakout method of Morris.
func (s *state) mend() {
	const maxBreakouts = 30
	for breakouts := 0; breakouts < maxBreakouts && !s.exhausted(); {
		hasMoved, isBroken := false, false
		for r := range int32(len(s.model.Rows)) {
			hasMoved = s.mendRow(r) || hasMoved
			if s.excess(r, s.activity[r]) > 0 {
				s.weights[r] *= 2
				isBroken = true
			}
		}
		s.work += len(s.model.Rows)
		if !isBroken && !hasMoved {
			return
		}
		if isBroken {
			breakouts++
		}
	}
}

func (s *state) mendRow(r int32) (hasMoved bool) {
	row := &s.model.Rows[r]
	for s.excess(r, s.activity[r]) > 0 && !s.exhausted() {
		best := candidate{score: math.Inf(-1)}
		for k, column := range row.Index {
			move := step{column, math.Copysign(1, row.Coefs[k]*(row.RHS-s.activity[r]))}
			if harm := s.harm(move); s.allows(move) && harm < 0 {
				if score := s.gain(move) / -harm; score > best.score {
					best = candidate{move, score}
				}
			}
		}
		if best.direction == 0 {
			break
		}
		s.keep(best.step)
		hasMoved = true
	}
	return hasMoved
}

// exchange drops each chosen unit in turn and looks for a better step in its
// place: a swap within a row, or a move to another term. It reports progress.
func (s *state) exchange() bool {
	improved, noise := false, s.noise()
	seen := make([]int32, len(s.x))
	var options []candidate
	for column := range s.leadersFirst {
		rest := s.model.Rest(column)
		drop := step{column, math.Copysign(1, rest-s.x[column])}
		if s.x[column] == rest || !s.allows(drop) || s.exhausted() {
			continue
		}
		harm := s.harm(drop)
		best := candidate{score: noise - s.take(drop)}
		if s.roles.leads[column] && best.score < 0 && harm <= 0 {
			improved, s.trail = true, s.trail[:0]
			continue
		}
		options = options[:0]
		for other := range s.neighbours(column) {
			if other == column || seen[other] == column+1 || s.roles.leads[column] && s.roles.follows[other] {
				continue
			}
			seen[other] = column + 1
			for _, direction := range [2]float64{1, -1} {
				if move := (step{other, direction}); s.allows(move) && harm+s.harm(move) <= tolerance.Zero {
					if bound := s.gainBound(move); bound > best.score {
						options = append(options, candidate{move, bound})
					}
				}
			}
		}
		slices.SortStableFunc(options, byFallingScore)
		for _, option := range options {
			if option.score <= best.score || s.isStopped() {
				break
			}
			if gain := s.gain(option.step); gain > best.score {
				best = candidate{option.step, gain}
				improved = true
			}
		}
		if best.direction == 0 {
			s.undo(0)
		} else {
			s.keep(best.step)
		}
	}
	return improved
}

// neighbours yields the columns that share a row, or the first term, with this one. Leaders are all neighbours.
func (s *state) neighbours(column int32) func(yield func(int32) bool) {
	return func(yield func(int32) bool) {
		rows, _ := s.inRows.Of(column)
		terms, _ := s.inTerms.Of(column)
		for i := range len(rows) + min(1, len(terms)) {
			var columns []int32
			if i < len(rows) {
				columns = s.model.Rows[rows[i]].Index
			} else {
				columns = s.model.Terms[terms[0]].Form.Index
			}
			s.work += len(columns)
			for _, other := range columns {
				if !yield(other) {
					return
				}
			}
		}
		for other := 0; s.roles.leads[column] && other < len(s.roles.leads); other++ {
			if s.roles.leads[other] && !yield(int32(other)) {
				return
			}
		}
	}
}
