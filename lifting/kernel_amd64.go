//go:build !purego

package lifting

import (
	"math"

	"golang.org/x/sys/cpu"

	"github.com/scipcc/scipcc/internal/vector"
)

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// kernelArgs is read by the assembly at fixed offsets.
type kernelArgs struct {
	sign, shift, size, lo, hi, z, rho, noise float64
	constant                                 float64 // the part of L that depends on neither d nor t
	scale                                    float64 // of a reciprocal, rounded towards zero since f < 0
}

//go:noescape
func liftArgumentsAVX2(dst, arguments, sizes *float64, n int, args *kernelArgs)

//go:noescape
func liftReciprocalAVX2(dst, sizes *float64, n int, args *kernelArgs)

// liftAll sets dst[i] = L(sign * sizes[i]).
func (fr *frame) liftAll(dst, sizes []float64, sign float64, w window) {
	direction := directionOf(fr.f)
	if !hasAVX2 || len(sizes) < 2 || direction == 0 {
		fr.liftPortable(dst, sizes, sign, w)
		return
	}
	_ = dst[len(sizes)-1]
	args := kernelArgs{
		sign: sign, shift: w.shift, size: fr.size, lo: w.lo + 1, hi: w.hi + 1, rho: fr.rho, noise: fr.noise,
		z:        fr.below + direction*fr.blur(w), // which rounds f up
		constant: fr.noise - fr.start - w.credit,
	}
	if f, ok := fr.f.(Reciprocal); ok {
		args.scale = -f.Scale * (1 - roundoff)
		liftReciprocalAVX2(&dst[0], &sizes[0], len(sizes), &args)
		return
	}
	var z [chunk]float64
	for from := 0; from < len(sizes); from += chunk {
		n := min(chunk, len(sizes)-from)
		liftArgumentsAVX2(&dst[from], &z[0], &sizes[from], n, &args)
		addValues(fr.f, dst[from:from+n], z[:n])
	}
}

const chunk = 64

// directionOf is 1 for a function with a kernel that rises, -1 for one that falls, and else 0.
func directionOf(f Func) float64 {
	switch f := f.(type) {
	case Exp, Reciprocal, Log:
		return 1
	case Softplus:
		return -math.Copysign(1, f.Rate)
	case Power:
		if f.Exponent == 0.5 && f.Scale > 0 {
			return 1
		}
	case Continued:
		if _, isRatio := f.F.(Reciprocal); !isRatio && math.IsInf(f.Hi, 1) && directionOf(f.F) > 0 {
			return 1
		}
	}
	return 0
}

// addValues adds f(z), rounded up, to dst. It spoils z.
func addValues(f Func, dst, z []float64) {
	scale, noise := 0.0, 0.0
	switch f := f.(type) {
	case Continued:
		for i, at := range z {
			if at < f.Lo {
				line := f.SlopeLo * (at - f.Lo)
				dst[i] = dst[i] + line + roundoff*math.Abs(line)
				z[i] = f.Lo
			}
		}
		addValues(f.F, dst, z)
		return
	case Exp:
		for i, at := range z {
			z[i] = -at
		}
		vector.Exp(z)
		scale = -f.Scale
	case Log:
		vector.Log(z)
		scale = f.Scale
	case Power:
		for i, at := range z {
			z[i] = math.Sqrt(at)
		}
		scale = f.Scale
	case Softplus:
		var small, scratch [chunk]float64
		for i, at := range z {
			z[i] = f.Rate*at + f.Shift
		}
		vector.Softplus(z, small[:], scratch[:])
		scale = -f.Scale
		noise = roundoff * f.Scale * (1 + math.Abs(f.Shift))
	}
	for i, value := range z {
		value *= scale
		dst[i] += value + roundoff*math.Abs(value) + noise
	}
}
