//go:build !amd64 || purego

package vector

import "gonum.org/v1/gonum/floats"

func dot(a, b []float64) float64 { return floats.Dot(a, b) }

func addScaled(a []float64, factor float64, b []float64) { floats.AddScaled(a, factor, b) }
