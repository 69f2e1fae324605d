package decomposition

import "math"

// Span is a closed interval.
type Span struct{ Lo, Hi float64 }

// Everywhere is the whole line.
var Everywhere = Span{math.Inf(-1), math.Inf(1)}

// Meet is the intersection.
func (s Span) Meet(other Span) Span { return Span{max(s.Lo, other.Lo), min(s.Hi, other.Hi)} }

// Has reports whether z lies in the interval.
func (s Span) Has(z float64) bool { return s.Lo <= z && z <= s.Hi }

// Times mirrors the interval if turn is negative.
func (s Span) Times(turn float64) Span {
	if turn < 0 {
		return Span{-s.Hi, -s.Lo}
	}
	return s
}
