package curve

import (
	"math"
	"slices"
)

// SCIP has no tanh and no asinh, so internal/nl and the Python package spell them out, with absolute values that keep
// them from overflowing. Those kinks cancel, which intervals cannot prove. So the constructors put the functions back.

func asinh(e *Expr) *Expr { return unary(opAsinh, 0, e) }

func asinhSlope(u float64) float64 { return 1 / math.Hypot(1, u) }

// twicePart is |sign * x + |x||, which is 2 max(sign * x, 0).
func twicePart(x *Expr, sign float64) *Expr {
	return Abs(Sum(0, []float64{sign, 1}, x, Abs(x)))
}

// asTwicePositivePart returns the x of |x + |x||, or nil.
func (e *Expr) asTwicePositivePart() *Expr {
	if e.op != opAbs || e.args[0].op != opSum {
		return nil
	}
	for _, summand := range e.args[0].args {
		if summand.op == opAbs && e.equals(twicePart(summand.args[0], 1)) {
			return summand.args[0]
		}
	}
	return nil
}

// saturation is where tanh is 1 to the last digit.
const saturation = 19

// reciprocalAsTanh returns 1 / e as (1 + tanh(x)) / 2 if e is 1 + exp(-2 max(x, -saturation)), and else nil.
func reciprocalAsTanh(e *Expr) *Expr {
	factor, exponential, shift := e.peel()
	if factor != 1 || shift != 1 || exponential.op != opExp {
		return nil
	}
	factor, part, shift := exponential.args[0].peel()
	if factor != -1 || shift != 2*saturation {
		return nil
	}
	shifted := part.asTwicePositivePart()
	if shifted == nil {
		return nil
	}
	return Scale(Tanh(Scale(shifted, 1, -saturation)), 0.5, 0.5)
}

// asinhOfPart returns two logarithms that add up to asinh(p), for p = max(sign * x, 0).
// With v = 1 / (1 + p) they are log(1 + p) and log(1 - v + sqrt(2 (v - 1/2)^2 + 1/2)).
func asinhOfPart(x *Expr, sign float64) []*Expr {
	onePlusPart := Scale(twicePart(x, sign), 0.5, 1)
	v := Pow(onePlusPart, -1)
	root := Pow(Scale(Pow(Scale(v, 1, -0.5), 2), 2, 0.5), 0.5)
	return []*Expr{Log(onePlusPart), Log(Sum(1, []float64{-1, 1}, v, root))}
}

// asLogOfPositivePart returns the x of log(1 + max(x, 0)), or nil.
func (e *Expr) asLogOfPositivePart() *Expr {
	if e.op != opLog {
		return nil
	}
	factor, part, shift := e.args[0].peel()
	if factor != 0.5 || shift != 1 {
		return nil
	}
	return part.asTwicePositivePart()
}

// mergeAsinh replaces the four logarithms of one asinh among a sum's summands.
func mergeAsinh(coefs []float64, args []*Expr) (mergedCoefs []float64, mergedArgs []*Expr, hasMerged bool) {
	signs := []float64{1, 1, -1, -1}
	if len(args) < len(signs) {
		return nil, nil, false
	}
	for i, arg := range args {
		x := arg.asLogOfPositivePart()
		if x == nil {
			continue
		}
		mergedCoefs, mergedArgs = slices.Clone(coefs), slices.Clone(args)
		for k, logarithm := range slices.Concat(asinhOfPart(x, 1), asinhOfPart(x, -1)) {
			if at := slices.IndexFunc(mergedArgs, logarithm.equals); at >= 0 && sameNumber(mergedCoefs[at], signs[k]*coefs[i]) {
				mergedCoefs = slices.Delete(mergedCoefs, at, at+1)
				mergedArgs = slices.Delete(mergedArgs, at, at+1)
			}
		}
		if len(mergedArgs) == len(args)-len(signs) {
			return append(mergedCoefs, coefs[i]), append(mergedArgs, asinh(x)), true
		}
	}
	return nil, nil, false
}
