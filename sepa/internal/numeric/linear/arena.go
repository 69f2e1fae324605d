package linear

// Arena keeps many short forms in a few large arrays, which is far less work for the allocator and the collector. The zero value is ready.
type Arena struct {
	index []int32
	coefs []float64
}

// Clone is a copy of the form. Appending to it does not touch its neighbours.
func (a *Arena) Clone(f Form) Form {
	return Form{Index: a.CloneIndex(f.Index), Coefs: carve(&a.coefs, f.Coefs), Constant: f.Constant}
}

// CloneIndex is for a form that shares its coefficients with another.
func (a *Arena) CloneIndex(index []int32) []int32 { return carve(&a.index, index) }

// carve copies the items to the end of the chunk, or of a new one. Chunks grow, so that a small model wastes little.
func carve[T any](chunk *[]T, items []T) []T {
	const largestChunk = 1 << 16
	if len(*chunk)+len(items) > cap(*chunk) {
		*chunk = make([]T, 0, max(len(items), min(largestChunk, 2*cap(*chunk))))
	}
	from := len(*chunk)
	*chunk = append(*chunk, items...)
	return (*chunk)[from:len(*chunk):len(*chunk)]
}

// Solved is [Row.Solved], kept in the arena.
func (a *Arena) Solved(r Row, k int, side float64) Form {
	if len(r.Index) != 2 {
		return r.Solved(k, side)
	}
	factor := -1 / r.Coefs[k]
	return a.Clone(Form{Index: r.Index[1-k : 2-k], Coefs: []float64{factor * r.Coefs[1-k]}, Constant: factor * -side})
}
