package curve

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
)

// The reasons for which [Prove] fails.
var (
	ErrConvex     = errors.New("it is convex where a concave function is needed")
	ErrNotConcave = errors.New("it could not be proven concave on the whole range of its argument")
	ErrPole       = errors.New("a denominator can change sign")
	ErrDomain     = errors.New("the values at which it is defined could not be shown to form one interval")
	ErrTooLarge   = errors.New("it has too many operations")
)

// Concave is a function that is concave on [Lo, Hi], and counts as -Inf outside.
type Concave struct {
	Expr   *Expr        // nil if the function was given as Go code
	F      lifting.Func // evaluates the function, without regard to Lo and Hi
	Lo, Hi float64
	Peak   float64 // where it is largest; may be infinite
}

// Prove shows that e is concave wherever it is defined within [lo, hi]. The
// result's interval covers that part, and is wider if the proof allows.
func Prove(e *Expr, lo, hi float64) (*Concave, error) {
	if e.size > MaxSize {
		return nil, ErrTooLarge
	}
	if !e.hasFiniteNumbers() {
		return nil, ErrDomain
	}
	reach := interval{lo, hi}
	z, err := e.domain(wholeLine, reach)
	if err != nil || !e.shape(z).concave {
		if z, err = e.domain(reach, reach); err != nil {
			return nil, err
		}
		if z.lo <= z.hi && !e.concaveOn(z) {
			if Scale(e, -1, 0).concaveOn(z) {
				return nil, ErrConvex
			}
			return nil, ErrNotConcave
		}
	}
	if !(max(z.lo, lo) <= min(z.hi, hi)) {
		return nil, ErrDomain
	}
	concave := Trust(e.compile(z), z.lo, z.hi)
	concave.Expr = e
	return concave, nil
}

// Trust takes the caller's word that f is concave on [lo, hi].
func Trust(f lifting.Func, lo, hi float64) *Concave {
	return &Concave{F: f, Lo: lo, Hi: hi, Peak: peakOf(f.Slope, interval{lo, hi})}
}

func (e *Expr) hasFiniteNumbers() bool {
	for i, arg := range e.args {
		if !arg.hasFiniteNumbers() || e.op == opSum && !finite(e.coefs[i]) {
			return false
		}
	}
	return finite(e.value)
}

func (e *Expr) concaveOn(z interval) bool {
	switch known := e.shape(z); {
	case known.concave:
		return true
	case z.lo < z.hi && (known.convex || e.enclose(z).bend.lo > 0):
		return false // however narrow the range: cuts continue the function far beyond it
	}
	// At an inflection on the very end of the range no piece is strictly concave. A
	// sliver whose bend could move the function by less than a rounding error passes.
	const negligible, farReach = tolerance.Evaluation, 1e6
	return everywhere(z, func(piece interval) bool {
		bend, width := e.enclose(piece).bend.hi, piece.hi-piece.lo
		if width == 0 {
			return bend <= negligible
		}
		lever := z.hi - z.lo // over which the change in slope acts
		if !finite(lever) {
			lever = farReach * (1 + piece.abs().hi)
		}
		return bend <= 0 || bend*width*lever <= negligible
	})
}

// compile returns a fast evaluator for the standard forms, and else e itself.
func (e *Expr) compile(z interval) lifting.Func {
	factor, core, shift := e.peel()
	isOneKink := shift == 0 && core.op == opAbs && core.args[0] == argument && factor < 0
	if t := e.kinked(); t != nil && !isOneKink {
		return t
	}
	if shift != 0 || core.op < opPow {
		return e
	}
	slope, intercept, isLine := core.args[0].AsLine()
	if one, inner, constant := core.args[0].peel(); core.op == opLog && factor < 0 && constant == 1 {
		if _, rate, shift, ok := inner.AsExponential(); ok && one > 0 {
			return lifting.Softplus{Scale: -factor, Rate: rate, Shift: shift + math.Log(one)}
		}
	}
	switch plain := core.args[0] == argument; {
	case core.op == opExp && isLine && slope == -1 && intercept == 0 && factor < 0:
		return lifting.Exp{Scale: -factor}
	case !plain:
	case core.op == opPow && core.value == -1 && factor < 0 && z.lo >= 0:
		return lifting.Reciprocal{Scale: -factor}
	case core.op == opPow:
		return lifting.Power{Scale: factor, Exponent: core.value}
	case core.op == opLog:
		return lifting.Log{Scale: factor}
	case isOneKink:
		return lifting.Kink{Left: -factor, Right: factor}
	}
	return e
}

// Rounding moves an argument by about edgeNoise, and an LP by up to edgeTolerance.
const (
	edgeNoise     = tolerance.Cancelled
	edgeTolerance = tolerance.Feasible
)

// Value is the function, and -Inf where it is undefined or clearly outside [Lo, Hi].
func (c *Concave) Value(z float64) float64 {
	if nearest := max(c.Lo, min(c.Hi, z)); nearest != z {
		switch outside := math.Abs(z-nearest) / (1 + math.Abs(nearest)); {
		case outside <= edgeNoise:
			z = nearest
		case !(outside <= edgeTolerance):
			return math.Inf(-1)
		}
	}
	if value := c.F.Value(z); value < math.Inf(1) {
		return value
	}
	return math.Inf(-1)
}

// Slope is a supergradient at the point of [Lo, Hi] nearest to z.
func (c *Concave) Slope(z float64) float64 { return c.F.Slope(max(c.Lo, min(c.Hi, z))) }

// Max bounds the function from above on [lo, hi].
func (c *Concave) Max(lo, hi float64) float64 {
	z := max(lo, min(hi, c.Peak))
	switch {
	case !math.IsInf(z, 0):
		return c.Value(z)
	case c.Expr != nil:
		return c.Expr.enclose(interval{max(lo, c.Lo), min(hi, c.Hi)}).value.hi
	}
	return math.Inf(1)
}

// Min bounds the function from below on [lo, hi].
func (c *Concave) Min(lo, hi float64) float64 {
	least := math.Inf(1)
	for _, end := range [2]float64{lo, hi} {
		if !math.IsInf(end, 0) {
			least = min(least, c.Value(end))
		} else if end != c.Peak {
			return math.Inf(-1)
		}
	}
	return least
}

// Above narrows [lo, hi] to where the function is at least level. The result is
// empty (from > to) if that is nowhere.
func (c *Concave) Above(level, lo, hi float64) (from, to float64) {
	lo, hi = max(lo, c.Lo), min(hi, c.Hi)
	if lo > hi && lo-hi <= edgeTolerance*(1+math.Abs(hi)) {
		lo, hi = hi, lo
	}
	best := max(lo, -farAway, min(hi, farAway, c.Peak))
	if math.IsInf(level, -1) || lo > hi {
		return lo, hi
	}
	if c.Value(best) < level {
		if c.Max(lo, hi) >= level {
			return lo, hi // reached, if at all, beyond farAway
		}
		return math.Inf(1), math.Inf(-1)
	}
	reaches := func(z float64) bool { return c.Value(z) >= level }
	edge := func(end float64) float64 {
		if !math.IsInf(end, 0) && reaches(end) {
			return end
		}
		return lastWhere(reaches, best, end)
	}
	return edge(lo), edge(hi)
}

// Overestimate returns a function that is concave, finite and no less than this
// one at every attainable argument in [lo, hi]. step is the smallest coefficient
// of the linear form. If integral, nothing between an end and one step from it
// is attainable, and a chord there loses nothing.
func (c *Concave) Overestimate(lo, hi, step float64, integral bool) lifting.Func {
	out := lifting.Continued{F: c.F, Lo: math.Inf(-1), Hi: math.Inf(1)}
	out.Lo, out.SlopeLo = c.continuation(c.Lo, lo, step, integral)
	out.Hi, out.SlopeHi = c.continuation(c.Hi, hi, -step, integral)
	switch {
	case math.IsInf(out.Lo, -1) && math.IsInf(out.Hi, 1):
		return c.F
	case out.Lo > out.Hi: // the domain is narrower than the margins
		middle := interval{c.Lo, c.Hi}.middle()
		out.Lo, out.Hi = middle, middle
		out.SlopeLo, out.SlopeHi = c.F.Slope(middle), c.F.Slope(middle)
	}
	return out
}

// continuation says from where, and at what slope, a line replaces the function
// towards one edge of its interval. step points inward, and end is the end of the range.
func (c *Concave) continuation(edge, end, step float64, integral bool) (from, slope float64) {
	never := math.Copysign(math.Inf(1), -step)
	if math.IsInf(edge, 0) {
		return never, 0
	}
	room, noise := (end-edge)*math.Copysign(1, step), edgeNoise*(1+math.Abs(edge))
	value, slope := c.F.Value(edge), c.F.Slope(edge)
	regular := finite(value) && math.Abs(slope) < 1e12
	switch inner := edge + step; {
	case room > noise, regular && room >= -noise:
		return never, 0
	case regular:
		return edge, slope
	case integral && room >= -noise && c.Lo < inner && inner < c.Hi:
		if finite(value) {
			return inner, (c.F.Value(inner) - value) / step
		}
		return inner, c.F.Slope(inner)
	}
	from = edge + math.Copysign(min(math.Abs(step)/100, (c.Hi-c.Lo)/4), step)
	return from, c.F.Slope(from)
}

func finite(x float64) bool { return x-x == 0 }
