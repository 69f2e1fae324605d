package curve

import "math"

// interval encloses a function's values. Its ends are not rounded outward: an
// error of that size in a second derivative is far below any solver tolerance.
type interval struct{ lo, hi float64 }

var wholeLine = interval{math.Inf(-1), math.Inf(1)}

func point(x float64) interval { return interval{x, x} }

func spanning(a, b float64) interval {
	if math.IsNaN(a) || math.IsNaN(b) {
		return wholeLine
	}
	return interval{min(a, b), max(a, b)}
}

func (x interval) plus(y interval) interval { return spanning(x.lo+y.lo, x.hi+y.hi) }

// times is a product in which zero beats infinity.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

func (x interval) times(y interval) interval {
	a := times(x.lo, y.lo)
	b := times(x.lo, y.hi)
	c := times(x.hi, y.lo)
	d := times(x.hi, y.hi)
	return spanning(min(a, b, c, d), max(a, b, c, d))
}

func (x interval) scaled(factor float64) interval { return x.times(point(factor)) }

func (x interval) abs() interval {
	return interval{max(0, x.lo, -x.hi), max(math.Abs(x.lo), math.Abs(x.hi))}
}

// nonnegative drops the part that the domain excludes.
func (x interval) nonnegative() interval { return interval{max(x.lo, 0), max(x.hi, 0)} }

func (x interval) log() interval {
	x = x.nonnegative()
	return spanning(math.Log(x.lo), math.Log(x.hi))
}

func (x interval) pow(exponent float64) interval {
	switch {
	case exponent != math.Floor(exponent) || x.lo >= 0:
		x = x.nonnegative()
	case math.Mod(exponent, 2) == 0:
		x = x.abs()
	case x.hi <= 0:
		return x.abs().pow(exponent).scaled(-1)
	case exponent < 0:
		return wholeLine
	}
	return spanning(math.Pow(x.lo, exponent), math.Pow(x.hi, exponent))
}

func (x interval) sin() interval {
	if !(x.hi-x.lo < 2*math.Pi) {
		return interval{-1, 1}
	}
	out := spanning(math.Sin(x.lo), math.Sin(x.hi))
	passes := func(phase float64) bool { return phase+2*math.Pi*math.Ceil((x.lo-phase)/(2*math.Pi)) <= x.hi }
	if passes(math.Pi / 2) {
		out.hi = 1
	}
	if passes(-math.Pi / 2) {
		out.lo = -1
	}
	return out
}

// jet encloses a function and its first two derivatives.
type jet struct{ value, slope, bend interval }

// outer encloses an elementary function and its derivatives for arguments in u.
func (e *Expr) outer(u interval) jet {
	switch p := e.value; e.op {
	case opPow:
		return jet{u.pow(p), u.pow(p - 1).scaled(p), u.pow(p - 2).scaled(p * (p - 1))}
	case opExp:
		value := spanning(math.Exp(u.lo), math.Exp(u.hi))
		return jet{value, value, value}
	case opLog:
		return jet{u.log(), u.nonnegative().pow(-1), u.nonnegative().pow(-2).scaled(-1)}
	case opSin:
		return jet{u.sin(), u.plus(point(math.Pi / 2)).sin(), u.sin().scaled(-1)}
	case opSignPow:
		sign := interval{math.Copysign(1, u.lo+0), math.Copysign(1, u.hi)}
		if u.hi == 0 && u.lo < 0 {
			sign.hi = -1
		}
		odd := func(x float64) float64 { return math.Copysign(math.Pow(math.Abs(x), p), x) }
		return jet{spanning(odd(u.lo), odd(u.hi)), u.abs().pow(p - 1).scaled(p), u.abs().pow(p - 2).scaled(p * (p - 1)).times(spanning(sign.lo, sign.hi))}
	case opTanh, opAtan, opErf, opAsinh:
		return sigmoids[e.op].enclose(u)
	case opTable:
		return e.table.enclose(u)
	case opAbs:
		if u.lo > 0 || u.hi < 0 {
			return jet{u.abs(), point(math.Copysign(1, u.lo)), point(0)}
		}
		return jet{u.abs(), interval{-1, 1}, interval{0, math.Inf(1)}} // a kink bends without limit
	}
	u = u.nonnegative()
	value := spanning(-times(u.lo, math.Log(u.lo)), -times(u.hi, math.Log(u.hi)))
	if u.lo < 1/math.E && 1/math.E < u.hi {
		value.hi = 1 / math.E
	}
	return jet{value, u.log().plus(point(1)).scaled(-1), u.pow(-1).scaled(-1)}
}

func (e *Expr) enclose(z interval) jet {
	switch e.op {
	case opArgument:
		return jet{z, point(1), point(0)}
	case opSum:
		sum := jet{value: point(e.value)}
		for i, arg := range e.args {
			u, coef := arg.enclose(z), e.coefs[i]
			sum = jet{sum.value.plus(u.value.scaled(coef)), sum.slope.plus(u.slope.scaled(coef)), sum.bend.plus(u.bend.scaled(coef))}
		}
		return sum
	case opProduct:
		v := jet{value: point(1)}
		for _, arg := range e.args {
			u := arg.enclose(z)
			v = jet{
				v.value.times(u.value),
				v.slope.times(u.value).plus(v.value.times(u.slope)),
				v.bend.times(u.value).plus(v.slope.times(u.slope).scaled(2)).plus(v.value.times(u.bend)),
			}
		}
		return v
	}
	u := e.args[0].enclose(z)
	g := e.outer(u.value)
	return jet{g.value, g.slope.times(u.slope), g.bend.times(u.slope.pow(2)).plus(g.slope.times(u.bend))}
}

// middle is a point inside the interval; an infinite one is left in growing steps.
func (x interval) middle() float64 {
	switch {
	case x == wholeLine:
		return 0
	case math.IsInf(x.hi, 1):
		return x.lo + max(1, math.Abs(x.lo))
	case math.IsInf(x.lo, -1):
		return x.hi - max(1, math.Abs(x.hi))
	}
	return x.lo + (x.hi-x.lo)/2
}

// maxPieces bounds the work of one proof by subdivision.
const maxPieces = 4000

// everywhere subdivides z until holds accepts every piece. It gives up at once
// on a single point that holds rejects.
func everywhere(z interval, holds func(piece interval) bool) bool {
	pending := []interval{z}
	for budget := maxPieces; len(pending) > 0; budget-- {
		piece := pending[0]
		pending = pending[1:]
		if holds(piece) {
			continue
		}
		middle := piece.middle()
		if budget <= 0 || !(piece.lo < middle && middle < piece.hi) || !holds(point(middle)) {
			return false
		}
		pending = append(pending, interval{piece.lo, middle}, interval{middle, piece.hi})
	}
	return true
}
