package working

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// follower is a column whose value follows from others through some rows: the z
// in z = a'x, or the t in t <= w1 + w2.
type follower struct {
	rows      []int32
	direction float64 // in which it pays to move, or 0
	isSlack   bool    // it goes as far as its own bound, if no row stops it
}

// limitedAmount is a continuous column that follows nothing, with the rows in which all other columns are integers.
type limitedAmount struct {
	column int32
	follower
}

// completion is the order in which the values of terms and followers are known.
type completion struct {
	order      []int32
	followers  []*follower // by column, or nil
	downstream []int32     // the followers of terms, nearest first
	limited    []limitedAmount
}

// Complete rounds the integer columns of x, and gives each term its true value and each
// follower one that fits. With push set, followers move as far as pays; otherwise as
// little as they can. It returns false if a term or a slack has no value. Nothing is promised of
// the result: it is a guess for the solver's check.
func (m *Model) Complete(x []float64, push bool) bool {
	for column := range m.GivenColumns() {
		if !m.Continuous[column] {
			x[column] = math.Round(x[column])
		}
		x[column] = max(m.Lower[column], min(m.Upper[column], x[column]))
	}
	plan := m.plan()
	// The solver's tolerance on x + M y <= M grows with M, and would let an amount stay on after its switch is rounded.
	for _, amount := range plan.limited {
		m.follow(amount.column, &amount.follower, x, false)
	}
	for _, column := range plan.order {
		t := m.TermOf(column)
		if t < 0 {
			if !m.follow(column, plan.followers[column], x, push) {
				return false
			}
			continue
		}
		m.stepInside(m.Terms[t], x)
		x[column] = m.Terms[t].Curve.Value(m.Terms[t].Form.At(x))
		if !linear.Finite(x[column]) {
			return false
		}
	}
	m.SettlePolynomials(x, push)
	for column := range m.GivenColumns() {
		if !(math.Abs(x[column]) < tolerance.NearInfinity) {
			return false
		}
	}
	return true
}

// follow returns false if a slack's bounds keep it from its row. The solver's tolerance might let that pass as a gain.
func (m *Model) follow(column int32, f *follower, x []float64, push bool) bool {
	lo := math.Inf(-1)
	hi := math.Inf(1)
	target := x[column]
	rows, coefs := m.InRows().Of(column)
	x[column] = 0
	for _, r := range f.rows {
		k, _ := slices.BinarySearch(rows, r)
		row, room := m.Rows[r], 0.0
		others := row.At(x)
		if !m.IsGivenRow(r) && row.LHS != row.RHS {
			room = tolerance.Margin(row.Magnitude(x) + math.Abs(row.LHS) + math.Abs(row.LHS-others))
		}
		a, b := (row.LHS+room-others)/coefs[k], (row.RHS-others)/coefs[k]
		lo, hi = max(lo, min(a, b)), min(hi, max(a, b))
	}
	switch {
	case push && f.isSlack && f.direction != 0:
		target = math.Copysign(math.Inf(1), f.direction)
	case push && f.direction > 0 && linear.Finite(hi):
		target = hi
	case push && f.direction < 0 && linear.Finite(lo):
		target = lo
	}
	if !m.Continuous[column] {
		lo = math.Ceil(lo - tolerance.Fractional)
		hi = math.Floor(hi + tolerance.Fractional)
		target = math.Round(target)
	}
	x[column] = max(m.Lower[column], min(m.Upper[column], max(lo, min(hi, target))))
	return !f.isSlack || linear.Row{LHS: lo, RHS: hi}.Allows(x[column], tolerance.Indistinct)
}

func (m *Model) plan() *completion {
	if m.completion != nil {
		return m.completion
	}
	plan := &completion{followers: make([]*follower, m.Columns())}
	spent := make([]bool, len(m.Rows))
	m.findDefined(plan, spent)
	m.findDownstream(plan, spent)
	for column := range int32(m.Columns()) {
		f := plan.followers[column]
		rows, _ := m.InRows().Of(column)
		for _, r := range rows {
			if f != nil && !spent[r] && m.Continuous[column] && m.isOnlyContinuous(column, m.Rows[r]) {
				f.rows = append(f.rows, r)
			}
		}
	}
	slacks := m.findSlacks(plan, spent)
	m.findLimited(plan)
	visited := make([]bool, m.Columns())
	var visit func(columns ...int32)
	visit = func(columns ...int32) {
		for _, column := range columns {
			if visited[column] {
				continue
			}
			visited[column] = true
			if t := m.TermOf(column); t >= 0 {
				visit(m.Terms[t].Form.Index...)
			} else if f := plan.followers[column]; f == nil {
				continue
			} else {
				for _, r := range f.rows {
					visit(m.Rows[r].Index...)
				}
			}
			plan.order = append(plan.order, column)
		}
	}
	for _, t := range m.Terms {
		visit(t.W)
	}
	visit(plan.downstream...)
	visit(slacks...)
	m.completion = plan
	return plan
}

// findSlacks adds the columns that take up what one row leaves: continuous ones, and the slacks of indicators.
func (m *Model) findSlacks(plan *completion, spent []bool) (slacks []int32) {
	inForms, isIndicated := m.InForms(), map[int32]bool{}
	for _, d := range m.Disjunctions {
		if _, slack, ok := m.AsIndicator(d); ok {
			isIndicated[slack] = true
		}
	}
	isTaken := make([]bool, len(m.Rows))
	for column := range m.GivenColumns() {
		rows, _ := m.InRows().Of(column)
		isFree := len(rows) == 1 && !inForms[column] && plan.followers[column] == nil
		switch {
		case !isFree || isTaken[rows[0]]:
			continue
		case isIndicated[column]:
			plan.followers[column] = &follower{rows: rows, direction: -1, isSlack: true}
		case m.Continuous[column] && !spent[rows[0]]:
			plan.followers[column] = &follower{rows: rows, direction: float64(cmp.Compare(m.Profit[column], 0)), isSlack: true}
		default:
			continue
		}
		isTaken[rows[0]] = true
		slacks = append(slacks, column)
	}
	return slacks
}

func (m *Model) findLimited(plan *completion) {
	for column := range m.GivenColumns() {
		if !m.Continuous[column] || plan.followers[column] != nil {
			continue
		}
		amount := limitedAmount{column: column}
		rows, _ := m.InRows().Of(column)
		for _, r := range rows {
			if m.isOnlyContinuous(column, m.Rows[r]) {
				amount.rows = append(amount.rows, r)
			}
		}
		if len(amount.rows) > 0 {
			plan.limited = append(plan.limited, amount)
		}
	}
}

func (m *Model) isOnlyContinuous(column int32, row linear.Row) bool {
	return !slices.ContainsFunc(row.Index, func(other int32) bool { return other != column && m.Continuous[other] })
}

// findDefined adds the columns that the implied terms have replaced.
func (m *Model) findDefined(plan *completion, spent []bool) {
	for column := range int32(m.Columns()) {
		d, ok := m.definitions.used[column]
		if !ok || spent[d.Row] || m.isBoundedByTerm(column) {
			continue
		}
		spent[d.Row] = true
		plan.followers[column] = &follower{rows: []int32{d.Row}}
		if !m.competes(column) {
			plan.followers[column].direction = d.Side
		}
	}
}

// competes reports that a column shares a row with another defined one, as under sum y <= k. They cannot all be pushed to their bounds.
func (m *Model) competes(column int32) bool {
	own := m.definitions.used[column].Row
	isRival := func(other int32) bool {
		_, isDefined := m.definitions.used[other]
		return isDefined && other != column && m.Continuous[other]
	}
	rows, _ := m.InRows().Of(column)
	return slices.ContainsFunc(rows, func(r int32) bool {
		return r != own && m.IsGivenRow(r) && slices.ContainsFunc(m.Rows[r].Index, isRival)
	})
}

// isBoundedByTerm reports whether one of the solver's columns is in a constraint's sum, and not fixed by an equation.
func (m *Model) isBoundedByTerm(column int32) bool {
	return m.IsGiven(column) && m.CountAddedRows(column) > 0 && m.definitions.used[column].Side != 0
}

// findDownstream walks outward from the terms, in the order in which values spread.
func (m *Model) findDownstream(plan *completion, spent []bool) {
	var queue []int32
	for _, t := range m.Terms {
		queue = append(queue, t.W)
	}
	settled, inForms := make([]bool, m.Columns()), m.InForms()
	for column, f := range plan.followers {
		settled[column] = f != nil
	}
	waveEnd := 0
	for next := 0; next < len(queue); next++ {
		if next == waveEnd { // columns that are equally far from the terms do not follow each other
			waveEnd = len(queue)
			for _, column := range queue[next:] {
				settled[column] = true
			}
		}
		rows, _ := m.InRows().Of(queue[next])
		for _, r := range rows {
			if spent[r] {
				continue
			}
			spent[r] = true
			k := m.followerIn(r, settled, inForms)
			if k < 0 {
				continue
			}
			column := m.Rows[r].Index[k]
			if plan.followers[column] == nil {
				plan.followers[column] = &follower{direction: m.directionOf(column, model.Sides(m.Rows[r]).Through(m.Rows[r].Coefs[k]), inForms)}
				plan.downstream = append(plan.downstream, column)
				queue = append(queue, column)
			}
			plan.followers[column].rows = append(plan.followers[column].rows, r)
		}
	}
}

// followerIn is the position of the row's continuous column that the least else cares about, or -1.
func (m *Model) followerIn(r int32, settled, inForms []bool) int {
	best, fewest := -1, math.MaxInt
	for k, column := range m.Rows[r].Index {
		isFree := m.Continuous[column] && m.IsGiven(column) && !m.IsFixed(column)
		isInput := inForms[column] && m.IsGivenRow(r)
		if !isFree || settled[column] || isInput {
			continue
		}
		count := 2 * m.InRows().Count(column)
		if m.Profit[column] == 0 {
			count++
		}
		if inForms[column] {
			count += 2 * len(m.Rows)
		}
		if count < fewest {
			best, fewest = k, count
		}
	}
	return best
}

// directionOf follows the objective, or else lets a column that others use go up to the limit that holds it.
func (m *Model) directionOf(column int32, limited model.Lock, inForms []bool) float64 {
	switch {
	case m.Profit[column] != 0:
		return math.Copysign(1, m.Profit[column])
	case limited == model.Both || m.InRows().Count(column) == 1 && !inForms[column] && !m.IsLockedUnseen(column, model.Both):
		return 0
	case limited == model.Up:
		return 1
	}
	return -1
}

// DefinedColumns lists those that take their values from [Model.DefinitionOf], each after the columns that it depends on.
func (m *Model) DefinedColumns() (columns []int32) {
	plan := m.plan()
	for _, column := range plan.order {
		d, isDefined := m.DefinitionOf(column)
		if f := plan.followers[column]; isDefined && f != nil && f.rows[0] == d.Row {
			columns = append(columns, column)
		}
	}
	return columns
}

// DownstreamColumns lists those that take their values from the terms through rows, the nearest to the terms first.
func (m *Model) DownstreamColumns() []int32 { return m.plan().downstream }

// HasFreeAmounts reports a continuous column whose value [Model.Complete] takes as it comes.
func (m *Model) HasFreeAmounts() bool {
	followers := m.plan().followers
	for column := range m.GivenColumns() {
		if m.Continuous[column] && !m.IsFixed(column) && m.TermOf(column) < 0 && followers[column] == nil {
			return true
		}
	}
	return false
}
