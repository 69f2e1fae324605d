package lattice

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scipcc/scipcc/internal/vector"
)

// basis writes the integer points as x = sum z_k steps[k], at the squared distance |sum z_k images[k] - target|^2
// from the centre. The images are the columns of an upper triangular matrix.
type basis struct {
	steps, images [][]float64
	target        []float64
	work          int
}

// basisOf has the unit steps, about a centre that lies near zero.
func basisOf(factor *mat.TriDense, centre []float64) *basis {
	n := len(centre)
	b := &basis{target: make([]float64, n)}
	for k := range n {
		step := make([]float64, n)
		step[k] = 1
		b.steps = append(b.steps, step)
		b.images = append(b.images, mat.Col(nil, k, factor))
		vector.AddScaled(b.target, centre[k], b.images[k])
	}
	return b
}

// reduce is the algorithm of Lenstra, Lenstra and Lovasz (Math. Ann. 261, 1982), with the deep insertions that lower the
// basis's potential (Fontein, Schneider and Wagner, 2014). It makes the last pivots large, so that the enumeration has few choices early.
func (b *basis) reduce(stopped func() bool) {
	const mostWork = 1e8
	for k := 1; k < len(b.images) && b.work < mostWork; {
		b.shorten(k)
		place := b.bestPlace(k)
		if place == k {
			k++
			continue
		}
		for ; k > place; k-- {
			b.swap(k)
		}
		k = max(1, k)
		if stopped() {
			return
		}
	}
}

// shorten subtracts whole multiples of the earlier vectors.
func (b *basis) shorten(k int) {
	for j := k - 1; j >= 0; j-- {
		if times := math.Round(b.images[k][j] / b.images[j][j]); times != 0 {
			vector.AddScaled(b.images[k], -times, b.images[j])
			vector.AddScaled(b.steps[k], -times, b.steps[j])
			b.work += len(b.target) / 8
		}
	}
	b.work += k
}

// bestPlace is where the k-th vector lowers the potential most, which is k unless that is by a fair share.
func (b *basis) bestPlace(k int) (place int) {
	const fair = 0.99
	image := b.images[k]
	place, least := k, fair
	projected, change := image[k]*image[k], 1.0
	for j := k - 1; j >= 0; j-- {
		projected += image[j] * image[j]
		change *= projected / (b.images[j][j] * b.images[j][j])
		if change < least {
			place, least = j, change
		}
	}
	return place
}

// swap exchanges the k-th vector with the one before it, and rotates the matrix back into a triangle.
func (b *basis) swap(k int) {
	b.steps[k-1], b.steps[k] = b.steps[k], b.steps[k-1]
	b.images[k-1], b.images[k] = b.images[k], b.images[k-1]
	length := math.Hypot(b.images[k-1][k-1], b.images[k-1][k])
	cos, sin := b.images[k-1][k-1]/length, b.images[k-1][k]/length
	rotate := func(v []float64) { v[k-1], v[k] = cos*v[k-1]+sin*v[k], cos*v[k]-sin*v[k-1] }
	for _, image := range b.images[k-1:] {
		rotate(image)
	}
	rotate(b.target)
	b.images[k-1][k] = 0
	b.work += len(b.target) / 2
}

// point is that with the coordinates z.
func (b *basis) point(z []float64) []float64 {
	x := make([]float64, len(z))
	for k, step := range b.steps {
		vector.AddScaled(x, z[k], step)
	}
	return x
}

// nodesWithin estimates those of an enumeration within a squared distance: at each depth, the volume of the ball over that of a cell.
func (b *basis) nodesWithin(radius float64) (nodes float64) {
	logCell := 0.0
	for k, image := range slices.Backward(b.images) {
		depth := float64(len(b.images) - k)
		logCell += math.Log(math.Abs(image[k]))
		logGamma, _ := math.Lgamma(depth/2 + 1)
		nodes += math.Exp(depth/2*math.Log(math.Pi*radius) - logGamma - logCell)
	}
	return nodes
}

// radiusFor is a squared distance within which the estimate is about that many nodes.
func (b *basis) radiusFor(nodes float64) float64 {
	const growth = 1.01
	last := len(b.images) - 1
	radius := b.images[last][last] * b.images[last][last]
	for b.nodesWithin(radius) > nodes {
		radius /= 2
	}
	for b.nodesWithin(2*radius) < nodes {
		radius *= 2
	}
	for b.nodesWithin(radius) < nodes {
		radius *= growth
	}
	return radius
}
