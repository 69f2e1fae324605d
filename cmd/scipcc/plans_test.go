package main

import (
	"math"
	"slices"
	"strings"
	"testing"
)

const planModel = `STATISTICS
  Problem name     : plans
OBJECTIVE
  Sense            : minimize
VARIABLES
  [integer] <x>: obj=0.1, original bounds=[0,5]
  [integer] <y>: obj=0.2, original bounds=[0,5]
  [continuous] <loss>: obj=1, original bounds=[0.001,+inf]
CONSTRAINTS
  [nonlinear] <risk>: 9*exp(-0.3*<x>-0.7*<y>) -<loss> <= 0;
END
`

func costOf(x, y float64) float64 { return 0.1*x + 0.2*y + 9*math.Exp(-0.3*x-0.7*y) }

func TestTheBestPlansAreListed(t *testing.T) {
	u := newUser(t)
	u.write("plans.cip", planModel)
	var costs []float64
	for code := range 36 {
		costs = append(costs, costOf(float64(code/6), float64(code%6)))
	}
	slices.Sort(costs)
	ranking := u.solve("--best 50 plans.cip").Ranking
	if ranking.Ending != "optimal" || len(ranking.Solutions) != len(costs) {
		t.Fatalf("%d plans, and %v", len(ranking.Solutions), ranking.Ending)
	}
	for rank, plan := range ranking.Solutions {
		if math.Abs(float64(plan.Objective)-costs[rank])+math.Abs(costOf(plan.Solution["x"], plan.Solution["y"])-costs[rank]) > 1e-6 {
			t.Errorf("plan %d is %v, want the cost %v", rank, plan, costs[rank])
		}
	}
	u.contains(u.succeed("--best 2 plans.cip"), "\nsolution 2\nobjective value:")
}

func TestAStartWithTheIntegersAloneIsCompleted(t *testing.T) {
	u := newUser(t)
	u.write("plans.cip", planModel)
	u.write("start.sol", "x 2\ny 3\n")
	result := u.solve("--start start.sol --set limits/solutions=1 plans.cip")
	if math.Abs(float64(result.Objective)-costOf(2, 3)) > 1e-6 {
		t.Errorf("the first solution is %v, want the cost %v", result.Solution, costOf(2, 3))
	}
}

func TestReadySettingsStack(t *testing.T) {
	u := newUser(t)
	statistics := u.succeed("--statistics -s paper-two-phase+no-general-cuts model.cip")
	u.contains(statistics, "optimal solution found")
	for line := range strings.Lines(statistics) {
		if fields := strings.Fields(line); len(fields) > 4 && fields[0] == "gomory" && fields[4] != "0" {
			t.Errorf("a general separator ran: %s", line)
		}
	}
	cuts := u.solve("-s paper-two-phase+no-general-cuts model.cip").Cuts
	if cuts.TwoPhase1+cuts.TwoPhase2 == 0 || cuts.SinglePhase+cuts.Hull > 0 {
		t.Errorf("the cuts are %+v", cuts)
	}
}

func TestLinesMayEndInSpacesAndNamesInAReturn(t *testing.T) {
	u := newUser(t)
	u.write("plans.cip", strings.ReplaceAll(planModel, "\n", " \n"))
	u.succeed("--write plans.nl plans.cip")
	u.write("plans.col", strings.ReplaceAll(u.read("plans.col"), "\n", "\r\n"))
	if solution := u.solve("plans.nl").Solution; solution["y"] == 0 {
		t.Errorf("the solution is %v", solution)
	}
}
