package sepa_test

import (
	"math"
	"math/rand/v2"
	"slices"
)

// These bowls are for z >= 0, and go on as lines below that.
var (
	logBowl = bowl{"logarithm", func(z expr) expr { return times(-1, call("log", plus(z, 0.25))) }, func(z float64) (float64, float64) {
		inside := max(z, 0) + 0.25
		return -math.Log(inside) - min(z, 0)/inside, -1 / inside
	}}
	rootBowl = bowl{"square root", func(z expr) expr { return times(-1, pow(z, 0.5)) }, func(z float64) (float64, float64) {
		const least = 1e-15
		root := math.Sqrt(max(z, least))
		return -root - min(z-least, 0)/(2*root), -1 / (2 * root)
	}}
)

func mediaTrial(seed uint64) trial {
	s := &sparse{rng: rand.New(rand.NewPCG(seed, 26))}
	s.drawMedia()
	return s.trial()
}

// drawMedia spreads a budget over channels, a few of which reach each audience. Its terms can be
// lifted, but for those that break what that assumes: one sign, and a finite base.
func (s *sparse) drawMedia() {
	f := among(s.rng, missBowl, missBowl, logisticBowl, logBowl, rootBowl)
	s.features = append(s.features, f.name)
	s.spelling = s.oneOf("big M", "big M", "indicator", "SOS1", "cardinality", "semi-continuous")
	least := 0.0
	if s.spelling == "semi-continuous" || s.spelling == "big M" && s.has("least spend", 0.5) {
		least = 0.5
	}
	s.drawAmounts(6+s.rng.IntN(3), least, among(s.rng, 2.0, 2, 8))
	takesAnySign := f.name == missBowl.name || f.name == logisticBowl.name
	if s.has("unswitched amount", 0.3) {
		s.amounts = append(s.amounts, amount{lower: 0, upper: 1, gate: -1})
	}
	if takesAnySign && s.spelling == "big M" && s.has("two-sided amount", 0.2) {
		s.amounts[2].lower = -1
	}
	for range 6 + s.rng.IntN(6) {
		s.loss.terms = append(s.loss.terms, s.drawAudience(f, takesAnySign))
	}
	s.drawOwnTerms()
	s.drawSwitchRules()
	ones := slices.Repeat([]float64{1}, len(s.amounts))
	s.rows = append(s.rows, mixedRow{onAmounts: ones, limit: s.between(1.5, 6)})
	switch s.oneOf("reach", "reach", "least spend for a reach", "floor beside the reach") {
	case "least spend for a reach":
		s.addCapAt(s.loss, s.between(0.1, 0.3))
		s.loss = convex{slopes: ones}
	case "floor beside the reach":
		s.addCapAt(convex{terms: s.loss.terms[:3]}, s.between(0.2, 0.5))
		s.loss.terms = s.loss.terms[2:]
	}
	s.writeAmounts()
	s.writeLoss(s.addColumn(-inf, inf, 1))
}

func (s *sparse) drawAudience(f bowl, takesAnySign bool) bowlTerm {
	t := bowlTerm{bowl: f, weight: s.between(0.5, 3), coefs: make([]float64, len(s.amounts))}
	channels := s.rng.Perm(len(s.amounts))[:2+s.rng.IntN(3)]
	for _, i := range channels {
		t.coefs[i] = float64(1+s.rng.IntN(8)) / 8
	}
	if takesAnySign && s.has("backlash", 0.1) {
		t.coefs[channels[0]] /= -4
	}
	if f.name == logisticBowl.name {
		t.coefs = scaledBy(-1, t.coefs)
		t.shift = s.rng.Float64()
	}
	return t
}

// addCapAt holds the function to its value where every amount is at a level.
func (s *sparse) addCapAt(f convex, level float64) {
	n := len(s.amounts)
	f.constant -= f.at(slices.Repeat([]float64{level}, n), make([]float64, n))
	s.caps = append(s.caps, f)
}
