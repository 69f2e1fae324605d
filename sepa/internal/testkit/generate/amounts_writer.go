package generate

import (
	"fmt"
	"math"
	"slices"
)

// WriteAmounts writes the switches, the amounts, the rows and the caps.
func (s *Sparse) WriteAmounts() {
	s.isFlipped = s.Spelling == "SOS1" || s.hasBinaries() && s.has("flipped", 0.2)
	for _, price := range s.Prices {
		if s.isFlipped {
			s.Offset += price
			price = -price
		}
		if s.hasBinaries() {
			s.Variables = append(s.Variables, Variable{Upper: 1, Objective: price, Integer: true})
		}
	}
	hasUnits, hasRests := s.has("mixed units", 0.3), s.Spelling == "big M" && s.has("rests", 0.1)
	var gated []int
	for i := range s.Amounts {
		a := &s.Amounts[i]
		a.unit = 1
		if hasUnits && !a.isInteger {
			a.unit = Among(s.Rng, 1.0/16, 1, 32, 1000)
		}
		if hasRests {
			a.rest = Among(s.Rng, 0.0, 3)
		}
		a.column = s.AddColumn(a.rest+a.unit*min(0, a.Lower), a.rest+a.unit*a.Upper, 0)
		s.Variables[a.column].Integer = a.isInteger
		if a.Gate >= 0 {
			s.writeGate(*a)
			gated = append(gated, a.column)
		}
	}
	rows := slices.Clone(s.Rows)
	if s.hasBinaries() {
		rows = append(rows, MixedRow{onGates: slices.Repeat([]float64{1}, len(s.Prices)), Limit: float64(s.MostOpen)})
	} else if s.Spelling == "cardinality" {
		s.addExtra("cardinality", fmt.Sprintf("%s <= %d", names(gated, true), s.MostOpen))
	}
	for k, row := range rows {
		if k < len(s.lazy) {
			s.lazy[k] = s.relationOf(row)
		} else {
			s.Relations = append(s.Relations, s.relationOf(row))
		}
	}
	for _, f := range s.caps {
		s.Relations = append(s.Relations, Relation{LHS: -Inf, Nonlinear: new(s.written(f))})
	}
}

func (s *Sparse) writeGate(a Amount) {
	// beyond is sign * (column - rest) - size * (its switch is on) <= 0.
	beyond := func(sign, size float64) Relation {
		r := Relation{LHS: -Inf, RHS: sign * a.rest, Linear: With(Unit(a.column, sign), a.Gate, -size)}
		if s.isFlipped {
			r.Linear[a.Gate] = size
			r.RHS += size
		}
		return r
	}
	switch s.Spelling {
	case "big M":
		s.Relations = append(s.Relations, beyond(1, a.unit*a.Upper))
		if a.Lower != 0 {
			s.Relations = append(s.Relations, beyond(-1, -a.unit*a.Lower))
		}
		if a.Lower < 0 && s.Rng.IntN(2) == 0 {
			s.Variables[a.column].Lower, s.Variables[a.column].Upper = -Inf, Inf
		}
	case "indicator":
		s.writeIndicator(a, 1)
		if a.Lower < 0 {
			s.writeIndicator(a, -1)
		} else if a.Lower > 0 {
			s.Relations = append(s.Relations, beyond(-1, -a.unit*a.Lower))
		}
	case "SOS1":
		s.addExtra("SOS1", names([]int{a.column, a.Gate}, true))
	case "semi-continuous":
		s.addExtra("bounddisjunction", fmt.Sprintf("bounddisjunction(<x%d> <= 0, <x%[1]d> >= %g)", a.column, a.unit*a.Lower))
	}
}

func (s *Sparse) writeIndicator(a Amount, sign float64) {
	slack, off := s.AddColumn(0, Inf, 0), 0
	if s.isFlipped {
		off = 1
	}
	s.Relations = append(s.Relations, Relation{LHS: -Inf, Linear: With(Unit(a.column, sign), slack, -1)})
	s.addExtra("indicator", fmt.Sprintf("<x%d> = %d -> <x%d> = 0 (<c%d>)", a.Gate, off, slack, len(s.Relations)-1))
}

// inColumns writes coefs'u.
func (s *Sparse) inColumns(coefs []float64) (entries []float64, constant float64) {
	for i, coef := range coefs {
		a := s.Amounts[i]
		entries = With(entries, a.column, coef/a.unit)
		constant -= coef * a.rest / a.unit
	}
	return entries, constant
}

func (s *Sparse) relationOf(row MixedRow) Relation {
	entries, constant := s.inColumns(row.OnAmounts)
	for gate, coef := range row.onGates {
		if s.isFlipped {
			constant += coef
			coef = -coef
		}
		entries = With(entries, gate, coef)
	}
	r := Relation{LHS: -Inf, RHS: row.Limit - constant, Linear: entries}
	if row.IsEquation {
		r.LHS = r.RHS
	}
	return r
}

// written has the terms as they are, with a variable for each argument, or with their squares multiplied out.
func (s *Sparse) written(f convex) Expr {
	style := s.oneOf("direct", "arguments", "multiplied out")
	entries, constant := s.inColumns(f.slopes)
	var parts []Expr
	products := map[[2]int]float64{}
	for _, t := range f.Terms {
		coefs, shift := s.inColumns(t.Coefs)
		shift += t.Shift
		isOwn := !slices.ContainsFunc(t.Coefs[:len(t.Coefs)-1], func(coef float64) bool { return coef != 0 })
		switch value, _ := t.at(3); {
		case style == "multiplied out" && value == 9:
			constant += t.Weight * shift * shift
			for i, a := range coefs {
				entries = With(entries, i, 2*t.Weight*shift*a)
				for k, b := range coefs {
					products[[2]int{min(i, k), max(i, k)}] += t.Weight * a * b
				}
			}
		case style == "arguments" && !isOwn:
			z := s.AddColumn(-Inf, Inf, 0)
			s.Relations = append(s.Relations, Relation{LHS: -shift, RHS: -shift, Linear: With(coefs, z, -1)})
			parts = append(parts, Times(t.Weight, t.written(Col(z))))
		default:
			parts = append(parts, Times(t.Weight, t.written(Affine(coefs, 1, shift))))
		}
	}
	for i := range s.Variables {
		for k := range s.Variables {
			if coef := products[[2]int{i, k}]; coef != 0 {
				parts = append(parts, Mul(Num(coef), Col(i), Col(k)))
			}
		}
	}
	return Add(append(parts, Affine(entries, 1, constant+f.constant))...)
}

// WriteLoss keeps a column at or above the loss.
func (s *Sparse) WriteLoss(column int) {
	loss := s.written(s.Loss)
	s.Relations = append(s.Relations, Relation{LHS: -Inf, Linear: Unit(column, -1), Nonlinear: &loss})
	s.linearise()
}

// writeOuter minimises a logarithm of the loss, as an information criterion does, or its root.
func (s *Sparse) writeOuter() {
	s.Loss.constant += 0.25
	outer := func(loss Expr) Expr { return Times(8, Call("log", loss)) }
	s.outer = func(loss float64) float64 { return 8 * math.Log(loss) }
	if s.has("root", 0.3) {
		outer = func(loss Expr) Expr { return Pow(loss, 0.5) }
		s.outer = math.Sqrt
	}
	var loss Expr
	if s.has("nested", 0.4) {
		loss = s.written(s.Loss)
	} else {
		column := s.AddColumn(0, Inf, 0)
		s.WriteLoss(column)
		loss = Col(column)
	}
	result := Relation{LHS: -Inf, Linear: Unit(s.AddColumn(-Inf, Inf, 1), -1), Nonlinear: new(outer(loss))}
	for gate := 0; s.hasBinaries() && gate < len(s.Prices) && s.Prices[0] > 0.4; gate++ { // as a nonlinear objective has them
		result.Linear[gate], s.Variables[gate].Objective = s.Variables[gate].Objective, 0
	}
	s.Relations = append(s.Relations, result)
}
