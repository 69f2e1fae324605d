package perspective

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// softRows are the rows and term rows in a step. Each has a slack between its sides, and a penalty on its distance from that.
type softRows struct {
	rows     []softRow
	rowPlace []int32   // by multiplier, or -1
	rates    []float64 // for each, how the program's variables change that distance
}

type softRow struct {
	number  int // of its multiplier
	penalty float64
	excess  float64 // of the level over the slack, at the start
}

// chooseRows takes those that have a multiplier or are broken, and the few longest in any case.
func (s *stepper) chooseRows() {
	const always = 4
	r := s.iterate
	for _, row := range s.rows {
		s.rowPlace[row.number] = -1
	}
	s.rows = s.rows[:0]
	for k, multiplier := range r.node.Multipliers {
		lhs, rhs := r.problem.sidesOf(k)
		if level := r.levels[1+k]; multiplier != 0 || level <= lhs || level >= rhs || k < r.problem.termRows()+always {
			s.rowPlace[k] = int32(len(s.rows))
			s.rows = append(s.rows, softRow{number: k})
		}
	}
}

func (s *stepper) ratesOf(at int) []float64 {
	size := len(s.program.Gain)
	return s.rates[at*size:][:size]
}

// poseRows is told the size of a change in the objective that matters.
func (s *stepper) poseRows(gap float64) {
	r, q := s.iterate, &s.program
	s.rates = zeroed(s.rates, len(s.rows)*len(q.Gain))
	for a := range s.directions {
		s.addRates(a)
	}
	for at := range s.rows {
		s.rows[at].penalty = min(s.penaltyOf(at, gap), s.mostPenaltyOf(s.rows[at].number))
		clear(q.Row(len(s.directions) + at))
	}
	for at := range s.rows {
		row, slack := &s.rows[at], len(s.directions)+at
		lhs, rhs := r.problem.sidesOf(row.number)
		level, multiplier := r.levels[1+row.number], r.node.Multipliers[row.number]
		start := linear.Clamp(level, lhs, rhs)
		if multiplier != 0 {
			start = r.problem.heldSide(row.number, multiplier)
		}
		row.excess = level - start
		q.Lower[slack], q.Upper[slack] = lhs-start, rhs-start
		q.Gain[slack] = multiplier
		rates := s.ratesOf(at)
		rates[slack] = -1
		for a, rate := range rates {
			if rate != 0 {
				q.Gain[a] -= row.penalty * row.excess * rate
				vector.AddScaled(q.Row(a), row.penalty*rate, rates)
				s.work += 1 + len(rates)/24
			}
		}
	}
}

func (s *stepper) addRates(a int) {
	r, d := s.iterate, &s.directions[a]
	p := r.problem
	isSwitch := int(d.variable) >= p.amounts
	add := func(i int32, rate float64) {
		rows, coefs := p.inRows.Of(i)
		for k, row := range rows {
			if at := s.rowPlace[p.termRows()+int(row)]; at >= 0 {
				s.ratesOf(int(at))[a] += rate * coefs[k]
			}
		}
		for k := range p.termRows() {
			s.ratesOf(k)[a] += rate * r.gradientOf(1+k, i)
		}
	}
	if isSwitch {
		add(d.variable, 1)
	}
	s.eachAmount(d, func(i int32, rate float64) {
		add(i, rate)
		for k := range p.termRows() {
			value, slope := r.ownEvaluator.at(i, r.ray[i], r.only(1+k))
			if isSwitch {
				s.ratesOf(k)[a] += value
			} else if r.openness(i) > 0 {
				s.ratesOf(k)[a] += slope
			}
		}
	})
}

// penaltyOf makes a row much stiffer than the directions in it are in geometric mean, which no choice of units changes.
func (s *stepper) penaltyOf(at int, gap float64) float64 {
	const stiffness, nearest, growth = 1e3, 0.001, 4
	exponents, count := 0, 0
	rates := s.ratesOf(at)[:len(s.directions)]
	for a, rate := range rates {
		if ratio := s.program.Row(a)[a] / (rate * rate); ratio > 0 && linear.Finite(ratio) {
			_, exponent := math.Frexp(ratio)
			exponents += exponent
			count++
		}
	}
	if count > 0 {
		return math.Ldexp(stiffness, exponents/count)
	}
	// Nothing in it is curved. The penalty then makes the row's distance from its side worth the gap.
	r, number := s.iterate, s.rows[at].number
	lhs, rhs := r.problem.sidesOf(number)
	level, multiplier := r.levels[1+number], r.node.Multipliers[number]
	side := linear.Clamp(level, lhs, rhs)
	if multiplier != 0 {
		side = r.problem.heldSide(number, multiplier)
	}
	distance := max(math.Abs(level-side), nearest*math.Abs(level), tolerance.Visible)
	return (gap/distance + growth*math.Abs(multiplier)) / distance
}

// mostPenaltyOf keeps the weight of a term row from leaping. Its tangent is a poor model where it is far from its side, or at its peak.
func (s *stepper) mostPenaltyOf(number int) float64 {
	const growth, nearest = 4, 0.00001
	r := s.iterate
	if number >= r.problem.termRows() || s.firstWeights[1+number] == 0 {
		return math.Inf(1)
	}
	size := math.Abs(r.problem.sums[1+number].constant) + math.Abs(r.tangents[1+number].value)
	return growth * s.firstWeights[1+number] / max(math.Abs(r.levels[1+number]), nearest*size)
}

// multiplierAfter is that of a soft row at the program's solution. The term rows come first among those.
func (s *stepper) multiplierAfter(at int) float64 {
	r, q, row := s.iterate, &s.program, s.rows[at]
	multiplier := r.node.Multipliers[row.number] + row.penalty*(row.excess+vector.Dot(s.ratesOf(at), q.Step))
	if q.IsFree(len(s.directions)+at) || !linear.Finite(r.problem.heldSide(row.number, multiplier)+multiplier) {
		return 0
	}
	return multiplier
}

func (s *stepper) updateMultipliers() {
	for at, row := range s.rows {
		s.iterate.node.Multipliers[row.number] = s.multiplierAfter(at)
	}
}
