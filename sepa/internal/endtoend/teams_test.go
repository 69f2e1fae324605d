package endtoend

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
	"gonum.org/v1/gonum/floats"
)

// evenTeams puts people into teams of equal size, and minimises the squared distances of their totals in each skill from the mean.
// The skills are drawn so that one split has totals within one of each other, which no split can beat.
func evenTeams(teams, size, skills int) (p *generate.Problem, optimum float64) {
	rng := rand.New(rand.NewPCG(1, 65))
	people := teams * size
	p = &generate.Problem{Variables: generate.Integers(1, make([]float64, people*teams)...)}
	for person := range people {
		var once []float64
		for team := range teams {
			once = generate.With(once, team*people+person, 1)
		}
		p.Relations = append(p.Relations, generate.Relation{LHS: 1, RHS: 1, Linear: once})
	}
	sumOf := func(team int, scores []float64) []float64 { return append(make([]float64, team*people), scores...) }
	for team := range teams {
		members := sumOf(team, slices.Repeat([]float64{1}, people))
		p.Relations = append(p.Relations, generate.Relation{LHS: float64(size), RHS: float64(size), Linear: members})
	}
	var squares []generate.Expr
	for skill := range skills {
		scores := drawEvenScores(rng, teams, size, 1+skill)
		mean := floats.Sum(scores) / float64(teams)
		for team := range teams {
			squares = append(squares, generate.Pow(generate.Affine(sumOf(team, scores), 1, -mean), 2))
		}
		fraction := mean - math.Floor(mean)
		optimum += float64(teams) * fraction * (1 - fraction)
	}
	p.Variables = append(p.Variables, generate.Variable{Upper: generate.Inf, Objective: 1})
	p.Relations = append(p.Relations, generate.Relation{LHS: -generate.Inf, Linear: generate.Unit(people*teams, -1), Nonlinear: new(generate.Add(squares...))})
	return p, optimum
}

// drawEvenScores gives each run of that many people the same total, but one more to the first few.
func drawEvenScores(rng *rand.Rand, teams, size, few int) (scores []float64) {
	for team := range teams {
		left := 5*size + min(1, max(0, few-team))
		for place := range size {
			score := 2 + rng.IntN(7)
			if place == size-1 {
				score = left
			}
			left -= score
			scores = append(scores, float64(score))
		}
	}
	return scores
}

func TestAlikeTeamsKeepTheHullsTurnUntilItsPricingIsExact(t *testing.T) {
	t.Parallel()
	p, optimum := evenTeams(5, 6, 3)
	o := solveText(t, p.Cip(), "limits/totalnodes=50")
	o.requireBy(t, "concavehull", optimum)
}
