package bridge

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
)

// SCIP lets an integer variable and a nonlinear constraint each be off by its tolerance. Under a large cost, or beside
// a pole, a point can gain far more than that in the objective. This file finds what such a point is really worth.

// keptConstraints are the user's nonlinear constraints that stay with SCIP.
type keptConstraints struct {
	conss []scipgo.Cons // of the problem as it was read
	// dearest has for each constraint the index of its continuous variable with the largest cost, or -1.
	dearest []int32
	columns scipgo.Columns // of the user's variables
}

// keep notes the constraints of the working problem that are not taken over.
func (conn *Connection) keep(conss []scipgo.Cons) (err error) {
	s := conn.SCIP
	conn.kept = keptConstraints{}
	if len(conss) == 0 {
		return nil
	}
	k := keptConstraints{columns: s.Columns(s.OriginalVars())}
	if k.conss, err = s.OriginalsOf(conss); err != nil {
		return err
	}
	for _, cons := range k.conss {
		indices, _, err := s.ConsIndices(cons)
		if err != nil {
			return err
		}
		k.dearest = append(k.dearest, k.dearestOf(indices))
	}
	conn.kept = k
	return nil
}

// ForgetKept must be called when a new solve starts, since the user may have changed the problem.
func (conn *Connection) ForgetKept() { conn.kept = keptConstraints{} }

func (k *keptConstraints) dearestOf(indices []int32) (dearest int32) {
	dearest = -1
	largestCost := 0.0
	for _, index := range indices {
		if cost := math.Abs(k.columns.Objective[index]); cost > largestCost && !k.columns.Integral[index] {
			dearest = index
			largestCost = cost
		}
	}
	return dearest
}

// Objection is why a point is turned down.
type Objection struct {
	// IsGross says that with whole numbers the point is far from satisfying a constraint, so its value says nothing.
	IsGross bool
	// Mended is a solution in the user's variables that can take the point's place, or nil.
	Mended []float64
	// IsAsGood says that the mended point falls short only by what SCIP's tolerance is worth.
	IsAsGood bool
}

// objectionTo is nil if the point holds in the user's problem, and its objective is the true one to a few times SCIP's tolerance.
func (k *keptConstraints) objectionTo(s *scipgo.SCIP, sol scipgo.Sol) (*Objection, error) {
	holds, err := s.HoldsInOriginal(sol)
	if err != nil {
		return nil, err
	}
	objection, err := k.examine(s, sol, holds)
	// If nothing as good can be offered for a point that only claims too much, SCIP's standard has to do.
	if err != nil || holds && !objection.IsGross && !objection.IsAsGood {
		return nil, err
	}
	return &objection, nil
}

// examine evaluates the constraints with the integers rounded, and mends the point if anything is wrong with it.
func (k *keptConstraints) examine(s *scipgo.SCIP, sol scipgo.Sol, holds bool) (objection Objection, err error) {
	const gross, noticeable = 1000, 3 // times SCIP's tolerance
	if len(k.conss) == 0 {
		return objection, nil
	}
	x, err := k.rounded(s, sol)
	if err != nil {
		return objection, err
	}
	excesses, err := s.Excesses(k.conss, s.OriginalVars(), x)
	if err != nil {
		return objection, err
	}
	gain := 0.0 // in the objective, from the constraints' tolerance
	for i, excess := range excesses {
		objection.IsGross = objection.IsGross || !(math.Abs(excess) <= gross*s.Feastol())
		if index := k.dearest[i]; index >= 0 {
			gain += min(math.Abs(excess), s.Feastol()) * math.Abs(k.columns.Objective[index])
		}
	}
	resolution := tolerance.Slack(s.Feastol(), s.Objective(sol))
	if holds && !objection.IsGross && gain <= noticeable*resolution {
		return objection, nil
	}
	objection.Mended, err = k.mended(s, x, excesses)
	if objection.Mended != nil {
		loss := math.Abs(floats.Dot(k.columns.Objective, objection.Mended) - floats.Dot(k.columns.Objective, x))
		objection.IsAsGood = !objection.IsGross && loss <= resolution+2*gain
	}
	return objection, err
}

func (k *keptConstraints) rounded(s *scipgo.SCIP, sol scipgo.Sol) ([]float64, error) {
	x := make([]float64, len(k.columns.Integral))
	err := s.Values(sol, s.OriginalVars(), x)
	for i, isIntegral := range k.columns.Integral {
		if isIntegral {
			x[i] = math.Round(x[i])
		}
	}
	return x, err
}

// mended moves the dearest variable of each violated constraint by one secant step, which is exact if the constraint is linear
// in it. It is nil if the result is no solution.
func (k *keptConstraints) mended(s *scipgo.SCIP, x, excesses []float64) ([]float64, error) {
	vars := s.OriginalVars()
	// A step that improves the objective leads further out, where the excess still tells the slope.
	probe := slices.Clone(x)
	for i, index := range k.dearest {
		if index >= 0 && excesses[i] != 0 {
			probe[index] = x[index] + tolerance.Slack(tolerance.DifferenceStep, x[index])*k.betterSide(s, index)
		}
	}
	farther, err := s.Excesses(k.conss, vars, probe)
	if err != nil {
		return nil, err
	}
	exact := slices.Clone(x)
	for i, index := range k.dearest {
		if index < 0 || excesses[i] == 0 || !(farther[i]/excesses[i] > 1) {
			continue
		}
		back := (x[index] - probe[index]) * excesses[i] / (farther[i] - excesses[i])
		back += math.Copysign(tolerance.Margin(math.Abs(x[index])), back)
		if math.Abs(back) > math.Abs(exact[index]-x[index]) {
			exact[index] = x[index] + back
		}
	}
	if holds, err := s.OriginalPointHolds(vars, exact); !holds || slices.Equal(exact, x) {
		return nil, err
	}
	return exact, nil
}

// betterSide is 1 if the objective gains as the variable rises, and else -1.
func (k *keptConstraints) betterSide(s *scipgo.SCIP, index int32) float64 {
	if (k.columns.Objective[index] > 0) == s.Maximizes() {
		return 1
	}
	return -1
}
