package curve

import "math"

// hasPole is true of 1/u and the like, which are defined on both sides of zero.
func (e *Expr) hasPole() bool { return e.op == opPow && e.value < 0 && e.value == math.Floor(e.value) }

// needsNonnegative is true of the functions defined on a half-line.
func (e *Expr) needsNonnegative() bool {
	return e.op == opLog || e.op == opEntropy || e.op == opPow && e.value != math.Floor(e.value)
}

// domain narrows z to where e is defined. reach is the part of z that the model
// can attain; it chooses the side of a pole.
func (e *Expr) domain(z, reach interval) (interval, error) {
	for _, arg := range e.args {
		var err error
		if z, err = arg.domain(z, reach); err != nil {
			return z, err
		}
	}
	if !e.hasPole() && !e.needsNonnegative() {
		return z, nil
	}
	u := e.args[0]
	if e.hasPole() {
		reach = interval{max(reach.lo, z.lo), min(reach.hi, z.hi)}
		switch {
		case u.staysNonnegative(reach):
		case Scale(u, -1, 0).staysNonnegative(reach):
			u = Scale(u, -1, 0)
		default:
			return z, ErrPole
		}
	}
	return u.whereNonnegative(z, reach)
}

func (e *Expr) staysNonnegative(z interval) bool {
	return everywhere(z, func(piece interval) bool { return e.enclose(piece).value.lo >= 0 })
}

// whereNonnegative returns the part of z on which e >= 0, if that is provably an interval.
func (e *Expr) whereNonnegative(z, reach interval) (interval, error) {
	if slope, intercept, ok := e.AsLine(); ok {
		if root := 0 - intercept/slope; slope > 0 {
			z.lo = max(z.lo, root)
		} else {
			z.hi = min(z.hi, root)
		}
		return z, nil
	}
	if e.staysNonnegative(z) {
		return z, nil
	}
	if s := e.shape(z); !s.concave && !s.rising && !s.falling {
		return z, ErrDomain
	}
	inside := max(-farAway, min(farAway, peakOf(e.Slope, z)))
	for _, nearer := range []float64{reach.lo, reach.hi, reach.middle()} {
		if z.lo <= nearer && nearer <= z.hi && math.Abs(nearer) < farAway && e.Value(nearer) > 0 {
			inside = nearer
		}
	}
	if !(e.Value(inside) > 0) {
		return z, ErrDomain
	}
	defined := func(x float64) bool { return e.Value(x) >= 0 }
	return interval{lastWhere(defined, inside, z.lo), lastWhere(defined, inside, z.hi)}, nil
}

// farAway is where a search along a half-line ends: no solver works beyond it.
const farAway = 1e15

// lastWhere walks from a point where holds is true towards limit, and returns the
// last point where it is. holds must change at most once on the way.
func lastWhere(holds func(float64) bool, from, limit float64) float64 {
	for step := math.Copysign(1, limit-from); ; step *= 4 {
		next := from + step
		if math.Abs(step) >= math.Abs(limit-from) {
			next = limit
		}
		probe := next
		if next == limit { // on a pole itself the sign of the value means nothing
			probe -= math.Copysign(min(edgeNoise*(1+math.Abs(limit)), math.Abs(limit-from)/2), step)
		}
		if !holds(probe) {
			limit = probe
			break
		}
		if next == limit || math.Abs(step) > farAway {
			return limit
		}
		from = next
	}
	for range 100 {
		middle := from + (limit-from)/2
		if middle == from || middle == limit {
			break
		}
		if holds(middle) {
			from = middle
		} else {
			limit = middle
		}
	}
	return from
}

// peakOf finds where a function that rises and then falls is largest, from its
// slope. It may be an infinite end. An overflow does not count as a turn.
func peakOf(slope func(float64) float64, z interval) float64 {
	start := z.middle()
	if z.lo < 1 && 1 < z.hi {
		start = 1 // the middle of a wide interval may be where everything has underflowed
	}
	end, direction := z.lo, -1.0
	if at := slope(start); at > 0 || at == 0 && !(slope(z.hi) < 0) && slope(z.lo) > 0 {
		end, direction = z.hi, 1
	}
	return lastWhere(func(x float64) bool {
		climb := direction * slope(x)
		return climb >= 0 || math.IsNaN(climb)
	}, start, end)
}
