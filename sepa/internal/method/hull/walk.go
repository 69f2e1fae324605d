package hull

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree"
	"github.com/scipcc/scipcc/sepa/internal/model"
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

// remainder is the model that is left once the patterns are chosen. Its columns are the loose ones, and then the side terms' values.
type remainder struct {
	model *model.Model
	rows  []int32 // the linking row of each of its rows
	ties  []int32 // and of each term's argument
	sides []int   // the block of each term
}

func (m *Method) newRemainder() *remainder {
	rest := &remainder{}
	columns, isTie := slices.Clone(m.loose), map[int32]bool{}
	for b := range m.blocks {
		if block := &m.blocks[b]; block.isSide {
			ties, _ := m.model.InRows().Of(block.items[0].column)
			isTie[ties[0]] = true
			rest.ties = append(rest.ties, ties[0])
			rest.sides = append(rest.sides, b)
			columns = append(columns, block.terms[0].W)
		}
	}
	box := model.Restricted(m.node, columns)
	profit, forms := make([]float64, len(columns)), make([]linear.Form, len(m.model.Rows))
	for i, column := range columns {
		box.Continuous = append(box.Continuous, m.model.Continuous[column])
		profit[i] = m.model.Profit[column]
		rows, coefs := m.model.InRows().Of(column)
		for k, r := range rows {
			forms[r].Add(int32(i), coefs[k])
		}
	}
	rest.model = model.New(box, profit)
	for r, form := range forms {
		if len(form.Index) > 0 && !isTie[int32(r)] {
			rest.model.AddRow(0, form, 0)
			rest.rows = append(rest.rows, int32(r))
		}
	}
	for i, b := range rest.sides {
		rest.model.Terms = append(rest.model.Terms, model.Term{W: int32(len(m.loose) + i), Curve: m.blocks[b].terms[0].Curve, Form: forms[rest.ties[i]]})
	}
	return rest
}

// argumentOf is that of the i-th side term, without its loose columns.
func (rest *remainder) argumentOf(m *Method, i int, activity []float64) float64 {
	tie := rest.ties[i]
	return m.blocks[rest.sides[i]].terms[0].base + activity[tie] - m.master.rhs[tie]
}

// leastLoss is that of the side terms whose arguments the patterns decide.
func (rest *remainder) leastLoss(m *Method, activity []float64) (loss float64) {
	for i, b := range rest.sides {
		if len(rest.model.Terms[i].Form.Index) == 0 {
			loss += m.best.results[b].bound - m.blocks[b].sideWorth(rest.argumentOf(m, i, activity), m.best.column)
		}
	}
	m.lpSteps += 4 * len(rest.sides)
	return loss
}

// valueOfBlocks is the objective without the remainder's.
func (m *Method) valueOfBlocks(x []float64) float64 {
	m.lpSteps += m.whole.Nonzeros()
	for b := range m.blocks {
		for nth, columns := range m.blocks[b].copies {
			for i := 0; !m.blocks[b].isSide && i < len(m.blocks[b].terms); i++ {
				t := &m.blocks[b].terms[i]
				x[columns[len(m.blocks[b].items)+i]] = t.Curve.Value(t.argument(m.blocks[b].patternAt(x, nth)))
			}
		}
	}
	return m.model.Objective(x)
}

func (rest *remainder) solve(m *Method, activity []float64, floor float64) tree.Answer {
	const setupSteps, mostSteps = 2000, 1 << 20
	for k, r := range rest.rows {
		rest.model.Rows[k].LHS = m.master.lhs[r] - activity[r]
		rest.model.Rows[k].RHS = m.master.rhs[r] - activity[r]
	}
	for i := range rest.model.Terms {
		rest.model.Terms[i].Form.Constant = rest.argumentOf(m, i, activity)
	}
	answer := tree.Search(rest.model, tree.Query{Floor: floor, Work: mostSteps, Feastol: m.settings.Feastol, Stopped: m.solver.Stopped})
	m.lpSteps += setupSteps + answer.Work
	return answer
}
