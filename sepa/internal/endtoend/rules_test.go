package endtoend

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
)

const ruledModels = 150

func TestRulesAreObeyedWhateverTheirNamesAndFlags(t *testing.T) {
	const treeOff, hullOff = "relaxing/concavetree/freq=-1", "relaxing/concavehull/freq=-1"
	for name, c := range map[string]struct {
		options []string
		methods []string // that must have run on some model
	}{
		"default":        {nil, []string{"concavetree", "concaverestated"}},
		"hull":           {[]string{treeOff}, []string{"concavehull"}},
		"branch-and-cut": {[]string{treeOff, hullOff, "constraints/concave/restate=FALSE"}, nil},
		"no presolving":  {[]string{"presolving/maxrounds=0"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			hasRun := map[string]bool{}
			for seed := range uint64(ruledModels) {
				m := drawRuled(seed, "shared", "blocks", "ratio")
				if m.shape == "ratio" && name == "branch-and-cut" { // which would have no term
					continue
				}
				for method := range m.requireOptimum(t, seed, c.options).Methods {
					hasRun[method] = true
				}
			}
			for _, method := range c.methods {
				if !hasRun[method] {
					t.Errorf("%s never ran, but only %v", method, hasRun)
				}
			}
		})
	}
}

func (m *ruled) requireOptimum(t *testing.T, seed uint64, options []string) sepa.Course {
	t.Helper()
	s, _ := newSCIP(t, options...)
	defer s.Free()
	planVars := m.load(t, s)
	ok(t, s.Solve(context.Background()))
	plans, _ := m.plans()
	best, isFound := s.BestSol()
	if !isFound || s.Status() != scipgo.Optimal {
		t.Fatalf("seed %d: %v\n%v", seed, s.Status(), m)
	}
	if plan := planOf(s, planVars, best); !isWorth(s.Objective(best), m.worth(plans[0])) || !isWorth(s.Objective(best), m.worth(plan)) {
		t.Errorf("seed %d: %v at %v, want %v at %v\n%v", seed, plan, s.Objective(best), plans[0], m.worth(plans[0]), m)
	}
	course := sepa.CourseOf(s)
	ok(t, s.FreeTransform())
	if unchecked := len(s.OnlyEnforced()); unchecked != len(m.unchecked) {
		t.Errorf("seed %d: the user's model has %d unchecked constraints, want %d", seed, unchecked, len(m.unchecked))
	}
	return course
}

func TestTheBestPlansUnderRulesAgreeWithEnumeration(t *testing.T) {
	t.Parallel()
	for seed := range uint64(ruledModels) {
		m := drawRuled(seed, "shared", "blocks", "ratio", "shared", "linear")
		s, _ := newSCIP(t)
		planVars := m.load(t, s)
		plans, count := m.plans()
		k := 1 + m.rng.IntN(9)
		if m.rng.IntN(3) == 0 { // the limit lies just above some plan
			limit := m.worth(plans[m.rng.IntN(min(count, k))]) + 1e-4
			ok(t, s.SetObjectiveLimit(limit))
			count = slices.IndexFunc(plans, func(plan []int) bool { return m.worth(plan) < limit })
		}
		solutions, status, err := sepa.BestSolutions(context.Background(), s, k)
		if err != nil || !status.IsFinal() || len(solutions) != min(k, count) {
			t.Fatalf("seed %d: %v with %d plans, want %d (%v)\n%v", seed, status, len(solutions), min(k, count), err, m)
		}
		isListed := map[string]bool{}
		for rank, solution := range solutions {
			plan := planIn(s, planVars, solution.Values)
			if isListed[fmt.Sprint(plan)] || !isWorth(solution.Objective, m.worth(plan)) || !isWorth(solution.Objective, m.worth(plans[rank])) {
				t.Errorf("seed %d: plan %d is %v at %v, want a new one at %v\n%v", seed, rank, plan, solution.Objective, m.worth(plans[rank]), m)
			}
			isListed[fmt.Sprint(plan)] = true
		}
		if s.IsTransformed() || len(s.OnlyEnforced()) != len(m.unchecked) {
			t.Errorf("seed %d: the user's model has changed", seed)
		}
		ok(t, s.Free())
	}
}

// No start is feasible as it stands, since it leaves a variable at zero that cannot be.
func TestAStartIsCompletedJustIfItObeysTheRules(t *testing.T) {
	t.Parallel()
	for seed := range uint64(ruledModels) {
		m := drawRuled(seed, "shared", "blocks", "ratio")
		plans, feasible := m.plans()
		plan := plans[m.rng.IntN(feasible)]
		if seed%4 == 0 {
			plan = plans[m.rng.IntN(len(plans))]
		}
		s, _ := newSCIP(t, "heuristics/trivial/freq=-1", "presolving/maxrounds=0")
		planVars := m.load(t, s)
		values := make([]float64, len(plan))
		for i, value := range plan {
			values[i] = float64(value)
		}
		ok(t, s.AddStart(planVars, values))
		ok(t, s.Presolve(context.Background()))
		objective := math.Inf(-1)
		for _, sol := range s.Solutions() {
			if slices.Equal(planOf(s, planVars, sol), plan) {
				objective = max(objective, s.Objective(sol))
			}
		}
		if want := m.worth(plan); objective != want && !isWorth(objective, want) {
			t.Errorf("seed %d: the start %v is worth %v, want %v\n%v", seed, plan, objective, want, m)
		}
		ok(t, s.Free())
	}
}

func TestRulesWithoutATermAreLeftToSCIP(t *testing.T) {
	t.Parallel()
	for seed := range uint64(ruledModels / 4) {
		var runs [2]string
		for i := range runs {
			s := must(scipgo.New())
			s.SetQuiet(true)
			if i == 1 {
				must(sepa.Include(s))
			}
			ok(t, s.SetParam("presolving/maxrounds", fmt.Sprint(-int(seed%2))))
			drawRuled(seed, "linear").load(t, s)
			ok(t, s.Presolve(context.Background()))
			unchecked := len(s.OnlyEnforced())
			ok(t, s.Solve(context.Background()))
			runs[i] = fmt.Sprint(unchecked, s.Status(), s.Progress().Primal, s.Nodes(), len(s.Solutions()))
			ok(t, s.Free())
		}
		if runs[0] != runs[1] {
			t.Errorf("seed %d: %s with the plugin, and %s without", seed, runs[1], runs[0])
		}
	}
}
