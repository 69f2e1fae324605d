package lifting

import "math"

// Cut writes the cut that the last [Separator.Search] of the family found:
//
//	w <= constant + sum coef[i] * x[term.Index[i]].
//
// It holds on the point's box. If ok is false, a number was not finite and
// there is no cut.
func (s *Separator) Cut(family Family, coef []float64) (constant float64, ok bool) {
	if family == Tangent {
		return s.term.Tangent(s.Argument(), coef)
	}
	best := &s.best[family]
	if math.IsInf(best.rhs, 1) {
		return 0, false
	}
	for i := range s.inner {
		s.inner[i].put(best.high[i])
	}
	return s.liftDense(family, best.seed, coef)
}

// Tangent writes the tangent (97) at the argument z, in the form of [Separator.Cut].
func (t *Term) Tangent(z float64, coef []float64) (constant float64, ok bool) {
	value, slope := t.F.Value(z), t.F.Slope(z)
	for i, a := range t.Coef {
		coef[i] = slope * a
	}
	rise := slope * (t.Offset - z)
	constant = value + rise + roundoff*(math.Abs(value)+math.Abs(rise))
	return constant, finite(constant) && (len(t.Coef) == 0 || finite(coef[0]))
}

// assembly turns lifted coefficients, which count steps away from a bound, into
// a cut in the term's own variables.
type assembly struct {
	coef      []float64
	constant  float64
	magnitude float64 // of what went into constant, for its rounding error
}

func (a *assembly) set(position int32, coef, anchor float64) {
	a.coef[position] = coef
	product := coef * anchor // NaN if coef is not finite, even at a zero anchor
	a.constant -= product
	a.magnitude += math.Abs(product)
}

// setItem records perStep * (v - anchor).
func (a *assembly) setItem(term *Term, it *item, perStep, anchor float64) {
	sign := math.Copysign(1, term.Coef[it.position])
	a.set(it.position, sign*perStep, sign*anchor)
}

// liftDense computes every coefficient of the cut that score values, rounded so that it stays valid.
func (s *Separator) liftDense(family Family, seed int, coef []float64) (constant float64, ok bool) {
	fr, step := s.seedFrame(seed)
	clear(coef[:len(s.term.Index)])
	out := assembly{coef: coef, constant: fr.value + fr.noise, magnitude: math.Abs(fr.value)}

	// rho's error tilts the seed inequality: round it away from the nearer bound, and pay at that bound.
	if -fr.lo <= fr.hi+1 {
		out.setItem(s.term, &s.inner[seed], fr.rho+fr.noise, step)
	} else {
		out.setItem(s.term, &s.inner[seed], fr.rho-fr.noise, step)
	}
	if steps := min(-fr.lo, fr.hi+1); finite(steps) {
		out.constant += 2 * steps * fr.noise
	}

	first, second := unbounded, phase{}
	if family != SinglePhase {
		first = fr.exact()
		second = s.secondPhase(&fr, family, seed, s.largest(family == TwoPhaseI, seed))
	}
	s.liftSide(&out, &fr, &s.rising, 1, first, &second)
	s.liftSide(&out, &fr, &s.falling, -1, first, &second)
	for i := range s.inner {
		it := &s.inner[i]
		if i == seed {
			continue
		}
		var lifted float64
		switch delta := it.delta; {
		case it.continuous:
			lifted = fr.liftContinuous(delta)
		case delta*second.sign < 0:
			w, _ := second.window(it.size)
			lifted = fr.lift(delta, w)
		default:
			lifted = fr.lift(delta, first)
		}
		if it.high {
			lifted = -lifted
		}
		out.setItem(s.term, it, lifted, it.anchor)
	}
	constant = out.constant + roundoff*out.magnitude
	return constant, finite(constant)
}

// largest is the largest size in S1, if high, or else in S0.
func (s *Separator) largest(high bool, seed int) float64 {
	sizes, size := s.rising.size, 0.0
	if high {
		sizes = s.falling.size
	}
	if len(sizes) > 0 {
		size = sizes[0]
	}
	for i := range s.inner {
		if i != seed && s.inner[i].high == high {
			return max(size, s.inner[i].size)
		}
	}
	return size
}

// liftSide lifts the variables on a bound whose steps have the given sign.
func (s *Separator) liftSide(out *assembly, fr *frame, items *side, sign float64, first window, second *phase) {
	sizes := items.size
	lifted := s.lifted[:len(sizes)]
	if sign*second.sign >= 0 {
		fr.liftAll(lifted, sizes, sign, first)
	} else {
		for start, end := 0, 0; start < len(sizes); start = end {
			w, from := second.window(sizes[start])
			for end = start + 1; end < len(sizes) && sizes[end] >= from; {
				end++
			}
			fr.liftAll(lifted[start:end], sizes[start:end], sign, w)
		}
	}
	// This is assembly.set with its sums in registers.
	index := s.term.Index
	given := s.term.Coef
	x := s.point.x
	coef := out.coef
	var sum, magnitude float64
	for i, position := range items.position {
		value := lifted[i] * sign
		if given[position] < 0 {
			value = -value
		}
		coef[position] = value
		product := value * x[index[position]]
		sum += product
		magnitude += math.Abs(product)
	}
	out.constant -= sum
	out.magnitude += magnitude
}
