// Package search finds good integer points of a program by greedy construction
// and local search on the true objective.
package search

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/program"
)

// step changes one integer column by +1 or -1.
type step struct {
	column    int32
	direction float64
}

func (s step) reversed() step { return step{s.column, -s.direction} }

// state is a point with everything that a step changes.
type state struct {
	*program.Program
	inRows, inTerms *program.Columns
	x               []float64
	activity        []float64
	z, value, slope []float64 // of each term
	work, budget    int
}

const (
	rowTolerance = 1e-9
	// outsidePenalty prices leaving a term's domain, so that the search can find its way in.
	outsidePenalty = 1e9
)

func newState(p *program.Program, x []float64, budget int) *state {
	n := len(p.Terms)
	s := &state{
		Program: p, inRows: p.InRows(), inTerms: p.InTerms(), x: slices.Clone(x), activity: make([]float64, len(p.Rows)),
		z: make([]float64, n), value: make([]float64, n), slope: make([]float64, n), budget: budget,
	}
	for r := range p.Rows {
		s.activity[r] = p.Rows[r].Activity(x)
	}
	for t := range p.Terms {
		s.setArgument(int32(t), p.Terms[t].Argument(x))
	}
	return s
}

func (s *state) exhausted() bool { return s.work > s.budget }

func (s *state) termValue(t int32, z float64) float64 {
	term := &s.Terms[t]
	if value := term.Value(z); value > -outsidePenalty {
		return value
	}
	return -outsidePenalty * (1 + max(0, term.Lo-z, z-term.Hi))
}

func (s *state) setArgument(t int32, z float64) {
	s.z[t], s.value[t], s.slope[t] = z, s.termValue(t, z), math.NaN()
	if s.value[t] > -outsidePenalty {
		s.slope[t] = s.Terms[t].Weight * s.Terms[t].F.Slope(z)
	}
}

func (s *state) allows(move step) bool {
	to := s.x[move.column] + move.direction
	return !s.Box.Continuous[move.column] && s.Box.Lower[move.column] <= to && to <= s.Box.Upper[move.column]
}

func (s *state) apply(move step) {
	s.x[move.column] += move.direction
	rows, coefs := s.inRows.Of(move.column)
	for k, r := range rows {
		s.activity[r] += move.direction * coefs[k]
	}
	terms, coefs := s.inTerms.Of(move.column)
	for k, t := range terms {
		s.setArgument(t, s.z[t]+move.direction*coefs[k])
	}
	s.work += len(rows) + 16*len(terms)
}

// gain is the change in the objective.
func (s *state) gain(move step) float64 {
	gain := move.direction * s.Profit[move.column]
	terms, coefs := s.inTerms.Of(move.column)
	for k, t := range terms {
		gain += s.termValue(t, s.z[t]+move.direction*coefs[k]) - s.value[t]
	}
	s.work += 1 + 8*len(terms)
	return gain
}

// gainBound is at least the gain, by concavity, and needs no evaluation of f.
func (s *state) gainBound(move step) float64 {
	bound := s.Profit[move.column]
	terms, coefs := s.inTerms.Of(move.column)
	for k, t := range terms {
		bound += s.slope[t] * coefs[k]
	}
	s.work += 1 + len(terms)
	if math.IsNaN(bound) {
		return math.Inf(1)
	}
	return move.direction * bound
}

func (s *state) excess(r int32, activity float64) float64 {
	row := &s.Rows[r]
	if over := max(row.LHS-activity, activity-row.RHS); over > rowTolerance {
		return over
	}
	return 0
}

// harm is the change in the total violation of the rows.
func (s *state) harm(move step) float64 {
	harm := 0.0
	rows, coefs := s.inRows.Of(move.column)
	for k, r := range rows {
		harm += s.excess(r, s.activity[r]+move.direction*coefs[k]) - s.excess(r, s.activity[r])
	}
	s.work += 1 + len(rows)
	return harm
}

// load is the share of the rows' limits that the step takes up.
func (s *state) load(move step) float64 {
	load := 1e-9
	rows, coefs := s.inRows.Of(move.column)
	for k, r := range rows {
		limit := s.Rows[r].RHS
		if move.direction*coefs[k] < 0 {
			limit = s.Rows[r].LHS
		}
		load += math.Abs(coefs[k]) / max(math.Abs(limit), math.Abs(coefs[k]))
	}
	return load
}

func (s *state) isFeasible() bool {
	for r, activity := range s.activity {
		if s.excess(int32(r), activity) > 0 {
			return false
		}
	}
	return !slices.ContainsFunc(s.value, func(value float64) bool { return value <= -outsidePenalty })
}

// steps lists the steps that the bounds allow.
func (s *state) steps(yield func(step) bool) {
	for column := range int32(len(s.x)) {
		for _, direction := range [2]float64{1, -1} {
			if move := (step{column, direction}); s.allows(move) && !yield(move) {
				return
			}
		}
	}
}
