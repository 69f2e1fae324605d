package lifting

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Subadditive is the family of section 4.3: omega (76) on delta <= 0, its
// reflection chi (78) on delta >= 0, and their barred forms (77) and (79). Each
// is subadditive on its half-line (Theorem 4.21), and NaN on the other.
type Subadditive struct {
	g       func(float64) float64
	epsilon float64
	tau     int
	b, v    []float64
}

// NewSubadditive checks the conditions (74) for a concave g. The slices hold
// b_1, b_2, ... and v_0, v_1, ...; the last pair repeats for ever. The paper's h
// is h(z) = g(-z).
func NewSubadditive(g func(float64) float64, epsilon float64, tau int, b, v []float64) (*Subadditive, error) {
	switch {
	case g == nil || len(b) == 0 || len(b) != len(v):
		return nil, errors.New("(74) needs a function, and b and v of one positive length")
	case !(epsilon >= 0) || !finite(epsilon) || tau < 1:
		return nil, errors.New("(74) needs epsilon >= 0 and tau >= 1")
	case !(b[len(b)-1]+epsilon > 0):
		return nil, errors.New("the pieces must have a positive length: b_i + tau epsilon > 0")
	}
	for i := range b {
		if !(b[i] >= 0) || !finite(b[i]+v[i]) || i > 0 && b[i] > b[i-1] {
			return nil, fmt.Errorf("(74) needs finite b_i >= b_{i+1} >= 0, which b_%d breaks", i+1)
		}
		if i > 0 && b[i]+v[i] < b[i-1]+v[i-1]-roundoff*(b[i-1]+math.Abs(v[i-1])) {
			return nil, fmt.Errorf("(74) needs b_{i+2} + v_{i+1} >= b_{i+1} + v_i, which v_%d breaks", i)
		}
	}
	return &Subadditive{g: g, epsilon: epsilon, tau: tau, b: slices.Clone(b), v: slices.Clone(v)}, nil
}

// Chi is (78).
func (s *Subadditive) Chi(delta float64) float64 { return s.chi(delta, math.Inf(1), s.tau-1) }

// Omega is (76).
func (s *Subadditive) Omega(delta float64) float64 { return s.Chi(-delta) }

// ChiBar returns (79): chi with its piece (m, gamma) continued for ever.
func (s *Subadditive) ChiBar(m, gamma int) (func(delta float64) float64, error) {
	if m < 1 || gamma < 0 || gamma >= s.tau {
		return nil, fmt.Errorf("the barred forms need m >= 1 and 0 <= gamma < tau = %d", s.tau)
	}
	return func(delta float64) float64 { return s.chi(delta, float64(m-1), gamma) }, nil
}

// OmegaBar returns (77), the reflection of ChiBar.
func (s *Subadditive) OmegaBar(m, gamma int) (func(delta float64) float64, error) {
	chi, err := s.ChiBar(m, gamma)
	if err != nil {
		return nil, err
	}
	return func(delta float64) float64 { return chi(-delta) }, nil
}

// chi walks the blocks (A_i, A_{i+1}] up to lastBlock, in which it stops at lastPiece.
func (s *Subadditive) chi(delta, lastBlock float64, lastPiece int) float64 {
	if delta < 0 {
		return math.NaN()
	}
	h := func(z float64) float64 { return s.g(-z) }
	tau, total := float64(s.tau), 0.0
	for i := 0; ; i++ {
		b, v := s.b[i], s.v[i]
		length, psi := b+tau*s.epsilon, h(b+v+s.epsilon)-h(b+v)
		passed := min(max(math.Ceil(delta/length)-1, 0), lastBlock-float64(i))
		isLast := i == len(s.b)-1
		if !isLast {
			passed = min(passed, 1)
		}
		delta -= passed * length
		total += passed * (tau*psi + h(b+v) - h(v)) // (81)
		if !isLast && passed == 1 {
			continue
		}
		piece := 0.0
		if delta > b && s.epsilon > 0 {
			piece = min(math.Ceil((delta-b)/s.epsilon), tau) - 1
		}
		if float64(i)+passed == lastBlock {
			piece = min(piece, float64(lastPiece))
		}
		return h(delta-piece*s.epsilon+v) + total + piece*psi - h(v)
	}
}
