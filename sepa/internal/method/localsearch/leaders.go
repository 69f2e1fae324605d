package localsearch

import (
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model/varbound"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// A leader is an integer column that holds others, its followers, at rest until it leaves zero, by
// rows such as y <= x. It gains nothing alone, so its steps take the followers along.

// roles says which columns lead and which follow.
type roles struct {
	followers      map[int32][]int32
	leaders        []int32
	leads, follows []bool // by column
	isTie          []bool // by row
}

func rolesIn(m *normal.Form) roles {
	r := roles{leads: make([]bool, m.Columns()), follows: make([]bool, m.Columns())}
	r.followers, r.isTie = findFollowers(m)
	for _, list := range r.followers {
		for _, column := range list {
			r.follows[column] = true
		}
	}
	for column := range r.followers {
		r.leads[column] = !r.follows[column] // a chain is followed for one link only
	}
	maps.DeleteFunc(r.followers, func(column int32, _ []int32) bool { return !r.leads[column] })
	r.leaders = slices.Sorted(maps.Keys(r.followers))
	return r
}

// findFollowers lists them for each leader, and marks the rows that only tie the two.
func findFollowers(m *normal.Form) (followers map[int32][]int32, isTie []bool) {
	followers = map[int32][]int32{}
	isTie = make([]bool, len(m.Rows))
	for column := range int32(m.Columns()) {
		for _, b := range m.VariableBounds().Of(column) {
			if !b.Opens() || b.Row == varbound.NoRow || isTie[b.Row] || m.Lower[b.Control] != 0 || m.Rest(column) != 0 || isLeastAmount(m, b) {
				continue
			}
			if list := followers[b.Control]; len(list) == 0 || list[len(list)-1] != column {
				followers[b.Control] = append(list, column)
			}
			isTie[b.Row] = true
		}
	}
	return followers, isTie
}

// isLeastAmount reports the row l y <= x of an x that y switches. It reads as if x opened y, and would make each the other's follower.
func isLeastAmount(m *normal.Form, b varbound.Bound) bool {
	isSwitch := func(reverse varbound.Bound) bool { return reverse.Control == b.Column && reverse.Opens() }
	return !m.IsBinary(b.Control) && m.IsBinary(b.Column) && slices.ContainsFunc(m.VariableBounds().Of(b.Control), isSwitch)
}

// take makes a step with its followers' answer, and returns the gain. It can be undone.
func (s *state) take(move step) (gain float64) {
	gain = s.apply(move)
	if !s.roles.leads[move.column] {
		return gain
	}
	for _, follower := range s.roles.followers[move.column] {
		if move.size > 0 {
			gain += s.advance(follower)
		} else {
			gain += s.retreat(follower)
		}
	}
	return gain
}

// gain is the change in the objective from taking a step.
func (s *state) gain(move step) float64 {
	if !s.roles.leads[move.column] {
		return s.ownGain(move)
	}
	defer s.undo(s.mark())
	return s.take(move)
}

// maxFollowerSteps limits the unit steps with which a follower answers its leader.
const maxFollowerSteps = 100

// advance moves a follower for as long as that pays, in the place of another if a row has no room.
func (s *state) advance(column int32) (gain float64) {
	for _, direction := range [2]float64{1, -1} {
		move := step{column, direction}
		for n := 0; n < maxFollowerSteps && s.allows(move) && s.ownGain(move) > 0; n++ {
			if s.ownHarm(move) <= 0 {
				gain += s.apply(move)
			} else if rival, ok := s.weakestRival(move); ok {
				gain += s.apply(rival)
				gain += s.apply(move)
			} else {
				break
			}
		}
	}
	return gain
}

// weakestRival is the step of another follower towards rest that best makes room for a step, if any pays.
func (s *state) weakestRival(move step) (best step, ok bool) {
	most := 0.0
	for other := range s.rivals(move.column) {
		drop := step{other, -math.Copysign(1, s.x[other])}
		if s.x[other] == 0 || !s.roles.follows[other] || !s.allows(drop) {
			continue
		}
		before, harm := s.mark(), s.ownHarm(drop)
		if gain := s.apply(drop) + s.ownGain(move); gain > most && harm+s.ownHarm(move) <= 0 {
			best = drop
			most = gain
			ok = true
		}
		s.undo(before)
	}
	return best, ok
}

// retreat takes a follower back until its ties hold, and gives its place to the best rival.
func (s *state) retreat(column int32) (gain float64) {
	drop, length := step{column, -math.Copysign(1, s.x[column])}, len(s.trail)
	for steps := 0; s.x[column] != 0 && s.allows(drop) && s.ownHarm(drop) < 0; steps++ {
		if steps == maxFollowerSteps { // under a big M there may be millions more, each with its entries in the trail
			gain += s.apply(step{column, linear.Clamp(0, s.model.Lower[column], s.model.Upper[column]) - s.x[column]})
			break
		}
		gain += s.apply(drop)
	}
	if len(s.trail) == length {
		return 0
	}
	best := candidate{score: math.Inf(-1)}
	for other := range s.rivals(column) {
		move := step{other, -drop.size}
		if !s.roles.follows[other] || !s.allows(move) {
			continue
		}
		if harm := s.ownHarm(move); harm <= 0 {
			if gain := s.ownGain(move); gain > best.score && (gain > 0 || harm < 0) {
				best = candidate{move, gain}
			}
		}
	}
	if best.size != 0 {
		gain += s.apply(best.step)
	}
	return gain
}

// rivals yields the other columns of a column's rows, apart from its ties.
func (s *state) rivals(column int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		rows, _ := s.inRows.Of(column)
		for _, r := range rows {
			for k := 0; k < len(s.model.Rows[r].Index) && !s.roles.isTie[r]; k++ {
				if other := s.model.Rows[r].Index[k]; other != column && !yield(other) {
					return
				}
			}
			s.work += len(s.model.Rows[r].Index) / 4
		}
	}
}
