package lifting

import "math"

// roundoff bounds the relative error of one evaluation of f and the few
// operations around it.
const roundoff = 0x1p-50

// frame is one seed inequality (11). With t = x_s - k, every lifting function
// of the paper is the largest value of
//
//	p(d, t) = g(k a_s + d + t a_s) - rho t - g(k a_s)
//
// over some interval of integers t; see [window].
type frame struct {
	f      Func
	size   float64 // a_s
	below  float64 // f's argument at x_s = k - 1
	start  float64 // g((k-1) a_s)
	value  float64 // g(k a_s)
	rho    float64
	noise  float64 // bound on the error in value and in rho
	lo, hi float64 // bounds of t: -k and mu_s - k
}

func newFrame(f Func, below, size, lo, hi float64) frame {
	above := below + size
	fr := frame{f: f, size: size, below: below, start: f.Value(below), value: f.Value(above), lo: lo, hi: hi}
	fr.rho = fr.value - fr.start
	fr.noise = roundoff*(math.Abs(fr.value)+math.Abs(fr.start)) +
		wobble(f, below, fr.start, roundoff*math.Abs(below)) + wobble(f, above, fr.value, roundoff*math.Abs(above))
	return fr
}

// wobble is how far f can be from value = f(z) when z is off by up to blur.
func wobble(f Func, z, value, blur float64) float64 {
	const firstOrder = 0.001 // a blur up to which the slope, and a percent more, covers the change
	if blur < firstOrder {
		switch f.(type) {
		case Exp:
			return -value * blur * 1.01
		case Reciprocal:
			if blur < firstOrder*z {
				return -value * blur / z * 1.01
			}
		}
	}
	most := 0.0
	for _, beside := range [2]float64{z - blur, z + blur} {
		if change := math.Abs(f.Value(beside) - value); change > most {
			most = change
		}
	}
	return most + roundoff // an unknown f may subtract numbers near 1, as 1 - exp(-z) does
}

// window selects a lifting function: L(d) = max p(d + shift, t) - credit over
// lo <= t <= hi. Z (16) has no bounds, zeta (14) has the seed's, and the second
// phase (43), (46), (49) shifts by the first-phase items that it takes.
type window struct{ lo, hi, shift, credit float64 }

var unbounded = window{lo: math.Inf(-1), hi: math.Inf(1)}

func (fr *frame) exact() window { return window{lo: fr.lo, hi: fr.hi} }

// evaluate returns L(d) and a bound on its rounding error. f is concave, so p(d, t) is largest at the t
// that brings the argument back between the seed's two points, or else at the nearer end of the window (Lemma 3.1).
func (fr *frame) evaluate(d float64, w window) (value, noise float64) {
	d += w.shift
	t := w.lo
	if w.lo < w.hi {
		t = -math.Floor(d/fr.size) - 1
		if t < w.lo {
			t = w.lo
		} else if t > w.hi {
			t = w.hi
		}
	}
	steps := t + 1
	z := fr.below + math.FMA(steps, fr.size, d)
	var g float64
	if f, ok := fr.f.(Reciprocal); ok && z > 0 {
		g = -f.Scale / z // cheaper than the call
	} else {
		g = fr.f.Value(z)
	}
	noise = roundoff*math.Abs(g) + fr.noise*(math.Abs(steps)+1)
	if blur := fr.blur(w); blur > 16*roundoff*math.Abs(z) {
		noise += wobble(fr.f, z, g, blur) // z is a small difference of large numbers
	}
	return g - fr.start - fr.rho*steps - w.credit, noise
}

// blur bounds the rounding error in the arguments of f under a window.
func (fr *frame) blur(w window) float64 {
	return roundoff * (math.Abs(fr.below) + math.Abs(w.shift))
}

// lift returns L(d), rounded up.
func (fr *frame) lift(d float64, w window) float64 {
	value, noise := fr.evaluate(d, w)
	return value + noise
}

// liftPortable sets dst[i] = L(sign * sizes[i]).
func (fr *frame) liftPortable(dst, sizes []float64, sign float64, w window) {
	for i, size := range sizes {
		dst[i] = fr.lift(sign*size, w)
	}
}

// liftContinuous is the slope of Z at zero in the direction of d, times |d|.
func (fr *frame) liftContinuous(d float64) float64 {
	at := fr.below
	if d < 0 {
		at += fr.size
	}
	value := d * fr.f.Slope(at)
	return value + roundoff*math.Abs(value)
}
