//go:build !purego

package lifting

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// kernelArgs is read by the assembly at fixed offsets.
type kernelArgs struct {
	sign, shift, size, lo, hi, z, rho, noise float64
	constant                                 float64 // the part of L that depends on neither d nor t
	scale                                    float64 // f's factor, rounded towards zero since f < 0
}

//go:noescape
func liftExpAVX2(dst, sizes *float64, n int, args *kernelArgs)

//go:noescape
func liftReciprocalAVX2(dst, sizes *float64, n int, args *kernelArgs)

// liftAll sets dst[i] = L(sign * sizes[i]).
func (fr *frame) liftAll(dst, sizes []float64, sign float64, w window) {
	if !hasAVX2 || len(sizes) < 2 {
		fr.liftPortable(dst, sizes, sign, w)
		return
	}
	_ = dst[len(sizes)-1]
	args := kernelArgs{
		sign: sign, shift: w.shift, size: fr.size, lo: w.lo + 1, hi: w.hi + 1, rho: fr.rho, noise: fr.noise,
		z:        fr.below + fr.blur(w), // both functions rise, so this rounds them up
		constant: fr.noise - fr.start - w.credit,
	}
	switch f := fr.f.(type) {
	case Exp:
		args.scale = -f.Scale * (1 - roundoff)
		liftExpAVX2(&dst[0], &sizes[0], len(sizes), &args)
	case Reciprocal:
		args.scale = -f.Scale * (1 - roundoff)
		liftReciprocalAVX2(&dst[0], &sizes[0], len(sizes), &args)
	default:
		fr.liftPortable(dst, sizes, sign, w)
	}
}
