package finish

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// The table knows only a few linking rows. The others are side rows. A walk goes back through the table along
// every path that the threshold pays for, which it knows exactly, and turns round where a side row cannot hold. At the end of
// a path the tree finds the best values of the static variables. If the first path does all that is asked, it is the only one.

type walker struct {
	enumerator *Enumerator
	table      *table
	threshold  float64
	limit      int // of the method's LPSteps

	// By linking row: the activity of the chosen columns, and what the layers before each one and the static variables can add.
	activity []float64
	ranges   [][]decomposition.Span
	touched  int // the first layer whose block is in a side row
	chosen   []master.Weighted

	remainder  *remainder
	isCutShort bool
}

// walk proposes the best point within the threshold. It returns false if it had to give up.
func (m *Enumerator) walk(t *table, threshold float64, limit int) bool {
	w := walker{enumerator: m, table: t, threshold: threshold, limit: limit, activity: make([]float64, len(m.Links.Rows))}
	for b := range m.Blocks {
		for _, o := range t.optionsOf(b, m.Blocks[b].Taken) {
			w.add(o.aside, 1)
		}
	}
	w.measureRanges()
	w.remainder = m.newRemainder()
	last := len(t.layers) - 1
	ends := make([]int32, len(t.shortfalls))
	for i := range ends {
		ends[i] = int32(i)
	}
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

// room is the reduced cost at which a point is of no more use.
func (w *walker) room() float64 {
	m := w.enumerator
	return min(w.threshold, m.RootDuals.Bound-max(m.Cutoff(), m.proposed))
}

func (w *walker) add(aside linear.Form, sign float64) {
	for k, r := range aside.Index {
		w.activity[r] += sign * aside.Coefs[k]
	}
}

func (w *walker) measureRanges() {
	m, t := w.enumerator, w.table
	reach := m.staticReach()
	w.ranges = [][]decomposition.Span{slices.Clone(reach)}
	for _, l := range t.layers {
		for r, s := range reachOf(t.options[l.block]) {
			reach[r] = decomposition.Span{Lo: reach[r].Lo + s.Lo, Hi: reach[r].Hi + s.Hi}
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
func reachOf(options []option) map[int32]decomposition.Span {
	reach, counts := map[int32]decomposition.Span{}, map[int32]int{}
	for _, o := range options {
		for k, r := range o.aside.Index {
			s, isKnown := reach[r]
			if !isKnown {
				s = decomposition.Span{Lo: math.Inf(1), Hi: math.Inf(-1)}
			}
			reach[r] = decomposition.Span{Lo: min(s.Lo, o.aside.Coefs[k]), Hi: max(s.Hi, o.aside.Coefs[k])}
			counts[r]++
		}
	}
	for r, s := range reach {
		if counts[r] < len(options) {
			reach[r] = decomposition.Span{Lo: min(s.Lo, 0), Hi: max(s.Hi, 0)}
		}
	}
	return reach
}

// staticReach is what the static variables and the side terms can add to each linking row.
func (m *Enumerator) staticReach() []decomposition.Span {
	reach := make([]decomposition.Span, len(m.Links.Rows))
	for _, variable := range m.OutsideBlocks() {
		rows, coefs := m.Links.InRows().Of(variable)
		anchor := m.LP.Anchors[variable]
		for k, r := range rows {
			a, b := coefs[k]*(m.Node.Lower[variable]-anchor), coefs[k]*(m.Node.Upper[variable]-anchor)
			reach[r] = decomposition.Span{Lo: reach[r].Lo + min(a, b), Hi: reach[r].Hi + max(a, b)}
		}
	}
	return reach
}

// descend goes on from a state of a layer. The best way through it loses that much, without the side rows.
func (w *walker) descend(at int, state int32, reducedCost float64) {
	m, t := w.enumerator, w.table
	if reducedCost+w.sidePrice(at+1) > w.room() {
		return
	}
	if at < 0 {
		w.finish(reducedCost)
		return
	}
	l := &t.layers[at]
	w.follow(at, l.trails[state], reducedCost)
	for e := l.firstDetour(state); e >= 0 && at >= w.touched && !w.isCutShort; e = l.detours[e].next {
		if detour := &l.detours[e]; reducedCost+detour.reducedCost-l.reducedCosts[state] <= w.room() {
			w.follow(at, detour.trail, reducedCost+detour.reducedCost-l.reducedCosts[state])
		}
	}
	w.isCutShort = w.isCutShort || m.LPSteps > w.limit
}

func (w *walker) follow(at int, step trail, reducedCost float64) {
	b := w.table.layers[at].block
	o := &w.table.options[b][step.option]
	w.add(o.aside, 1)
	w.chosen = append(w.chosen, master.Weighted{Block: b, Column: o.column, Weight: 1})
	w.descend(at-1, step.parent, reducedCost)
	w.chosen = w.chosen[:len(w.chosen)-1]
	w.add(o.aside, -1)
}

// sidePrice is the least that the side rows cost, while that many layers are still to choose.
func (w *walker) sidePrice(layers int) (price float64) {
	for _, r := range w.table.sideRows {
		rest := w.ranges[layers][r]
		price += w.enumerator.slackPrice(int(r), w.activity[r]+rest.Lo, w.activity[r]+rest.Hi)
	}
	w.enumerator.LPSteps += 1 + len(w.table.sideRows)
	return price
}

// finish completes a choice of columns.
func (w *walker) finish(reducedCost float64) {
	m := w.enumerator
	if !w.table.hasSides {
		m.proposeIfBetter(m.PointOf(nil, w.chosen))
		return
	}
	if reducedCost+w.remainder.leastReducedCost(m, w.activity) > w.room() {
		return
	}
	x := m.PointOf(make([]float64, len(m.Static)), w.chosen)
	settled := m.valueOfBlocks(x)
	answer := w.remainder.solve(m, w.activity, max(m.Value, m.proposed)-settled)
	if len(answer.Points) > 0 {
		for i, variable := range m.Static {
			x[variable] = answer.Points[len(answer.Points)-1][i]
		}
		m.proposeIfBetter(x)
	}
	isOpen := !m.Whole.Closes(settled+answer.Bound, max(m.Value, m.proposed))
	w.isCutShort = w.isCutShort || isOpen || m.Solver.Stopped()
}
