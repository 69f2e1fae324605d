//go:build !amd64 || purego

package lifting

// liftAll sets dst[i] = L(sign * sizes[i]).
func (fr *frame) liftAll(dst, sizes []float64, sign float64, w window) {
	fr.liftPortable(dst, sizes, sign, w)
}
