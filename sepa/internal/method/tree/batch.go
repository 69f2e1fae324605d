package tree

import (
	"math"

	"github.com/scipcc/scipcc/internal/vector"
)

// batch evaluates shapes at many arguments at once, in vector kernels where that pays.
type batch struct {
	shape                      []int32
	z, values, slopes, scratch []float64
}

func (b *batch) clear() { b.shape, b.z = b.shape[:0], b.z[:0] }

func (b *batch) add(shape int32, z float64) {
	b.shape = append(b.shape, shape)
	b.z = append(b.z, z)
}

// evaluate is shape.at for each entry. It takes those of the common kind together, and then mends the others.
func (b *batch) evaluate(shapes []shape, common kind) {
	values := resized(b.values, len(b.z))
	slopes := resized(b.slopes, len(b.z))
	b.values, b.slopes = values, slopes
	isDone := true
	switch common {
	case exponential:
		for i, z := range b.z {
			slopes[i] = -z
		}
		vector.Exp(slopes)
		for i, slope := range slopes {
			values[i] = -slope
		}
	case logarithm:
		for i, z := range b.z {
			values[i], slopes[i] = z, 1/z
		}
		vector.Log(values)
	case softplus:
		b.softplus(shapes)
	case squareRoot:
		for i, z := range b.z {
			values[i] = math.Sqrt(z)
			slopes[i] = 0.5 / values[i]
		}
	case reciprocal:
		for i, z := range b.z {
			values[i] = -1 / z
			slopes[i] = values[i] * values[i]
		}
	case square:
		for i, z := range b.z {
			values[i], slopes[i] = -z*z, -2*z
		}
	default:
		isDone = false
	}
	for i, z := range b.z {
		if s := &shapes[b.shape[i]]; !isDone || s.kind != common || z < s.lo || z > s.hi {
			values[i], slopes[i] = s.at(z)
		}
	}
}

func (b *batch) softplus(shapes []shape) {
	for i, z := range b.z {
		s := &shapes[b.shape[i]]
		b.values[i] = s.rate*z + s.shift
	}
	b.scratch = resized(b.scratch, len(b.z))
	vector.Softplus(b.values, b.slopes, b.scratch)
	for i, small := range b.slopes {
		s := &shapes[b.shape[i]]
		b.values[i] = -b.values[i]
		b.slopes[i] = -s.rate / (1 + small)
		if s.rate*b.z[i]+s.shift < 0 {
			b.slopes[i] *= small
		}
	}
}
