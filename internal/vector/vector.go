// Package vector works on whole slices, four entries at a time where the processor can.
// Its exp and log are within two units in the last place, but for those beyond the range of normal numbers.
package vector

import (
	"math"
	"slices"
)

// Exp replaces each entry by its exponential.
func Exp(xs []float64) {
	for i := expBlocks(xs); i < len(xs); i++ {
		xs[i] = math.Exp(xs[i])
	}
}

// Log replaces each entry by its logarithm, which from zero down is -Inf.
func Log(xs []float64) {
	for i := logBlocks(xs); i < len(xs); i++ {
		xs[i] = math.Log(max(0, xs[i]))
	}
}

// Softplus replaces each entry u by log(1 + exp(u)), with an absolute error of up to 3e-16. It leaves
// exp(-|u|), from which the slope follows, in small.
func Softplus(us, small, scratch []float64) {
	small = small[:len(us)]
	scratch = scratch[:len(us)]
	for i, u := range us {
		small[i] = -math.Abs(u)
	}
	Exp(small)
	for i, s := range small {
		scratch[i] = 1 + s
	}
	Log(scratch)
	for i, u := range us {
		us[i] = (u+math.Abs(u))/2 + scratch[i]
	}
}

// Resized reuses a slice's memory for n elements, whose values are then of no meaning.
func Resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
