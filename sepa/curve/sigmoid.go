package curve

import "math"

// sigmoid is an odd, rising function whose slope falls away from zero.
type sigmoid struct {
	value, slope func(u float64) float64
	// decay is odd and rises, and the second derivative is -2 * decay * slope^power.
	decay func(u float64) float64
	power float64
}

var sigmoids = map[operator]sigmoid{
	opTanh:  {value: math.Tanh, slope: tanhSlope, decay: math.Tanh, power: 1},
	opAtan:  {value: math.Atan, slope: atanSlope, decay: itself, power: 2},
	opErf:   {value: math.Erf, slope: erfSlope, decay: itself, power: 1},
	opAsinh: {value: math.Asinh, slope: asinhSlope, decay: half, power: 3},
}

func itself(u float64) float64    { return u }
func half(u float64) float64      { return u / 2 }
func atanSlope(u float64) float64 { return 1 / (1 + u*u) }
func erfSlope(u float64) float64  { return 2 / math.SqrtPi * math.Exp(-u*u) }

func tanhSlope(u float64) float64 {
	cosh := math.Cosh(u)
	return 1 / (cosh * cosh)
}

// Tanh is the hyperbolic tangent.
func Tanh(e *Expr) *Expr { return unary(opTanh, 0, e) }

// Atan is the arc tangent.
func Atan(e *Expr) *Expr { return unary(opAtan, 0, e) }

// Erf is the error function.
func Erf(e *Expr) *Expr { return unary(opErf, 0, e) }

func (s sigmoid) enclose(u interval) jet {
	size := u.abs()
	slope := spanning(s.slope(size.hi), s.slope(size.lo))
	decay := spanning(s.decay(u.lo), s.decay(u.hi))
	return jet{spanning(s.value(u.lo), s.value(u.hi)), slope, decay.times(slope.pow(s.power)).scaled(-2)}
}

// exponentials writes e as a sum of weights[i] * exp(rates[i] * z). A constant has the rate 0.
func (e *Expr) exponentials() (weights, rates []float64, ok bool) {
	if e.op != opSum {
		e = node(opSum, 0, []float64{1}, e)
	}
	if e.value != 0 {
		weights, rates = []float64{e.value}, []float64{0}
	}
	for i, arg := range e.args {
		_, rate, intercept, isExponential := arg.AsExponential()
		if !isExponential {
			return nil, nil, false
		}
		weights = append(weights, e.coefs[i]*math.Exp(intercept))
		rates = append(rates, rate)
	}
	return weights, rates, true
}

// asTanh returns (a exp(pz) + b exp(qz)) / (c exp(pz) + d exp(qz)) as a scaled tanh, or nil.
func asTanh(numerator, denominator *Expr) *Expr {
	below, rates, ok := denominator.exponentials()
	if !ok || len(below) != 2 || !(below[0]*below[1] > 0) || rates[0] == rates[1] {
		return nil
	}
	above, ratesAbove, ok := numerator.exponentials()
	var limits [2]float64 // a/c and b/d
	for i, rate := range ratesAbove {
		switch {
		case sameNumber(rate, rates[0]):
			limits[0] += above[i] / below[0]
		case sameNumber(rate, rates[1]):
			limits[1] += above[i] / below[1]
		default:
			return nil
		}
	}
	shift := math.Log(below[0]/below[1]) / 2
	if !ok || !finite(limits[0]+limits[1]+shift) {
		return nil
	}
	return Scale(Tanh(Line((rates[0]-rates[1])/2, shift)), (limits[0]-limits[1])/2, (limits[0]+limits[1])/2)
}
