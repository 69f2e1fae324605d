// Package random draws numbers that a seed fixes for good.
package random

import (
	"math"
	"math/rand/v2"
	"strconv"
)

// Source draws from PCG alone, whose stream Go keeps fixed.
type Source struct{ pcg *rand.PCG }

// New starts a stream.
func New(seed uint64) Source { return Source{rand.NewPCG(seed, 0x5c1bcc)} }

// Uniform is strictly between lo and hi.
func (s Source) Uniform(lo, hi float64) float64 {
	return lo + (hi-lo)*(float64(s.pcg.Uint64()>>12)+0.5)/(1<<52)
}

// Normal is Gaussian.
func (s Source) Normal(mean, deviation float64) float64 {
	return mean + deviation*math.Sqrt2*math.Erfinv(s.Uniform(-1, 1))
}

// Rounded keeps nine digits, which hides the last-bit differences between processors.
func Rounded(x float64) float64 {
	value, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 8, 64), 64) // a formatted number parses
	return value
}
