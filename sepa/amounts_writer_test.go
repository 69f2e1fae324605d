package sepa_test

import (
	"fmt"
	"math"
	"slices"
)

// writeAmounts writes the switches, the amounts, the rows and the caps.
func (s *sparse) writeAmounts() {
	s.isFlipped = s.spelling == "SOS1" || s.hasBinaries() && s.has("flipped", 0.2)
	for _, price := range s.prices {
		if s.isFlipped {
			s.offset += price
			price = -price
		}
		if s.hasBinaries() {
			s.variables = append(s.variables, variable{upper: 1, objective: price, integer: true})
		}
	}
	hasUnits, hasRests := s.has("mixed units", 0.3), s.spelling == "big M" && s.has("rests", 0.1)
	var gated []int
	for i := range s.amounts {
		a := &s.amounts[i]
		a.unit = 1
		if hasUnits && !a.isInteger {
			a.unit = among(s.rng, 1.0/16, 1, 32, 1000)
		}
		if hasRests {
			a.rest = among(s.rng, 0.0, 3)
		}
		a.column = s.addColumn(a.rest+a.unit*min(0, a.lower), a.rest+a.unit*a.upper, 0)
		s.variables[a.column].integer = a.isInteger
		if a.gate >= 0 {
			s.writeGate(*a)
			gated = append(gated, a.column)
		}
	}
	rows := slices.Clone(s.rows)
	if s.hasBinaries() {
		rows = append(rows, mixedRow{onGates: slices.Repeat([]float64{1}, len(s.prices)), limit: float64(s.mostOpen)})
	} else if s.spelling == "cardinality" {
		s.addExtra("cardinality", fmt.Sprintf("%s <= %d", names(gated, true), s.mostOpen))
	}
	for k, row := range rows {
		if k < len(s.lazy) {
			s.lazy[k] = s.relationOf(row)
		} else {
			s.relations = append(s.relations, s.relationOf(row))
		}
	}
	for _, f := range s.caps {
		s.relations = append(s.relations, relation{lhs: -inf, nonlinear: new(s.written(f))})
	}
}

func (s *sparse) writeGate(a amount) {
	// beyond is sign * (column - rest) - size * (its switch is on) <= 0.
	beyond := func(sign, size float64) relation {
		r := relation{lhs: -inf, rhs: sign * a.rest, linear: with(unit(a.column, sign), a.gate, -size)}
		if s.isFlipped {
			r.linear[a.gate] = size
			r.rhs += size
		}
		return r
	}
	switch s.spelling {
	case "big M":
		s.relations = append(s.relations, beyond(1, a.unit*a.upper))
		if a.lower != 0 {
			s.relations = append(s.relations, beyond(-1, -a.unit*a.lower))
		}
		if a.lower < 0 && s.rng.IntN(2) == 0 {
			s.variables[a.column].lower, s.variables[a.column].upper = -inf, inf
		}
	case "indicator":
		s.writeIndicator(a, 1)
		if a.lower < 0 {
			s.writeIndicator(a, -1)
		} else if a.lower > 0 {
			s.relations = append(s.relations, beyond(-1, -a.unit*a.lower))
		}
	case "SOS1":
		s.addExtra("SOS1", names([]int{a.column, a.gate}, true))
	case "semi-continuous":
		s.addExtra("bounddisjunction", fmt.Sprintf("bounddisjunction(<x%d> <= 0, <x%[1]d> >= %g)", a.column, a.unit*a.lower))
	}
}

func (s *sparse) writeIndicator(a amount, sign float64) {
	slack, off := s.addColumn(0, inf, 0), 0
	if s.isFlipped {
		off = 1
	}
	s.relations = append(s.relations, relation{lhs: -inf, linear: with(unit(a.column, sign), slack, -1)})
	s.addExtra("indicator", fmt.Sprintf("<x%d> = %d -> <x%d> = 0 (<c%d>)", a.gate, off, slack, len(s.relations)-1))
}

// inColumns writes coefs'u.
func (s *sparse) inColumns(coefs []float64) (entries []float64, constant float64) {
	for i, coef := range coefs {
		a := s.amounts[i]
		entries = with(entries, a.column, coef/a.unit)
		constant -= coef * a.rest / a.unit
	}
	return entries, constant
}

func (s *sparse) relationOf(row mixedRow) relation {
	entries, constant := s.inColumns(row.onAmounts)
	for gate, coef := range row.onGates {
		if s.isFlipped {
			constant += coef
			coef = -coef
		}
		entries = with(entries, gate, coef)
	}
	r := relation{lhs: -inf, rhs: row.limit - constant, linear: entries}
	if row.isEquation {
		r.lhs = r.rhs
	}
	return r
}

// written has the terms as they are, with a variable for each argument, or with their squares multiplied out.
func (s *sparse) written(f convex) expr {
	style := s.oneOf("direct", "arguments", "multiplied out")
	entries, constant := s.inColumns(f.slopes)
	var parts []expr
	products := map[[2]int]float64{}
	for _, t := range f.terms {
		coefs, shift := s.inColumns(t.coefs)
		shift += t.shift
		isOwn := !slices.ContainsFunc(t.coefs[:len(t.coefs)-1], func(coef float64) bool { return coef != 0 })
		switch value, _ := t.at(3); {
		case style == "multiplied out" && value == 9:
			constant += t.weight * shift * shift
			for i, a := range coefs {
				entries = with(entries, i, 2*t.weight*shift*a)
				for k, b := range coefs {
					products[[2]int{min(i, k), max(i, k)}] += t.weight * a * b
				}
			}
		case style == "arguments" && !isOwn:
			z := s.addColumn(-inf, inf, 0)
			s.relations = append(s.relations, relation{lhs: -shift, rhs: -shift, linear: with(coefs, z, -1)})
			parts = append(parts, times(t.weight, t.written(col(z))))
		default:
			parts = append(parts, times(t.weight, t.written(affine(coefs, 1, shift))))
		}
	}
	for i := range s.variables {
		for k := range s.variables {
			if coef := products[[2]int{i, k}]; coef != 0 {
				parts = append(parts, mul(num(coef), col(i), col(k)))
			}
		}
	}
	return add(append(parts, affine(entries, 1, constant+f.constant))...)
}

// writeLoss keeps a column at or above the loss.
func (s *sparse) writeLoss(column int) {
	loss := s.written(s.loss)
	s.relations = append(s.relations, relation{lhs: -inf, linear: unit(column, -1), nonlinear: &loss})
	s.linearise()
}

// writeOuter minimises a logarithm of the loss, as an information criterion does, or its root.
func (s *sparse) writeOuter() {
	s.loss.constant += 0.25
	outer := func(loss expr) expr { return times(8, call("log", loss)) }
	s.outer = func(loss float64) float64 { return 8 * math.Log(loss) }
	if s.has("root", 0.3) {
		outer = func(loss expr) expr { return pow(loss, 0.5) }
		s.outer = math.Sqrt
	}
	var loss expr
	if s.has("nested", 0.4) {
		loss = s.written(s.loss)
	} else {
		column := s.addColumn(0, inf, 0)
		s.writeLoss(column)
		loss = col(column)
	}
	result := relation{lhs: -inf, linear: unit(s.addColumn(-inf, inf, 1), -1), nonlinear: new(outer(loss))}
	for gate := 0; s.hasBinaries() && gate < len(s.prices) && s.prices[0] > 0.4; gate++ { // as a nonlinear objective has them
		result.linear[gate], s.variables[gate].objective = s.variables[gate].objective, 0
	}
	s.relations = append(s.relations, result)
}
