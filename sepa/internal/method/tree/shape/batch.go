package shape

import (
	"math"

	"github.com/scipcc/scipcc/internal/vector"
)

// Batch evaluates shapes at many arguments at once, in vector kernels where that pays.
type Batch struct {
	Shapes            []int32
	Z, Values, Slopes []float64
	scratch           []float64
}

// Clear empties the batch.
func (b *Batch) Clear() { b.Shapes, b.Z = b.Shapes[:0], b.Z[:0] }

// Add appends an argument, and the number of its shape.
func (b *Batch) Add(shape int32, z float64) {
	b.Shapes = append(b.Shapes, shape)
	b.Z = append(b.Z, z)
}

// Evaluate is [Shape.At] for each entry. It takes those of the common kind together, and then mends the others.
func (b *Batch) Evaluate(shapes []Shape, common Kind) {
	values := vector.Resized(b.Values, len(b.Z))
	slopes := vector.Resized(b.Slopes, len(b.Z))
	b.Values, b.Slopes = values, slopes
	isDone := true
	switch common {
	case Exponential:
		for i, z := range b.Z {
			slopes[i] = -z
		}
		vector.Exp(slopes)
		for i, slope := range slopes {
			values[i] = -slope
		}
	case Logarithm:
		for i, z := range b.Z {
			values[i], slopes[i] = z, 1/z
		}
		vector.Log(values)
	case Softplus:
		b.softplus(shapes)
	case SquareRoot:
		for i, z := range b.Z {
			values[i] = math.Sqrt(z)
			slopes[i] = 0.5 / values[i]
		}
	case Reciprocal:
		for i, z := range b.Z {
			values[i] = -1 / z
			slopes[i] = values[i] * values[i]
		}
	case Square:
		for i, z := range b.Z {
			values[i], slopes[i] = -z*z, -2*z
		}
	default:
		isDone = false
	}
	for i, z := range b.Z {
		if s := &shapes[b.Shapes[i]]; !isDone || s.Kind != common || z < s.lo || z > s.hi {
			values[i], slopes[i] = s.At(z)
		}
	}
}

func (b *Batch) softplus(shapes []Shape) {
	for i, z := range b.Z {
		s := &shapes[b.Shapes[i]]
		b.Values[i] = s.rate*z + s.shift
	}
	b.scratch = vector.Resized(b.scratch, len(b.Z))
	vector.Softplus(b.Values, b.Slopes, b.scratch)
	for i, small := range b.Slopes {
		s := &shapes[b.Shapes[i]]
		b.Values[i] = -b.Values[i]
		b.Slopes[i] = -s.rate / (1 + small)
		if s.rate*b.Z[i]+s.shift < 0 {
			b.Slopes[i] *= small
		}
	}
}
