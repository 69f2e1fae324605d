package localsearch

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// A move is a chain of steps that ends with all rows kept. The first step is drawn at random. While a row is broken, the best of a few
// steps that mend it comes next; if none is, the best of a few that make up for the first. So one rule gives an exchange under a budget,
// a unit's move from one target to another, and a swap between groups of fixed size, which takes four steps.

const longestChain = 6

// mover draws moves on a state.
type mover struct {
	*state
	rng    *rand.Rand
	active columnSet // the movable columns that are not at rest
	short  []int32   // the demands that were missed when last looked at
	chain  []step
}

func newMover(s *state, rng *rand.Rand) *mover {
	m := &mover{state: s, rng: rng, active: newColumnSet(len(s.x))}
	for _, column := range s.movable {
		m.active.set(column, s.x[column] != s.model.Rest(column))
	}
	return m
}

// option is a step that could come next.
type option struct {
	step
	gain   float64
	closes bool // it leaves no row broken
}

func (o option) beats(other option) bool {
	if o.closes != other.closes {
		return o.closes
	}
	return other.size == 0 || o.gain > other.gain
}

// try draws a move, and makes it if it gains at least the threshold. The gain is NaN if no chain kept the rows.
// The caller keeps a move that was made.
func (m *mover) try(threshold float64) (gain float64, isMade bool) {
	const workPerMove = 20
	m.work += workPerMove
	first := m.drawFirst()
	if !m.allows(first) {
		return math.NaN(), false
	}
	m.chain = append(m.chain[:0], first)
	gain = m.take(first)
	mayExtend := m.rng.Float64() < extendingShare
	for len(m.chain) < longestChain {
		broken := m.lastBroken()
		if broken < 0 && len(m.chain) > 1 && !mayExtend {
			break
		}
		next := m.bestNext(broken)
		if next.size == 0 || broken < 0 && next.gain <= 0 {
			break
		}
		if next.closes && !mayExtend && gain+next.gain < threshold {
			m.undo(mark{})
			return gain + next.gain, false
		}
		m.chain = append(m.chain, next.step)
		gain += m.take(next.step)
	}
	if m.broken > 0 {
		gain = math.NaN()
	}
	if !(gain >= threshold) {
		m.undo(mark{})
		return gain, false
	}
	return gain, true
}

// drawFirst mostly takes a unit away, since few columns tend to be in use. While a demand is missed, it often serves that.
func (m *mover) drawFirst() step {
	if len(m.short) > 0 && m.rng.Float64() < servingShare {
		return m.anyStepOf(m.drawSupplier(pick(m.rng, m.short)))
	}
	if len(m.active.columns) > 0 && m.rng.Float64() < dropShare {
		column := pick(m.rng, m.active.columns)
		return step{column, math.Copysign(1, m.model.Rest(column)-m.x[column])}
	}
	return m.anyStepOf(pick(m.rng, m.movable))
}

func pick(rng *rand.Rand, items []int32) int32 { return items[rng.IntN(len(items))] }

// drawSupplier is a column of a demand, or of one of its terms.
func (m *mover) drawSupplier(d int32) int32 {
	columns := m.layout.demands[d].Index
	for len(columns) > 0 {
		column := pick(m.rng, columns)
		t := m.model.TermOf(column)
		if t < 0 {
			return column
		}
		columns = m.model.Terms[t].Form.Index
	}
	return pick(m.rng, m.movable)
}

// anyStepOf goes in a direction that the bounds allow, if there is one.
func (m *mover) anyStepOf(column int32) step {
	if m.x[column] <= m.model.Lower[column] || m.x[column] < m.model.Upper[column] && m.rng.Uint64()&1 == 0 {
		return step{column, 1}
	}
	return step{column, -1}
}

// bestNext is the best of a sample of steps that mend the row, or with -1 that keep all rows. Its size is 0 if none was found.
func (m *mover) bestNext(broken int32) (best option) {
	const drawsPerOption, workPerDraw = 4, 5
	sampleSize := exchangeSample
	if broken >= 0 {
		sampleSize = mendingSample
	}
	draws := drawsPerOption * sampleSize
	isShortRow := broken >= 0 && len(m.model.Rows[broken].Index) <= sampleSize
	if isShortRow {
		draws = len(m.model.Rows[broken].Index)
	}
	for draw, options := 0, 0; draw < draws && (isShortRow || options < sampleSize); draw++ {
		m.work += workPerDraw
		move, mends := step{}, isShortRow
		if isShortRow {
			move = m.mendingStep(broken, draw)
		} else {
			move, mends = m.drawNext(broken)
		}
		if !m.allows(move) || m.isRuledOut(move.column) {
			continue
		}
		e := m.effectOf(move)
		closes := e.broken == 0
		if !closes && (best.closes || !mends && e.harm >= 0) {
			continue
		}
		options++
		if o := (option{move, m.gain(move), closes}); o.beats(best) {
			best = o
		}
	}
	return best
}

// isRuledOut reports a column that the chain has moved already, or a follower where leaders are being exchanged.
func (m *mover) isRuledOut(column int32) bool {
	isIn := func(move step) bool { return move.column == column }
	return slices.ContainsFunc(m.chain, isIn) || m.broken == 0 && m.roles.leads[m.chain[0].column] && m.roles.follows[column]
}

// drawNext prefers the columns that share a term with the last step. mends says that the step is known to help the broken row.
func (m *mover) drawNext(broken int32) (move step, mends bool) {
	last := m.chain[len(m.chain)-1]
	if broken < 0 {
		last = m.chain[0]
	}
	switch choice := m.rng.IntN(6); {
	case m.roles.leads[last.column] && choice < 4:
		return m.anyStepOf(pick(m.rng, m.roles.leaders)), false
	case choice < 3 && m.inTerms.Count(last.column) > 0:
		return m.drawOpposite(last, m.inTerms, func(t int32) *linear.Form { return &m.model.Terms[t].Form }), false
	case choice < 4 && m.layout.inDemands.Count(last.column) > 0:
		return m.drawOpposite(last, m.layout.inDemands, func(d int32) *linear.Form { return &m.layout.demands[d].Form }), false
	case broken >= 0 && (choice < 5 || len(m.active.columns) == 0):
		return m.mendingStep(broken, m.rng.IntN(len(m.model.Rows[broken].Index))), true
	case broken >= 0:
		return m.anyStepOf(pick(m.rng, m.active.columns)), false
	case choice < 5 && m.inRows.Count(last.column) > 0:
		return m.drawOpposite(last, m.inRows, func(r int32) *linear.Form { return &m.model.Rows[r].Form }), false
	}
	return m.anyStepOf(pick(m.rng, m.movable)), false
}

// drawOpposite is a step that moves one of the forms with the given step's column back again.
func (m *mover) drawOpposite(given step, in *linear.Matrix, formOf func(int32) *linear.Form) step {
	owners, coefs := in.Of(given.column)
	i := m.rng.IntN(len(owners))
	form := formOf(owners[i])
	k := m.rng.IntN(len(form.Index))
	return step{form.Index[k], math.Copysign(1, -given.size*coefs[i]*form.Coefs[k])}
}

// columnSet adds, removes and lists columns in constant time each.
type columnSet struct {
	columns []int32
	places  []int32 // by column: 1 + its place, or 0
}

func newColumnSet(columns int) columnSet { return columnSet{places: make([]int32, columns)} }

func (c *columnSet) set(column int32, isMember bool) {
	switch place := c.places[column]; {
	case isMember && place == 0:
		c.columns = append(c.columns, column)
		c.places[column] = int32(len(c.columns))
	case !isMember && place > 0:
		last := c.columns[len(c.columns)-1]
		c.columns[place-1], c.places[last] = last, place
		c.columns = c.columns[:len(c.columns)-1]
		c.places[column] = 0
	}
}
