package sepa

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
)

// follower is a continuous column whose best value follows from the terms' through
// some rows, like t in t <= w1 + w2.
type follower struct {
	column int32
	rows   []int32
}

// findFollowers walks outward from the terms' variables, in the order in which
// values propagate. It notes the rows that it passes in m.sums.
func (m *model) findFollowers() []follower {
	var followers []follower
	var settled []int32
	rank := map[int32]int{}
	for _, t := range m.terms {
		if t.w >= 0 {
			settled = append(settled, t.w)
		}
	}
	visited := make([]bool, len(m.rows))
	for next := 0; next < len(settled); next++ {
		rows, _ := m.inRows.Of(settled[next])
		for _, r := range rows {
			if visited[r] {
				continue
			}
			visited[r], m.sums = true, append(m.sums, r)
			column := m.followerIn(r, func(column int32) bool {
				at, known := rank[column]
				return known && m.enforced+at <= next
			})
			if column < 0 {
				continue
			}
			if _, known := rank[column]; !known {
				rank[column], followers, settled = len(followers), append(followers, follower{column: column}), append(settled, column)
			}
			followers[rank[column]].rows = append(followers[rank[column]].rows, r)
		}
	}
	return followers
}

// followerIn picks the row's continuous column that the fewest other rows care about, or -1.
func (m *model) followerIn(r int32, isUpstream func(int32) bool) int32 {
	best, fewest := int32(-1), math.MaxInt
	for _, column := range m.rows[r].Index {
		if m.Integral[column] || m.asW[column] > 0 || m.inForms[column] > 0 || isUpstream(column) {
			continue
		}
		rows, _ := m.inRows.Of(column)
		count := 2 * len(rows)
		if m.Objective[column] == 0 {
			count++
		}
		if count < fewest {
			best, fewest = column, count
		}
	}
	return best
}

// repair rounds the integer columns of x and gives each term and follower its
// true value. It returns false if some term has none.
func (m *model) repair(x []float64) bool {
	for column, value := range x {
		if m.Integral[column] {
			value = math.Round(value)
		}
		if m.asW[column] > 0 {
			value = m.box.Upper[column]
		}
		x[column] = max(m.box.Lower[column], min(m.box.Upper[column], value))
	}
	for i := range m.terms[:m.enforced] {
		if t := &m.terms[i]; t.w >= 0 {
			if x[t.w] = min(x[t.w], t.curve.Value(t.Argument(x))); !(math.Abs(x[t.w]) < 1e19) {
				return false
			}
		}
	}
	for _, f := range m.followers {
		m.follow(f, x)
	}
	return true
}

// follow moves a follower as far as its rows allow, in the direction that helps.
func (m *model) follow(f follower, x []float64) {
	lo, hi := math.Inf(-1), math.Inf(1)
	rows, coefs := m.inRows.Of(f.column)
	for _, r := range f.rows {
		k, _ := slices.BinarySearch(rows, r)
		row := &m.rows[r]
		current := x[f.column]
		x[f.column] = 0
		others := row.Activity(x)
		x[f.column] = current
		a, b := (row.LHS-others)/coefs[k], (row.RHS-others)/coefs[k]
		lo, hi = max(lo, min(a, b)), min(hi, max(a, b))
	}
	target, feedsOthers := x[f.column], len(rows) > len(f.rows)
	switch cost := m.Objective[f.column]; {
	case finite(hi) && (cost < 0 || cost == 0 && feedsOthers && m.UpLocks[f.column] <= int32(len(f.rows))):
		target = hi
	case finite(lo) && (cost > 0 || cost == 0 && feedsOthers && m.DownLocks[f.column] <= int32(len(f.rows))):
		target = lo
	}
	x[f.column] = max(m.box.Lower[f.column], min(m.box.Upper[f.column], max(lo, min(hi, target))))
}

// point is a vector over a model's columns, with its working objective.
type point struct {
	x    []float64
	cost float64
}

// submit repairs x in place and offers it to SCIP if it improves on the incumbent.
// It returns the repaired point's working objective, or +Inf if there is none.
func (p *Plugin) submit(m *model, x []float64, finder scipgo.Heur) (cost float64, stored bool, err error) {
	if !m.repair(x) {
		return math.Inf(1), false, nil
	}
	if cost = m.cost(x); cost < p.scip.CutoffBound() {
		stored, err = p.scip.TrySolution(finder, m.vars, x)
	}
	return cost, stored, err
}

// remember keeps a point that Check turned down. SCIP does not allow storing a
// solution from within a check, so submitRejected does that later. Propagation is
// no place for that either: it also runs while SCIP moves between nodes, and a new
// incumbent would prune the tree under it.
func (p *Plugin) remember(sol scipgo.Sol) error {
	m := p.run.model
	if m == nil || !p.scip.IsSolving() || p.scip.WorkingObjective(sol) >= p.scip.CutoffBound() {
		return nil
	}
	x := make([]float64, len(m.vars))
	if err := p.scip.Values(sol, m.vars, x); err != nil || !m.repair(x) {
		return err
	}
	if cost := m.cost(x); p.run.rejected == nil || cost < p.run.rejected.cost {
		p.run.rejected = &point{x, cost}
	}
	return nil
}

func (p *Plugin) submitRejected(m *model) error {
	rejected := p.run.rejected
	if rejected == nil {
		return nil
	}
	_, _, err := p.submit(m, rejected.x, p.heuristic)
	p.run.rejected = nil // also if it was turned down again
	return err
}
