package generate

import (
	"math"
	"math/rand/v2"
	"slices"
)

// textbook is a model in one of the spellings that hide its terms: linear rows, a quadratic, cones or a recursion.
// Its decisions are its first columns, and worth gives the objective at them without a solver.
type textbook struct {
	Problem
	rng       *rand.Rand
	features  []string
	decisions int
	rules     []Relation // on the decisions alone
	worth     func(x []float64) float64
}

func textbookTrial(seed uint64) Trial {
	b := &textbook{rng: rand.New(rand.NewPCG(seed, 28))}
	b.Maximize = true
	draw := Among(b.rng, b.drawCovering, b.drawCovering, b.drawLadders, b.drawNearest, b.drawQuadratic, b.drawCones, b.drawRecursion, b.drawFlights)
	draw()
	b.Relations = append(b.Relations, b.rules...)
	worth := func(x []float64) float64 {
		if !allHold(b.rules, x) {
			return -Inf
		}
		total := b.worth(x)
		for i, value := range x[:b.decisions] {
			total += b.Variables[i].Objective * value
		}
		return total
	}
	optimum, best := MaximumOver(PointsOf(b.Variables[:b.decisions]), worth)
	size := 1.0
	if optimum > -Inf {
		size += math.Abs(optimum)
	}
	return Trial{
		Text: b.Cip(), Features: b.features, IsMaximised: true, Optimum: optimum, Best: best, Tolerance: 1e-6 * size, Credit: 1e-4 * size,
		Integers: b.decisions, IsFeasible: func(x []float64) bool { return worth(x) > -Inf }, Nodes: 20_000, Seconds: 10,
	}
}

func allHold(rows []Relation, x []float64) bool {
	const roundOff = 1e-9
	return !slices.ContainsFunc(rows, func(row Relation) bool {
		activity := dotOf(row.Linear, x)
		return activity < row.LHS-roundOff || activity > row.RHS+roundOff
	})
}

func dotOf(coefs, x []float64) (total float64) {
	for column, coef := range coefs {
		if coef != 0 {
			total += coef * x[column]
		}
	}
	return total
}

func (b *textbook) has(feature string, chance float64) bool {
	if b.rng.Float64() >= chance {
		return false
	}
	b.features = append(b.features, feature)
	return true
}

func (b *textbook) oneOf(features ...string) string {
	b.features = append(b.features, Among(b.rng, features...))
	return b.features[len(b.features)-1]
}

func (b *textbook) eighths(lo, hi int) float64 { return float64(lo+b.rng.IntN(hi-lo+1)) / 8 }

func (b *textbook) addColumn(v Variable) int {
	b.Variables = append(b.Variables, v)
	return len(b.Variables) - 1
}

// drawDecisions gives a few of them a cost, and leaves a share of their total for a budget.
func (b *textbook) drawDecisions(count int, upper, share float64) {
	var prices []float64
	total, isEven := 0.0, b.has("cardinality", 0.5)
	for range count {
		b.addColumn(Variable{Upper: upper, Integer: true, Objective: -b.eighths(0, 3) * float64(b.rng.IntN(2))})
		prices = append(prices, 1)
		if !isEven {
			prices[len(prices)-1] = b.eighths(4, 16)
		}
		total += upper * prices[len(prices)-1]
	}
	b.decisions = count
	b.rules = append(b.rules, Relation{LHS: -Inf, Linear: prices, RHS: math.Ceil(share * total)})
}

// entries is a dense row from pairs of a column and its coefficient.
func entries(pairs ...float64) (coefs []float64) {
	for k := 0; k < len(pairs); k += 2 {
		coefs = withEntry(coefs, int(pairs[k]), pairs[k+1])
	}
	return coefs
}

func withEntry(coefs []float64, column int, coef float64) []float64 {
	coefs = append(slices.Clone(coefs), make([]float64, max(0, column+1-len(coefs)))...)
	coefs[column] += coef
	return coefs
}

// someDecisions has coefficients on that many of them.
func (b *textbook) someDecisions(count int, coef func() float64) (coefs []float64) {
	for _, column := range b.rng.Perm(b.decisions)[:count] {
		coefs = withEntry(coefs, column, coef())
	}
	return coefs
}
