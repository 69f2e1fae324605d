package localsearch

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// excess is by how much an activity would break a row.
func (s *state) excess(r int32, activity float64) float64 {
	row := &s.model.Rows[r]
	over := activity - row.RHS
	if activity < row.LHS {
		over = row.LHS - activity
	}
	if over > 0 && over > tolerance.Slack(tolerance.Zero, activity) {
		return over
	}
	return 0
}

func (s *state) shiftRows(move step) {
	rows, coefs := s.inRows.Of(move.column)
	broken := s.broken
	for k, r := range rows {
		activity := s.activity[r] + move.size*coefs[k]
		broken += indicator(s.excess(r, activity) > 0) - indicator(s.excess(r, s.activity[r]) > 0)
		s.write(&s.activity[r], activity)
	}
	s.write(&s.broken, broken)
	s.work += 2 * len(rows)
}

// effect is what a step would do to the rows.
type effect struct {
	harm   float64 // the change in their weighted violation
	broken float64 // how many would then be broken
}

// effectOf a leader's step leaves out its ties, since its followers go with it.
func (s *state) effectOf(move step) effect { return s.effectOn(move, !s.roles.leads[move.column]) }

func (s *state) harm(move step) float64    { return s.effectOf(move).harm }
func (s *state) ownHarm(move step) float64 { return s.effectOn(move, true).harm }

func (s *state) effectOn(move step, withTies bool) effect {
	e := effect{broken: s.broken}
	rows, coefs := s.inRows.Of(move.column)
	for k, r := range rows {
		if !withTies && s.roles.isTie[r] {
			continue
		}
		before, after := s.excess(r, s.activity[r]), s.excess(r, s.activity[r]+move.size*coefs[k])
		if before != after {
			e.harm += s.weights[r] * (after - before)
			e.broken += indicator(after > 0) - indicator(before > 0)
		}
	}
	s.work += 2 + len(rows)
	return e
}

// load is the share of the rows' limits that the step takes up.
func (s *state) load(move step) float64 {
	load := tolerance.Zero
	rows, coefs := s.inRows.Of(move.column)
	for k, r := range rows {
		if s.roles.isTie[r] {
			continue
		}
		limit := s.model.Rows[r].RHS
		if move.size*coefs[k] < 0 {
			limit = s.model.Rows[r].LHS
		}
		load += math.Abs(coefs[k]) / max(math.Abs(limit), math.Abs(coefs[k]))
	}
	return load
}

// lastBroken is a broken row of the latest step that has one, or -1.
func (s *state) lastBroken() int32 {
	for i := len(s.trail) - 1; i >= 0 && s.broken > 0; i-- {
		rows, _ := s.inRows.Of(s.trail[i].column)
		s.work += len(rows) / 4
		for _, r := range rows {
			if s.excess(r, s.activity[r]) > 0 {
				return r
			}
		}
	}
	return -1
}

// mendingStep is the step of a broken row's k-th column that brings it nearer to its sides.
func (s *state) mendingStep(r int32, k int) step {
	row := &s.model.Rows[r]
	return step{row.Index[k], math.Copysign(1, row.Coefs[k]*(row.RHS-s.activity[r]))}
}
