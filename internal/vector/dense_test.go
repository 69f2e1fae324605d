package vector

import (
	"slices"
	"testing"
)

func TestDenseKernelsAreExactOnWholeNumbersOfEveryLength(t *testing.T) {
	for n := range 40 {
		a, b, want := make([]float64, n+1), make([]float64, n+1), make([]float64, n+1)
		product := 0.0
		for i := range n {
			a[i], b[i] = float64(i*i%7-3), float64(i%5+1)
			product += a[i] * b[i]
			want[i] = a[i] + 3*b[i]
		}
		b[n] = 1
		if got := Dot(a[:n], b); got != product {
			t.Errorf("length %d: the product is %v, want %v", n, got, product)
		}
		AddScaled(a[:n], 3, b)
		if !slices.Equal(a, want) {
			t.Errorf("length %d: the sum is %v, want %v", n, a, want)
		}
	}
}
