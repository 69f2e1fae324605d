package lifting

import "math"

// LiftedTangent is a tangent h of the term, lowered for the integer variables that pass its point of
// contact in one step. With z0 the least or the greatest argument over the box, such a step a gets
// F(z0 + a) - h(z0) in place of a times h's slope. It serves where the paper's cuts are weak: at
// points with several variables on whole numbers strictly inside their bounds.
type LiftedTangent struct {
	term         *Term
	box          Box
	turn         float64 // 1 if z0 is the least argument, or else -1
	start, reach float64 // z0, and the distance from there to the point of contact
}

// anchor is the bound of the i-th variable at z0, and the sign of its steps from there.
func (l *LiftedTangent) anchor(i int) (bound, sign float64) {
	if column := l.term.Index[i]; l.turn*l.term.Coef[i] < 0 {
		return l.box.Upper[column], -1
	}
	return l.box.Lower[l.term.Index[i]], 1
}

func (l *LiftedTangent) isLarge(i int) bool {
	return math.Abs(l.term.Coef[i]) > l.reach && !l.box.Continuous[l.term.Index[i]]
}

// Search chooses the cut that is lowest at the point, and returns its right-hand side there, or +Inf.
func (l *LiftedTangent) Search(term *Term, point *Point) float64 {
	lo, hi := term.Range(point.box)
	z := term.Argument(point.x)
	*l = LiftedTangent{term: term, box: point.box, turn: 1, start: lo}
	if hi-z < z-lo {
		l.turn, l.start = -1, hi
	}
	l.reach = l.turn * (z - l.start)
	small := l.reach // what the steps that are not large add to the argument
	room := 1.0      // less the large steps
	lifted := 0.0    // what the large steps add to the right-hand side
	for i := 0; i < len(term.Index) && math.Abs(term.Coef[i]) > l.reach; i++ {
		bound, sign := l.anchor(i)
		size, steps := math.Abs(term.Coef[i]), sign*(point.x[term.Index[i]]-bound)
		if steps > 0 && l.isLarge(i) {
			small = max(0, small-size*steps)
			room -= steps
			lifted += steps * term.F.Value(l.start+l.turn*size)
			l.reach = min(l.reach, small/room)
		}
	}
	if !(room > 0) || !finite(term.F.Slope(l.start+l.turn*l.reach)) {
		return math.Inf(1)
	}
	return finiteOrInf(lifted + room*term.F.Value(l.start+l.turn*l.reach))
}

// Cut writes the cut of the last Search, in the form of [Separator.Cut].
func (l *LiftedTangent) Cut(coef []float64) (constant float64, ok bool) {
	f, contact := l.term.F, l.start+l.turn*l.reach
	value, slope := f.Value(contact), l.turn*f.Slope(contact)
	atStart := value - slope*l.reach
	size := math.Abs(value) + math.Abs(slope)*(l.reach+math.Abs(l.start)+math.Abs(l.term.Offset))
	out := assembly{coef: coef, constant: atStart, magnitude: 4 * size}
	for i, a := range l.term.Coef {
		perStep := slope * math.Abs(a)
		if l.isLarge(i) && l.box.Lower[l.term.Index[i]] < l.box.Upper[l.term.Index[i]] {
			after := f.Value(l.start + l.turn*math.Abs(a))
			perStep = after - atStart + roundoff*(math.Abs(after)+size)
		}
		bound, sign := l.anchor(i)
		out.set(int32(i), sign*perStep, bound)
	}
	constant = out.constant + roundoff*out.magnitude
	return constant, finite(constant)
}
