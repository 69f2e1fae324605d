package sums

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// A reward is a column that one row alone holds back, such as the y of y <= x1 + x2 + x3 or the u of u + x1 + x2 + x3 >= 1.
// The row's integer columns leave it some room. Where all rewards of a row serve the same ends in the same proportions,
// they fill that room in the order of their gains, and their total is a concave function of it.

// rewardRow is a row with its rewards.
type rewardRow struct {
	row     int32
	room    linear.Form // in steps of the first reward
	rewards []reward    // by falling gain for each unit of room
	term    int
}

type reward struct {
	column          int32
	rest, direction float64 // the bound at which it takes no room, and where it goes from there
	size, width     float64 // the room that a step takes, and the steps that it has
	gain            float64 // of a step, relative to that of the first reward
}

// rewardFinder makes one pass over a model.
type rewardFinder struct {
	m                *model.Draft
	isHeld, isHelper []bool
	blocks           [][2]int32 // by column: the links that mind its falling, and its rising
	curves           curves
	found            []rewardRow
	terms            []model.Term
	termsByForm      map[uint64]int
	first, other     []use
}

// Rewards finds such rows. No pinned column is a reward. Rows with the same room and function share a term.
func Rewards(m *model.Draft, pinned []int32) *Replacement {
	f := &rewardFinder{m: m, isHeld: m.HeldColumns(pinned), isHelper: make([]bool, m.Columns()), curves: curves{}, termsByForm: map[uint64]int{}}
	f.countBlocks()
	replacement := &Replacement{apply: f.apply}
	for r := range int32(len(m.Rows)) {
		m.Checkpoint.Pass(10 + len(m.Rows[r].Index))
		if found, ok := f.read(r); ok && f.addTerm(&found) {
			f.take(found)
			replacement.Rows++
			replacement.Entries += len(m.Rows[r].Index)
		}
	}
	replacement.Terms = f.terms
	return replacement
}

func (f *rewardFinder) countBlocks() {
	f.blocks = make([][2]int32, f.m.Columns())
	count := func(form linear.Form, lock model.Lock) {
		for k, column := range form.Index {
			own := lock.Through(form.Coefs[k])
			if own&model.Down != 0 {
				f.blocks[column][0]++
			}
			if own&model.Up != 0 {
				f.blocks[column][1]++
			}
		}
	}
	count(f.m.ObjectiveForm(), model.Down)
	for _, row := range f.m.Rows {
		count(row.Form, model.Sides(row))
	}
}

// mayBeReward takes a column's coefficient in a row that is written as an upper limit.
func (f *rewardFinder) mayBeReward(column int32, coef float64) bool {
	held, wanted := f.blocks[column][1], f.blocks[column][0]
	rest := f.m.Lower[column]
	if coef < 0 {
		held, wanted = wanted, held
		rest = f.m.Upper[column]
	}
	return held == 1 && wanted > 0 && !f.isHeld[column] && (linear.Finite(rest) || f.m.Continuous[column])
}

// read takes the row's continuous columns for its rewards. Without any, it takes the integer ones that are like the likeliest.
func (f *rewardFinder) read(r int32) (found rewardRow, ok bool) {
	m := f.m
	if lock := model.Sides(m.Rows[r]); lock != model.Up && lock != model.Down {
		return found, false
	}
	row := m.Rows[r].Sides()[0]
	leader := f.leaderOf(row)
	if leader < 0 {
		return found, false
	}
	found = rewardRow{row: r, room: linear.Form{Constant: row.RHS}}
	f.first = usesOf(m, row.Index[leader], r, f.first[:0])
	for k, column := range row.Index {
		coef := row.Coefs[k]
		if f.isHelper[column] {
			return found, false
		}
		if multiple, isAlike := f.multipleOfLeader(column, coef, r); isAlike && m.Continuous[column] == m.Continuous[row.Index[leader]] {
			found.rewards = append(found.rewards, f.rewardOf(column, coef, math.Abs(multiple)))
		} else if m.Continuous[column] {
			return found, false
		} else {
			found.room.Add(column, -coef)
		}
	}
	return found, len(found.room.Index) > 0 && f.measure(&found)
}

// leaderOf is the place of a column that must be a reward if any is, or -1. A decision that happens to be in one such row
// alone looks like one too. Taking it for one would be valid, but of no use.
func (f *rewardFinder) leaderOf(row linear.Row) int {
	if k := slices.IndexFunc(row.Index, func(column int32) bool { return f.m.Continuous[column] }); k >= 0 {
		if !f.mayBeReward(row.Index[k], row.Coefs[k]) {
			return -1
		}
		return k
	}
	leader := -1
	for k, column := range row.Index {
		if f.mayBeReward(column, row.Coefs[k]) && (leader < 0 || f.isLikelier(row, k, leader)) {
			leader = k
		}
	}
	return leader
}

// isLikelier prefers a column that the row holds down, and then one in fewer rows.
func (f *rewardFinder) isLikelier(row linear.Row, k, other int) bool {
	if (row.Coefs[k] > 0) != (row.Coefs[other] > 0) {
		return row.Coefs[k] > 0
	}
	return f.m.InRows().Count(row.Index[k]) < f.m.InRows().Count(row.Index[other])
}

// multipleOfLeader reports a reward whose uses are a multiple of the leader's.
func (f *rewardFinder) multipleOfLeader(column int32, coef float64, r int32) (multiple float64, isAlike bool) {
	if !f.mayBeReward(column, coef) || f.m.InRows().Count(column) > len(f.first)+1 {
		return 0, false
	}
	f.other = usesOf(f.m, column, r, f.other[:0])
	multiple = f.other[0].coef / f.first[0].coef
	return multiple, slices.EqualFunc(f.first, f.other, func(a, b use) bool {
		return a.link == b.link && math.Abs(multiple*a.coef-b.coef) <= tolerance.Evaluation*math.Abs(b.coef)
	})
}

func (f *rewardFinder) rewardOf(column int32, coef, gain float64) reward {
	m := f.m
	own := reward{column: column, rest: m.Lower[column], direction: 1, size: math.Abs(coef), width: m.Upper[column] - m.Lower[column], gain: gain}
	if coef < 0 {
		own.rest, own.direction = m.Upper[column], -1
	}
	return own
}

// measure orders the rewards, and writes all in the units of the first. It returns false if they are not a function of the room.
func (f *rewardFinder) measure(found *rewardRow) (ok bool) {
	rewards := found.rewards
	slices.SortStableFunc(rewards, func(a, b reward) int { return cmp.Compare(b.gain/b.size, a.gain/a.size) })
	if len(rewards) == 1 {
		f.giveRest(&rewards[0], found.room)
	}
	first := rewards[0]
	for i := range rewards {
		own := &rewards[i]
		found.room.Constant -= own.direction * own.size * own.rest
		own.size /= first.size
		own.gain /= first.gain
		if !linear.Finite(own.width) || !(own.width > 0) || !f.m.Continuous[own.column] && own.size != 1 {
			return false
		}
	}
	found.room = found.room.Scaled(1 / first.size)
	if f.m.Continuous[first.column] {
		return true
	}
	// Whole rewards fill only a whole room.
	found.room.Constant = math.Floor(found.room.Constant + tolerance.Slack(tolerance.Tight, found.room.Constant))
	return !slices.ContainsFunc(found.room.Coefs, func(coef float64) bool { return coef != math.Round(coef) })
}

// giveRest replaces an infinite bound on the side that takes no room by the value that the least room allows.
func (f *rewardFinder) giveRest(own *reward, room linear.Form) {
	if linear.Finite(own.rest) {
		return
	}
	least, _ := f.m.Range(room)
	end := f.m.Upper[own.column]
	if own.direction < 0 {
		end = f.m.Lower[own.column]
	}
	own.rest = own.direction * least / own.size
	own.width = own.direction * (end - own.rest)
}

// addTerm returns false if the function has no table.
func (f *rewardFinder) addTerm(found *rewardRow) (ok bool) {
	points, values := []float64{0}, []float64{0}
	for k, own := range found.rewards {
		points = append(points, points[k]+own.size*own.width)
		values = append(values, values[k]+own.gain*own.width)
	}
	last := len(points) - 1
	lo := 0.0
	if least, _ := f.m.Range(found.room); least >= 0 {
		lo = math.Inf(-1)
	}
	t := model.Term{Form: found.room, Curve: f.curves.through(append(points, 2*points[last]), append(values, values[last]), lo, math.Inf(1))}
	if t.Curve == nil || !t.Curve.IsConcave() {
		return false
	}
	fingerprint := t.Form.Fingerprint()
	if known, isKnown := f.termsByForm[fingerprint]; isKnown && areEqual(f.terms[known], t) {
		found.term, found.room = known, f.terms[known].Form
		return true
	}
	found.term = len(f.terms)
	f.termsByForm[fingerprint] = found.term
	f.terms = append(f.terms, t)
	return true
}

func areEqual(a, b model.Term) bool {
	return a.Curve == b.Curve && a.Form.Constant == b.Form.Constant && slices.Equal(a.Form.Index, b.Form.Index) && slices.Equal(a.Form.Coefs, b.Form.Coefs)
}

func (f *rewardFinder) take(found rewardRow) {
	for _, own := range found.rewards {
		f.isHelper[own.column] = true
	}
	for _, column := range found.room.Index {
		f.isHeld[column] = true
	}
	f.found = append(f.found, found)
}

// apply puts each reward at rest, and lets the first go as far as the term says.
func (f *rewardFinder) apply() reformulate.Step {
	m, e := f.m, newEdit(f.m)
	uses := m.Edit() // its rows stay as they were read
	uses.InRows()
	for i := range f.terms {
		t := &f.terms[i]
		_, most := t.Curve.Range(m.Range(t.Form))
		t.W = m.AddColumn(0, max(0, most), true)
	}
	for _, found := range f.found {
		e.isGone[found.row] = true
		for k, own := range found.rewards {
			f.first = usesOf(uses, own.column, found.row, f.first[:0])
			for _, u := range f.first {
				e.to(u.link).Constant += u.coef * own.rest
				if k == 0 {
					e.to(u.link).Add(f.terms[found.term].W, u.coef*own.direction)
				}
			}
		}
	}
	e.carryOut(m, f.isHelper, f.terms)
	rows := f.found
	return reformulate.Fill(func(x []float64) {
		for i := range rows {
			rows[i].fill(x)
		}
	})
}

// fill gives the rewards all the room that there is.
func (r *rewardRow) fill(x []float64) {
	room := r.room.At(x)
	for _, own := range r.rewards {
		steps := linear.Clamp(room/own.size, 0, own.width)
		x[own.column] = own.rest + own.direction*steps
		room -= steps * own.size
	}
}
