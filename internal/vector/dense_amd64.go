//go:build !purego

package vector

import "gonum.org/v1/gonum/floats"

// gonum's kernels take two numbers at a time, and these four.

//go:noescape
func dotAVX2(a, b []float64) float64

//go:noescape
func addScaledAVX2(a []float64, factor float64, b []float64)

func dot(a, b []float64) float64 {
	if hasAVX2 {
		return dotAVX2(a, b)
	}
	return floats.Dot(a, b)
}

func addScaled(a []float64, factor float64, b []float64) {
	if hasAVX2 {
		addScaledAVX2(a, factor, b)
	} else {
		floats.AddScaled(a, factor, b)
	}
}
