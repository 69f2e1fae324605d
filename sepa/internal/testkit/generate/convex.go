package generate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Bowl is a convex function of one number, with the slope that the oracle needs.
type Bowl struct {
	Name    string
	written func(z Expr) Expr
	at      func(z float64) (value, slope float64)
}

// The losses that regression uses.
var (
	SquareBowl   = powerBowl(2)
	LogisticBowl = Bowl{"logistic", func(z Expr) Expr { return Call("log", Plus(Call("exp", z), 1)) }, func(z float64) (float64, float64) {
		return max(z, 0) + math.Log1p(math.Exp(-math.Abs(z))), 1 / (1 + math.Exp(-z))
	}}
	poissonBowl = Bowl{"Poisson", func(z Expr) Expr { return Add(Call("exp", z), Times(-2, z)) }, func(z float64) (float64, float64) {
		return math.Exp(z) - 2*z, math.Exp(z) - 2
	}}
	MissBowl = Bowl{"miss", func(z Expr) Expr { return Call("exp", Times(-1, z)) }, func(z float64) (float64, float64) {
		return math.Exp(-z), -math.Exp(-z)
	}}
	absBowl = Bowl{"abs", func(z Expr) Expr { return Call("abs", z) }, func(z float64) (float64, float64) {
		return math.Abs(z), math.Copysign(1, z)
	}}
)

// powerBowl is for z >= 0 unless the power is 2.
func powerBowl(power float64) Bowl {
	return Bowl{"power", func(z Expr) Expr { return Pow(z, power) }, func(z float64) (float64, float64) {
		return math.Pow(math.Abs(z), power), power * math.Copysign(math.Pow(math.Abs(z), power-1), z)
	}}
}

// BowlTerm is weight * bowl(coefs'u + shift).
type BowlTerm struct {
	Bowl
	Weight, Shift float64
	Coefs         []float64
}

// convex is slopes'u + constant + its terms.
type convex struct {
	Terms    []BowlTerm
	slopes   []float64
	constant float64
}

func (f convex) at(u, gradient []float64) float64 {
	clear(gradient)
	copy(gradient, f.slopes)
	total := f.constant + Dot(f.slopes, u)
	for _, t := range f.Terms {
		value, slope := t.at(Dot(t.Coefs, u) + t.Shift)
		total += t.Weight * value
		floats.AddScaled(gradient[:len(t.Coefs)], t.Weight*slope, t.Coefs)
	}
	return total
}

// convexProgram minimises over a finite box, where the limits are at most zero and the equations, which are linear, zero.
type convexProgram struct {
	objective         convex
	limits, equations []convex
	lower, upper      []float64
}

// minimum is by the ellipsoid method, which shares nothing with the plugin and needs no curvature. It is
// +Inf if there is no point, and may be anything above the cutoff if there is none below that.
func (p convexProgram) minimum(cutoff float64) float64 {
	const rounds, precision = 20_000, 1e-10
	u, axes := p.enclosure()
	best, gradient := Inf, make([]float64, len(u))
	for range rounds {
		excess, isLimit := p.worstLimit(u, gradient)
		if !isLimit {
			value := p.objective.at(u, gradient)
			best = min(best, value)
			excess = value - min(best, cutoff)
		}
		along := make([]float64, len(axes))
		for k, axis := range axes {
			along[k] = floats.Dot(axis, gradient)
		}
		reach := floats.Norm(along, 2)
		if reach <= excess || !isLimit && reach <= precision*max(1, math.Abs(best)) {
			return best
		}
		floats.Scale(1/reach, along)
		halve(u, axes, along)
	}
	panic("the oracle does not converge")
}

// enclosure is a centre and the axes of a ball around the box, within the equations.
func (p convexProgram) enclosure() (centre []float64, axes [][]float64) {
	n := len(p.lower)
	equations := append([]convex{{}}, p.equations...)
	centre = make([]float64, n)
	for i := range n {
		centre[i] = (p.lower[i] + p.upper[i]) / 2
		if p.lower[i] == p.upper[i] {
			equations = append(equations, convex{slopes: Unit(i, 1), constant: -centre[i]})
		}
	}
	matrix, misses := mat.NewDense(len(equations), n, nil), mat.NewVecDense(len(equations), nil)
	for k, e := range equations {
		misses.SetVec(k, -e.at(centre, matrix.RawRowView(k)))
	}
	var svd mat.SVD
	var move mat.VecDense
	var directions mat.Dense
	svd.Factorize(matrix, mat.SVDFull)
	rank := svd.Rank(1e-12)
	if rank > 0 {
		svd.SolveVecTo(&move, misses, rank)
		floats.Add(centre, move.RawVector().Data)
	}
	svd.VTo(&directions)
	for k := rank; k < n; k++ {
		axes = append(axes, ScaledBy(floats.Distance(p.lower, p.upper, 2), mat.Col(nil, k, &directions)))
	}
	return centre, axes
}

// worstLimit finds a bound, a limit or an equation that the point breaks, and leaves its gradient.
func (p convexProgram) worstLimit(u, gradient []float64) (excess float64, isBroken bool) {
	const allowed = 1e-9
	for i, value := range u {
		if excess = max(p.lower[i]-value, value-p.upper[i]) - allowed; excess > 0 {
			clear(gradient)
			gradient[i] = math.Copysign(1, value-p.lower[i])
			return excess, true
		}
	}
	for _, limit := range p.limits {
		if excess = limit.at(u, gradient) - allowed; excess > 0 {
			return excess, true
		}
	}
	for _, equation := range p.equations {
		if excess = math.Abs(equation.at(u, gradient)) - 100*allowed; excess > 0 {
			return Inf, true
		}
	}
	return 0, false
}

// halve moves the ellipsoid to the least one around its half against a direction, which is of length 1 in its axes.
func halve(centre []float64, axes [][]float64, direction []float64) {
	n := float64(len(axes))
	step := make([]float64, len(centre))
	for k, axis := range axes {
		floats.AddScaled(step, direction[k], axis)
	}
	floats.AddScaled(centre, -1/(n+1), step)
	across := n / math.Sqrt(max(1, n*n-1))
	for k, axis := range axes {
		floats.Scale(across, axis)
		floats.AddScaled(axis, (n/(n+1)-across)*direction[k], step)
	}
}
