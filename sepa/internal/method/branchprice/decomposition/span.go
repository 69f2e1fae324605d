package decomposition

import "math"

type Span struct{ Lo, Hi float64 }

var Everywhere = Span{math.Inf(-1), math.Inf(1)}

func (s Span) Meet(other Span) Span { return Span{max(s.Lo, other.Lo), min(s.Hi, other.Hi)} }

func (s Span) Has(z float64) bool { return s.Lo <= z && z <= s.Hi }

func (s Span) Times(turn float64) Span {
	if turn < 0 {
		return Span{-s.Hi, -s.Lo}
	}
	return s
}
