package compare

import (
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
	"github.com/scipcc/scipcc/scipgo"
)

func TestTheTimeToAGoodPlanIsReadFromTheTrace(t *testing.T) {
	none := solve.Number(math.NaN())
	for _, sense := range []solve.Number{1, -1} {
		run := func(setting string, trace ...[3]solve.Number) Record {
			result := solve.Result{Status: scipgo.TimeLimit, Maximize: sense > 0, DualBound: none, SolveTime: 60}
			for _, sample := range trace {
				result.Objective = sense * sample[1]
				result.Trace = append(result.Trace, [3]solve.Number{sample[0], result.Objective, none})
			}
			return Record{Cell: "model", Setting: setting, TimeLimit: 60, Result: result}
		}
		report := NewReport([]Record{
			run("quick", [3]solve.Number{1, none}, [3]solve.Number{2, 995}, [3]solve.Number{3, 999.5}, [3]solve.Number{9, 1000}),
			run("slow", [3]solve.Number{5, 900}, [3]solve.Number{40, 991}),
		}, 1e-6)
		want := [][]string{{"model", "quick", "1 of 1", "2.00", "1 of 1", "3.00"}, {"model", "slow", "1 of 1", "40.00", "0 of 1", "60.00"}}
		if got := report.goodPlanTable(shown).Rows; !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("with the sense %v the rows are %v", sense, got)
		}
	}
}
