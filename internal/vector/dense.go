package vector

// Dot is the scalar product. b must be at least as long as a.
func Dot(a, b []float64) float64 { return dot(a, b[:len(a)]) }

// AddScaled adds factor times b, which must be at least as long, to a.
func AddScaled(a []float64, factor float64, b []float64) { addScaled(a, factor, b[:len(a)]) }
