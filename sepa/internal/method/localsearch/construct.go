package localsearch

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// roundedDown is the integer point next to a fractional one on the side of zero. It lists the steps to the other side, largest fraction first.
func (sp *space) roundedDown(guide []float64) (x []float64, others []candidate) {
	m := sp.model
	x = make([]float64, m.Columns())
	for column, value := range guide[:len(x)] {
		x[column] = value
		if sp.isMovable[column] {
			x[column] = math.Round(value)
		}
		if math.Abs(x[column]-value) > tolerance.Feasible {
			x[column] = math.Trunc(value)
			others = append(others, candidate{step{int32(column), math.Copysign(1, value)}, math.Abs(value - x[column])})
		}
		x[column] = max(m.Lower[column], min(m.Upper[column], x[column]))
	}
	slices.SortStableFunc(others, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	return x, others
}

// construct builds a point near the guide. It rounds up where that helps a floor or the objective, and then
// adds greedily. While a demand is missed, it doubles that one's price and goes on.
func (sp *space) construct(guide []float64, budget int) *state {
	const mostDoublings = 60
	x, others := sp.roundedDown(guide)
	s := newState(sp, x, budget)
	s.aimHigh()
	for _, next := range others {
		if !s.allows(next.step) || s.isStopped() {
			continue
		}
		if harm := s.harm(next.step); harm < 0 || harm == 0 && s.gain(next.step) > 0 {
			s.takeForGood(next.step)
		}
	}
	for range mostDoublings {
		s.fill()
		if s.broken > 0 {
			s.mend()
			s.fill()
		}
		if s.exhausted() || len(s.layout.levels) > 0 || !s.raisePrices(2) {
			break
		}
	}
	return s
}

func (s *state) takeForGood(move step) {
	s.take(move)
	s.keep()
}

type candidate struct {
	step
	score float64
}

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

// fill is Minoux's lazy greedy. It adds or drops single units, best gain per load first, while that pays and harms no row.
// Gains mostly shrink on the way, so stale scores serve as bounds. Where one has grown, as under rewards for pairs,
// all steps are scored afresh, each time the steps taken have grown by a quarter.
func (s *state) fill() {
	const workPerFix = 10
	noise := s.noise()
	q := s.payingSteps(noise, nil)
	taken, nextRenewal := 0, 1
	for len(q) > 0 && !s.exhausted() {
		top := q[0]
		s.work += workPerFix
		q[0].score = s.scoreOf(top.step, noise)
		hasGrown := q[0].score > top.score*(1+tolerance.Visible)
		switch {
		case q[0].score == 0:
			heap.Pop(&q)
		case hasGrown && taken >= nextRenewal:
			q = s.payingSteps(noise, q)
			nextRenewal = taken + 1 + taken/4
		default:
			heap.Fix(&q, 0)
			if q[0].step == top.step {
				s.takeForGood(top.step)
				taken++
			}
		}
	}
}

// payingSteps queues all unit steps with a score, in the memory of an old queue.
func (s *state) payingSteps(noise float64, old queue) queue {
	q := slices.Grow(old[:0], len(s.movable))
	for _, column := range s.movable {
		for _, move := range [2]step{{column, 1}, {column, -1}} {
			if score := s.scoreOf(move, noise); score > 0 {
				q = append(q, candidate{move, score})
			}
		}
		if s.exhausted() {
			break
		}
	}
	heap.Init(&q)
	return q
}

// scoreOf is a step's gain for each unit of load, or 0 if the step harms a row or gains no more than the noise.
func (s *state) scoreOf(move step, noise float64) float64 {
	if !s.allows(move) || s.harm(move) > 0 {
		return 0
	}
	if gain := s.gain(move); gain > noise {
		return gain / s.load(move)
	}
	return 0
}

// mend takes the cheapest steps that lower the weighted violation of the rows. Where there
// is none, the broken rows gain weight, as in the breakout method of Morris.
func (s *state) mend() {
	const mostBreakouts = 30
	for r := range s.weights {
		s.weights[r] = 1
	}
	for breakouts := 0; breakouts < mostBreakouts && s.broken > 0 && !s.exhausted(); breakouts++ {
		for r := range int32(len(s.model.Rows)) {
			s.mendRow(r)
			if s.excess(r, s.activity[r]) > 0 {
				s.weights[r] *= 2
			}
		}
		s.work += len(s.model.Rows)
	}
}

func (s *state) mendRow(r int32) {
	for s.excess(r, s.activity[r]) > 0 && !s.exhausted() {
		best := candidate{score: math.Inf(-1)}
		for k := range s.model.Rows[r].Index {
			move := s.mendingStep(r, k)
			if !s.allows(move) {
				continue
			}
			if harm := s.harm(move); harm < 0 {
				if score := s.gain(move) / -harm; score > best.score {
					best = candidate{move, score}
				}
			}
		}
		if best.size == 0 {
			return
		}
		s.takeForGood(best.step)
	}
}
