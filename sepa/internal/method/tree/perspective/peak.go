package perspective

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// peakSearch maximises rate * x plus an amount's own terms over [lo, hi], between a rising and a falling tangent.
type peakSearch struct {
	ownEvaluator *ownEvaluator
	amount       int32
	rate, lo, hi float64
	weights      []float64
	roughness    float64 // the share of the maximum by which the answer may be too high

	rising, falling touch
}

// touch is a tangent. One that is not known yet has the slope zero.
type touch struct{ at, value, slope float64 }

// above is the tangent at x, with the round-off of getting there from far away.
func (t touch) above(x float64) float64 {
	rise := t.slope * (x - t.at)
	return t.value + rise + tolerance.SumNoise*rise
}

// far is where the search ends on an unbounded range.
const far = 1e15

// from starts at a guess. most is no less than the maximum, and +Inf if the function still rises far out.
func (s *peakSearch) from(guess float64) (at, most float64) {
	const rounds = 100
	left, right := max(s.lo, -far), min(s.hi, far)
	at = linear.Clamp(guess, left, right)
	reached := math.Inf(-1)
	for round := 0; ; round++ {
		value, slope := s.ownEvaluator.at(s.amount, at, s.weights)
		here := touch{at, value + s.rate*at, slope + s.rate}
		noise := tolerance.SumNoise * (math.Abs(value) + math.Abs(s.rate*at))
		switch {
		case here.slope > 0:
			s.rising, left = here, at
		case here.slope < 0:
			s.falling, right = here, at
		default: // or it has no value
			return at, here.value + here.slope + noise
		}
		reached = max(reached, here.value)
		most = s.most()
		isKnown := most-reached <= (tolerance.Evaluation+s.roughness)*math.Abs(reached)
		if isKnown || left == right || round == rounds {
			if s.isBracketed() {
				at = s.secant()
			}
			return at, most + noise
		}
		at = linear.Clamp(s.next(here, round), left, right)
	}
}

func (s *peakSearch) isBracketed() bool { return s.rising.slope != 0 && s.falling.slope != 0 }

// most is the highest point in the range that is below the tangents.
func (s *peakSearch) most() float64 {
	up, down := s.rising, s.falling
	switch {
	case down.slope == 0:
		return up.above(s.hi)
	case up.slope == 0:
		return down.above(s.lo)
	}
	fromBelow, fromAbove := up.above(down.at), down.above(up.at)
	share := up.slope / (up.slope - down.slope)
	crossing := up.value + share*(fromAbove-up.value)
	crossing += tolerance.SumNoise * math.Abs(up.value)
	if crossing < min(fromBelow, fromAbove) {
		return max(crossing, up.value, down.value)
	}
	return min(fromBelow, fromAbove)
}

// secant is where the slope would be zero if it were linear between the tangents.
func (s *peakSearch) secant() float64 {
	up, down := s.rising, s.falling
	if at := up.at + (down.at-up.at)*up.slope/(up.slope-down.slope); up.at < at && at < down.at {
		return at
	}
	return (up.at + down.at) / 2
}

// next first overshoots a Newton step, to get a tangent on the other side. If that fails it goes to the end.
func (s *peakSearch) next(last touch, round int) float64 {
	const overshoot, tries = 2, 2
	switch {
	case s.isBracketed() && round%3 == 0:
		return (s.rising.at + s.falling.at) / 2
	case s.isBracketed():
		return s.secant()
	case round < tries:
		bend := s.ownEvaluator.bendAt(s.amount, last.at, s.hi-s.lo, s.weights)
		return last.at + overshoot*last.slope/bend
	}
	return math.Copysign(far, last.slope)
}
