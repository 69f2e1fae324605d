// Package curve holds functions of one variable z, and proves them concave: by
// composition rules first, then by an interval bound on the second derivative.
package curve

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
)

type operator int

const (
	opArgument operator = iota
	opSum               // value + sum coefs[i] * args[i]; a constant has no args
	opProduct
	opPow // args[0] ^ value
	opExp
	opLog
	opAbs
	opEntropy // -u log u
	opSin
	opSignPow // sign(u) |u| ^ value
	opTanh
	opAtan
	opErf
	opAsinh
	opTable
)

// Expr is a function of z. It is immutable, and the constructors simplify.
type Expr struct {
	op    operator
	value float64
	coefs []float64
	args  []*Expr
	table *table
	size  int
}

// MaxSize is the most operations that a function may have for [Prove] to try it.
const MaxSize = 200

var argument = &Expr{op: opArgument, size: 1}

func node(op operator, value float64, coefs []float64, args ...*Expr) *Expr {
	e := &Expr{op: op, value: value, coefs: coefs, args: args, size: 1}
	for _, arg := range args {
		e.size += arg.size
	}
	return e
}

// Size counts the operations.
func (e *Expr) Size() int { return e.size }

// HasKinks reports an absolute value or a table in it.
func (e *Expr) HasKinks() bool {
	return e.op == opAbs || e.op == opTable || slices.ContainsFunc(e.args, (*Expr).HasKinks)
}

// Constant is the constant function.
func Constant(value float64) *Expr { return node(opSum, value, nil) }

// Line is slope * z + intercept.
func Line(slope, intercept float64) *Expr { return Scale(argument, slope, intercept) }

// Scale is factor * e + shift.
func Scale(e *Expr, factor, shift float64) *Expr { return Sum(shift, []float64{factor}, e) }

// Sum is constant + sum coefs[i] * args[i].
func Sum(constant float64, coefs []float64, args ...*Expr) *Expr {
	var outCoefs []float64
	var outArgs []*Expr
	add := func(coef float64, arg *Expr) {
		at := slices.IndexFunc(outArgs, arg.equals)
		if at < 0 {
			at = len(outArgs)
			outCoefs = append(outCoefs, 0)
			outArgs = append(outArgs, arg)
		}
		outCoefs[at] += coef
		if outCoefs[at] == 0 {
			outCoefs = slices.Delete(outCoefs, at, at+1)
			outArgs = slices.Delete(outArgs, at, at+1)
		}
	}
	for i, arg := range args {
		if arg.op != opSum {
			add(coefs[i], arg)
			continue
		}
		constant += coefs[i] * arg.value
		for k, inner := range arg.args {
			add(coefs[i]*arg.coefs[k], inner)
		}
	}
	if coefs, args, hasMerged := mergeTables(outCoefs, outArgs); hasMerged {
		return Sum(constant, coefs, args...)
	}
	if coefs, args, hasMerged := mergeAsinh(outCoefs, outArgs); hasMerged {
		return Sum(constant, coefs, args...)
	}
	if constant == 0 && len(outArgs) == 1 && outCoefs[0] == 1 {
		return outArgs[0]
	}
	return node(opSum, constant, outCoefs, outArgs...)
}

// sameNumber allows for the last digits lost when a model is scaled and written as text.
func sameNumber(a, b float64) bool {
	return math.Abs(a-b) <= tolerance.RoundOff*max(math.Abs(a), math.Abs(b))
}

func (e *Expr) equals(other *Expr) bool {
	return e == other || e.op == other.op && e.size == other.size && sameNumber(e.value, other.value) && e.table.equals(other.table) &&
		slices.EqualFunc(e.coefs, other.coefs, sameNumber) && slices.EqualFunc(e.args, other.args, (*Expr).equals)
}

// AsConstant returns the value of a constant function.
func (e *Expr) AsConstant() (float64, bool) { return e.value, e.op == opSum && len(e.args) == 0 }

// peel writes e as factor * core + shift.
func (e *Expr) peel() (factor float64, core *Expr, shift float64) {
	if e.op == opSum && len(e.args) == 1 {
		return e.coefs[0], e.args[0], e.value
	}
	return 1, e, 0
}

// AsLine returns the slope and intercept of a nonconstant affine function.
func (e *Expr) AsLine() (slope, intercept float64, ok bool) {
	slope, core, intercept := e.peel()
	return slope, intercept, core.op == opArgument
}

// AsExponential recognises factor * exp(slope * z + intercept).
func (e *Expr) AsExponential() (factor, slope, intercept float64, ok bool) {
	factor, core, shift := e.peel()
	if shift != 0 || core.op != opExp {
		return 0, 0, 0, false
	}
	slope, intercept, ok = core.args[0].AsLine()
	return factor, slope, intercept, ok
}

// AsLogarithm recognises a multiple of log(slope * z + intercept), plus a constant.
func (e *Expr) AsLogarithm() (slope, intercept float64, ok bool) {
	if _, core, _ := e.peel(); core.op == opLog {
		return core.args[0].AsLine()
	}
	return 0, 0, false
}

// AsPower writes e as factor * base^exponent, with the exponent 1 if it is no power.
func (e *Expr) AsPower() (factor float64, base *Expr, exponent float64) {
	if factor, core, shift := e.peel(); shift == 0 && core.op == opPow {
		return factor, core.args[0], core.value
	}
	return 1, e, 1
}

// IsNonnegative reports whether e provably stays at or above zero on [lo, hi].
func (e *Expr) IsNonnegative(lo, hi float64) bool { return e.staysNonnegative(interval{lo, hi}) }

func unary(op operator, value float64, arg *Expr) *Expr {
	e := node(op, value, nil, arg)
	if _, ok := arg.AsConstant(); ok {
		return Constant(e.Value(0))
	}
	return e
}

// Exp is the exponential.
func Exp(e *Expr) *Expr { return unary(opExp, 0, e) }

// Log is the natural logarithm.
func Log(e *Expr) *Expr { return unary(opLog, 0, e) }

// Abs is the absolute value.
func Abs(e *Expr) *Expr { return unary(opAbs, 0, e) }

// Entropy is -e log e, and 0 at 0.
func Entropy(e *Expr) *Expr { return unary(opEntropy, 0, e) }

// Sin is the sine.
func Sin(e *Expr) *Expr { return unary(opSin, 0, e) }

// Cos is the cosine.
func Cos(e *Expr) *Expr { return Sin(Scale(e, 1, math.Pi/2)) }

// SignPow is sign(e) |e|^exponent, for an exponent above 1.
func SignPow(e *Expr, exponent float64) *Expr { return unary(opSignPow, exponent, e) }

// Pow raises e to a constant exponent.
func Pow(e *Expr, exponent float64) *Expr {
	switch factor, core, shift := e.peel(); {
	case exponent == 0:
		return Constant(1)
	case exponent == 1:
		return e
	case core.op == opExp && shift == 0 && factor > 0:
		return Scale(Exp(Scale(core.args[0], exponent, 0)), math.Pow(factor, exponent), 0)
	case exponent == -1:
		if tanh := reciprocalAsTanh(e); tanh != nil {
			return tanh
		}
	case 0 < exponent && exponent < 1 && e.op == opSum:
		if t := e.kinked(); t != nil && slices.Contains(t.slopes, 0) {
			e = t.of(argument) // a root would blow up the round-off where the summands cancel
		}
	}
	return unary(opPow, exponent, e)
}

// Product multiplies its arguments. It rewrites the pairs whose curvature the
// rules would miss and intervals would blur, such as u / (u + b).
func Product(args ...*Expr) *Expr {
	factor := 1.0
	var factors []*Expr
	for pending := slices.Clone(args); len(pending) > 0; {
		next := pending[0]
		pending = pending[1:]
		if value, ok := next.AsConstant(); ok {
			factor *= value
			continue
		}
		if scale, core, shift := next.peel(); shift == 0 {
			factor *= scale
			next = core
		}
		if next.op == opProduct {
			pending = append(pending, next.args...)
			continue
		}
		factors = append(factors, next)
		for i, earlier := range factors[:len(factors)-1] {
			joined := join(earlier, next)
			if joined == nil {
				joined = join(next, earlier)
			}
			if joined != nil {
				factors = slices.Delete(factors[:len(factors)-1], i, i+1)
				pending = append(pending, joined)
				break
			}
		}
	}
	switch len(factors) {
	case 0:
		return Constant(factor)
	case 1:
		return Scale(factors[0], factor, 0)
	}
	return Scale(node(opProduct, 0, nil, factors...), factor, 0)
}

// join returns a * b as one simpler function, or nil.
func join(a, b *Expr) *Expr {
	if a.op == opExp && b.op == opExp {
		return Exp(Sum(0, []float64{1, 1}, a.args[0], b.args[0]))
	}
	slopeA, u, shiftA := a.peel()
	if slopeB, v, shiftB := b.peel(); u.equals(v) {
		p, q := shiftA/slopeA, shiftB/slopeB
		return Scale(Pow(Scale(u, 1, (p+q)/2), 2), slopeA*slopeB, -slopeA*slopeB*(p-q)*(p-q)/4)
	}
	isReciprocal := b.op == opPow && b.value == -1
	if !isReciprocal && b.op != opLog {
		return nil
	}
	slope, v, shift := b.args[0].peel()
	switch {
	case u.equals(v):
	case isReciprocal:
		return asTanh(a, b.args[0])
	default:
		return nil
	}
	ratio := slopeA / slope
	switch proportional := sameNumber(shiftA, ratio*shift); {
	case isReciprocal && !proportional:
		return Scale(b, shiftA-ratio*shift, ratio)
	case !isReciprocal && proportional:
		return Scale(Entropy(b.args[0]), -ratio, 0)
	}
	return nil
}

// Substitute replaces z by slope * z + intercept.
func (e *Expr) Substitute(slope, intercept float64) *Expr {
	if slope == 1 && intercept == 0 {
		return e
	}
	return e.Compose(Line(slope, intercept))
}

// Compose replaces z by inner.
func (e *Expr) Compose(inner *Expr) *Expr {
	if e.op == opArgument {
		return inner
	}
	args := make([]*Expr, len(e.args))
	for i, arg := range e.args {
		args[i] = arg.Compose(inner)
	}
	switch e.op {
	case opSum:
		return Sum(e.value, e.coefs, args...)
	case opTable:
		return e.table.of(args[0])
	}
	return node(e.op, e.value, nil, args...)
}

// SplitLine writes e as slope * z + intercept + rest. rest is nil if e is affine.
func (e *Expr) SplitLine() (slope, intercept float64, rest *Expr) {
	sum := e
	if e.op != opSum {
		sum = node(opSum, 0, []float64{1}, e)
	}
	coefs, args := slices.Clone(sum.coefs), slices.Clone(sum.args)
	if at := slices.Index(args, argument); at >= 0 {
		slope = coefs[at]
		coefs = slices.Delete(coefs, at, at+1)
		args = slices.Delete(args, at, at+1)
	}
	if len(args) > 0 {
		rest = Sum(0, coefs, args...)
	}
	return slope, sum.value, rest
}

// Standardize writes e(z) as standard(slope * z + intercept), so that a multiple
// of one elementary function takes the form that has a fast evaluator. at is a
// typical z.
func (e *Expr) Standardize(at float64) (standard *Expr, slope, intercept float64) {
	factor, core, shift := e.peel()
	if core.op < opPow || core.op == opTable {
		return e, 1, 0
	}
	slope, intercept, ok := core.args[0].AsLine()
	if !ok {
		return e, 1, 0
	}
	inner := argument
	switch {
	case core.op == opExp:
		inner = Line(-1, 0)
		slope = -slope
		intercept = -intercept
	case core.op == opPow && core.value < 0 && core.value == math.Floor(core.value) && slope*at+intercept < 0:
		factor *= math.Pow(-1, core.value)
		slope = -slope
		intercept = -intercept
	}
	return Scale(node(core.op, core.value, nil, inner), factor, shift), slope, intercept
}

// Value is e(z), and NaN outside its domain.
func (e *Expr) Value(z float64) float64 {
	value, _ := e.evaluate(z)
	return value
}

// Slope is the derivative at z, and a one-sided one at a kink.
func (e *Expr) Slope(z float64) float64 {
	_, slope := e.evaluate(z)
	return slope
}

func (e *Expr) evaluate(z float64) (value, slope float64) {
	switch e.op {
	case opArgument:
		return z, 1
	case opSum:
		value = e.value
		for i, arg := range e.args {
			u, du := arg.evaluate(z)
			value += e.coefs[i] * u
			slope += e.coefs[i] * du
		}
		return value, slope
	case opProduct:
		value = 1
		for _, arg := range e.args {
			u, du := arg.evaluate(z)
			slope = slope*u + value*du
			value *= u
		}
		return value, slope
	}
	u, du := e.args[0].evaluate(z)
	switch e.op {
	case opPow:
		if u == 0 && du == 0 && e.value > 0 && e.args[0].staysZeroBeside(z) {
			return 0, 0 // the chain rule would multiply a root's infinite slope by zero
		}
		return math.Pow(u, e.value), e.value * math.Pow(u, e.value-1) * du
	case opExp:
		value = math.Exp(u)
		return value, value * du
	case opLog:
		return math.Log(u), du / u
	case opSin:
		return math.Sin(u), math.Cos(u) * du
	case opSignPow:
		power := math.Pow(math.Abs(u), e.value-1)
		return u * power, e.value * power * du
	case opTanh, opAtan, opErf, opAsinh:
		s := sigmoids[e.op]
		return s.value(u), s.slope(u) * du
	case opTable:
		value, slope = e.table.at(u)
		return value, slope * du
	case opAbs:
		if u < 0 || u == 0 && du < 0 {
			return -u, -du
		}
		return u, du
	}
	log := math.Log(u)
	return -times(u, log), -(log + 1) * du
}

// staysZeroBeside reports that e is zero on at least one side of z, as a positive part is.
func (e *Expr) staysZeroBeside(z float64) bool {
	step := tolerance.Slack(tolerance.Gap, z)
	return e.Value(z-step) == 0 || e.Value(z+step) == 0
}
