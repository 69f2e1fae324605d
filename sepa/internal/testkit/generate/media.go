package generate

import (
	"math"
	"math/rand/v2"
	"slices"
)

// These bowls are for z >= 0, and go on as lines below that.
var (
	LogBowl = Bowl{"logarithm", func(z Expr) Expr { return Times(-1, Call("log", Plus(z, 0.25))) }, func(z float64) (float64, float64) {
		inside := max(z, 0) + 0.25
		return -math.Log(inside) - min(z, 0)/inside, -1 / inside
	}}
	RootBowl = Bowl{"square root", func(z Expr) Expr { return Times(-1, Pow(z, 0.5)) }, func(z float64) (float64, float64) {
		const least = 1e-15
		root := math.Sqrt(max(z, least))
		return -root - min(z-least, 0)/(2*root), -1 / (2 * root)
	}}
)

func mediaTrial(seed uint64) Trial {
	s := &Sparse{Rng: rand.New(rand.NewPCG(seed, 26))}
	s.drawMedia()
	return s.trial()
}

// drawMedia spreads a budget over channels, a few of which reach each audience. Its terms can be
// lifted, but for those that break what that assumes: one sign, and a finite base.
func (s *Sparse) drawMedia() {
	f := Among(s.Rng, MissBowl, MissBowl, LogisticBowl, LogBowl, RootBowl)
	s.features = append(s.features, f.Name)
	s.Spelling = s.oneOf("big M", "big M", "indicator", "SOS1", "cardinality", "semi-continuous")
	least := 0.0
	if s.Spelling == "semi-continuous" || s.Spelling == "big M" && s.has("least spend", 0.5) {
		least = 0.5
	}
	s.drawAmounts(6+s.Rng.IntN(3), least, Among(s.Rng, 2.0, 2, 8))
	takesAnySign := f.Name == MissBowl.Name || f.Name == LogisticBowl.Name
	if s.has("unswitched amount", 0.3) {
		s.Amounts = append(s.Amounts, Amount{Lower: 0, Upper: 1, Gate: -1})
	}
	if takesAnySign && s.Spelling == "big M" && s.has("two-sided amount", 0.2) {
		s.Amounts[2].Lower = -1
	}
	for range 6 + s.Rng.IntN(6) {
		s.Loss.Terms = append(s.Loss.Terms, s.DrawAudience(f, takesAnySign))
	}
	s.drawOwnTerms()
	s.drawSwitchRules()
	ones := slices.Repeat([]float64{1}, len(s.Amounts))
	s.Rows = append(s.Rows, MixedRow{OnAmounts: ones, Limit: s.Between(1.5, 6)})
	switch s.oneOf("reach", "reach", "least spend for a reach", "floor beside the reach") {
	case "least spend for a reach":
		s.addCapAt(s.Loss, s.Between(0.1, 0.3))
		s.Loss = convex{slopes: ones}
	case "floor beside the reach":
		s.addCapAt(convex{Terms: s.Loss.Terms[:3]}, s.Between(0.2, 0.5))
		s.Loss.Terms = s.Loss.Terms[2:]
	}
	s.WriteAmounts()
	s.WriteLoss(s.AddColumn(-Inf, Inf, 1))
}

// DrawAudience draws a term of f on two to four amounts.
func (s *Sparse) DrawAudience(f Bowl, takesAnySign bool) BowlTerm {
	t := BowlTerm{Bowl: f, Weight: s.Between(0.5, 3), Coefs: make([]float64, len(s.Amounts))}
	channels := s.Rng.Perm(len(s.Amounts))[:2+s.Rng.IntN(3)]
	for _, i := range channels {
		t.Coefs[i] = float64(1+s.Rng.IntN(8)) / 8
	}
	if takesAnySign && s.has("backlash", 0.1) {
		t.Coefs[channels[0]] /= -4
	}
	if f.Name == LogisticBowl.Name {
		t.Coefs = ScaledBy(-1, t.Coefs)
		t.Shift = s.Rng.Float64()
	}
	return t
}

// addCapAt holds the function to its value where every amount is at a level.
func (s *Sparse) addCapAt(f convex, level float64) {
	n := len(s.Amounts)
	f.constant -= f.at(slices.Repeat([]float64{level}, n), make([]float64, n))
	s.caps = append(s.caps, f)
}
