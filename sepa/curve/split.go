package curve

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// ErrCurvature is the reason for which [Analyse] fails where [Prove] has no other.
var ErrCurvature = errors.New("its range could not be split into convex and concave pieces")

// split covers z with pieces of proven curvature. Around an inflection no interval has
// a proven sign, so a sliver whose bend moves the function by less than a rounding
// error joins its neighbour.
func (e *Expr) split(z interval) ([]piece, error) {
	const maxSteps, maxTurns = 50 * maxPieces, 200
	if !finite(z.hi - z.lo) {
		return nil, ErrCurvature
	}
	scale := 0.0
	for i := range 17 {
		if value := math.Abs(e.Value(z.lo + (z.hi-z.lo)*float64(i)/16)); finite(value) {
			scale = max(scale, value)
		}
	}
	var pieces []piece
	add := func(part interval, convex bool) {
		if last := len(pieces) - 1; last >= 0 && pieces[last].convex == convex {
			pieces[last].hi = part.hi
		} else {
			pieces = append(pieces, piece{part, convex})
		}
	}
	pending := []interval{z}
	for steps := 0; len(pending) > 0; steps++ {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		jet := e.enclose(next)
		width := next.hi - next.lo
		middle := next.middle()
		noise := tolerance.Evaluation * min(scale, 1+jet.value.abs().hi)
		atomic := !(next.lo < middle && middle < next.hi)
		switch convex := jet.bend.lo >= 0; {
		case steps > maxSteps || len(pieces) > maxTurns || atomic && !finite(jet.value.hi-jet.value.lo):
			return nil, ErrCurvature
		case convex != (jet.bend.hi <= 0):
			add(next, convex)
		case jet.bend.abs().hi*width*(z.hi-z.lo) <= noise:
			add(next, len(pieces) > 0 && pieces[len(pieces)-1].convex)
		case atomic || jet.slope.abs().hi*width <= noise: // a kink, which must not hide inside a piece of the other kind
			if finite(jet.bend.lo) == finite(jet.bend.hi) {
				add(interval{next.lo, middle}, finite(jet.bend.hi))
				add(interval{middle, next.hi}, !finite(jet.bend.hi))
			} else {
				add(next, finite(jet.bend.lo))
			}
		default:
			pending = append(pending, interval{middle, next.hi}, interval{next.lo, middle})
		}
	}
	return pieces, nil
}
