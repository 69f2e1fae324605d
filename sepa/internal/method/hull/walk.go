package hull

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// The table knows only a few linking rows. The others are side rows. A walk goes back through the table along
// every path that the allowance pays for, which it knows exactly, and turns round where a side row cannot hold. At the end of
// a path the tree finds the best values of the loose columns. If the first path does all that is asked, it is the only one.

type walker struct {
	hull      *Method
	table     *table
	allowance float64
	limit     int // of the method's lpSteps

	// By linking row: the activity of the chosen patterns, and what the layers before each one and the loose columns can add.
	activity []float64
	ranges   [][]span
	touched  int // the first layer whose block is in a side row
	chosen   []share

	remainder  *remainder
	isCutShort bool
}

// walk proposes the best point within the allowance. It returns false if it had to give up.
func (m *Method) walk(t *table, allowance float64, limit int) bool {
	w := walker{hull: m, table: t, allowance: allowance, limit: limit, activity: make([]float64, len(m.model.Rows))}
	for b := range m.blocks {
		for _, o := range t.optionsOf(b, m.blocks[b].taken) {
			w.add(o.aside, 1)
		}
	}
	w.measureRanges()
	w.remainder = m.newRemainder()
	last := len(t.layers) - 1
	ends := newForest(len(t.shortfalls))
	slices.SortStableFunc(ends, func(a, b int32) int { return cmp.Compare(t.shortfalls[a], t.shortfalls[b]) })
	for _, end := range ends {
		if t.shortfalls[end] > w.room() || w.isCutShort {
			break
		}
		w.descend(last, end, t.shortfalls[end])
		if !t.hasSides {
			break
		}
	}
	return !w.isCutShort
}

// room is the loss at which a point is of no more use.
func (w *walker) room() float64 {
	m := w.hull
	return min(w.allowance, m.best.bound-max(m.cutoff(), m.proposed))
}

func (w *walker) add(aside linear.Form, sign float64) {
	for k, r := range aside.Index {
		w.activity[r] += sign * aside.Coefs[k]
	}
}

func (w *walker) measureRanges() {
	m, t := w.hull, w.table
	reach := m.looseReach()
	w.ranges = [][]span{slices.Clone(reach)}
	for _, l := range t.layers {
		for r, s := range reachOf(t.options[l.block]) {
			reach[r] = span{reach[r].lo + s.lo, reach[r].hi + s.hi}
		}
		w.ranges = append(w.ranges, slices.Clone(reach))
	}
	w.touched = len(t.layers)
	for i, l := range slices.Backward(t.layers) {
		if len(reachOf(t.options[l.block])) > 0 {
			w.touched = i
		}
	}
}

// reachOf is what one of the options can add to each side row that any of them is in.
func reachOf(options []option) map[int32]span {
	reach, counts := map[int32]span{}, map[int32]int{}
	for _, o := range options {
		for k, r := range o.aside.Index {
			s, isKnown := reach[r]
			if !isKnown {
				s = span{math.Inf(1), math.Inf(-1)}
			}
			reach[r] = span{min(s.lo, o.aside.Coefs[k]), max(s.hi, o.aside.Coefs[k])}
			counts[r]++
		}
	}
	for r, s := range reach {
		if counts[r] < len(options) {
			reach[r] = span{min(s.lo, 0), max(s.hi, 0)}
		}
	}
	return reach
}

// looseReach is what the loose columns and the side terms can add to each linking row.
func (m *Method) looseReach() []span {
	reach := make([]span, len(m.model.Rows))
	for _, column := range m.outsideTable() {
		rows, coefs := m.model.InRows().Of(column)
		anchor := m.master.anchors[column]
		for k, r := range rows {
			a, b := coefs[k]*(m.node.Lower[column]-anchor), coefs[k]*(m.node.Upper[column]-anchor)
			reach[r] = span{reach[r].lo + min(a, b), reach[r].hi + max(a, b)}
		}
	}
	return reach
}

// outsideTable lists the loose columns and those of the side terms.
func (m *Method) outsideTable() []int32 {
	columns := slices.Clone(m.loose)
	for b := range m.blocks {
		if m.blocks[b].isSide {
			columns = append(columns, m.blocks[b].copies[0]...)
		}
	}
	return columns
}

// descend goes on from a state of a layer. The best way through it loses that much, without the side rows.
func (w *walker) descend(at int, state int32, loss float64) {
	m, t := w.hull, w.table
	if loss+w.sidePrice(at+1) > w.room() {
		return
	}
	if at < 0 {
		w.finish(loss)
		return
	}
	l := &t.layers[at]
	w.follow(at, l.trails[state], loss)
	for e := l.firstDetour(state); e >= 0 && at >= w.touched && !w.isCutShort; e = l.detours[e].next {
		if detour := &l.detours[e]; loss+detour.loss-l.losses[state] <= w.room() {
			w.follow(at, detour.trail, loss+detour.loss-l.losses[state])
		}
	}
	w.isCutShort = w.isCutShort || m.lpSteps > w.limit
}

func (w *walker) follow(at int, step trail, loss float64) {
	b := w.table.layers[at].block
	o := &w.table.options[b][step.option]
	w.add(o.aside, 1)
	w.chosen = append(w.chosen, share{b, o.pattern, 1})
	w.descend(at-1, step.parent, loss)
	w.chosen = w.chosen[:len(w.chosen)-1]
	w.add(o.aside, -1)
}

// sidePrice is the least that the side rows cost, while that many layers are still to choose.
func (w *walker) sidePrice(layers int) (price float64) {
	for _, r := range w.table.sideRows {
		rest := w.ranges[layers][r]
		price += w.hull.slackPrice(int(r), w.activity[r]+rest.lo, w.activity[r]+rest.hi)
	}
	w.hull.lpSteps += 1 + len(w.table.sideRows)
	return price
}

// finish completes a choice of patterns.
func (w *walker) finish(loss float64) {
	m := w.hull
	if !w.table.hasSides {
		m.proposeIfBetter(m.pointOf(nil, w.chosen))
		return
	}
	if loss+w.remainder.leastLoss(m, w.activity) > w.room() {
		return
	}
	x := m.pointOf(make([]float64, len(m.loose)), w.chosen)
	settled := m.valueOfBlocks(x)
	answer := w.remainder.solve(m, w.activity, max(m.Value, m.proposed)-settled)
	if len(answer.Points) > 0 {
		for i, column := range m.loose {
			x[column] = answer.Points[len(answer.Points)-1][i]
		}
		m.proposeIfBetter(x)
	}
	isOpen := !m.whole.Closes(settled+answer.Bound, max(m.Value, m.proposed))
	w.isCutShort = w.isCutShort || isOpen || m.solver.Stopped()
}
