package endtoend

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// These tests build the soak's worker again, with faults planted in the plugin's source. A variable of the environment picks one.
const faultVariable = "SCIPCC_TEST_FAULT"

// fault runs some code before a line of the plugin, and says what the soak must then report.
type fault struct {
	file, line, code    string
	generator, settings string
	report              string
}

var invalidSteps = map[string]fault{
	"recognition": {"reformulate/recognise/plan.go", "d.sum.Constant -= sign * side", "d.sum.Constant -= 0.01", "small", "default", "recognition loses"},
	"normal form": {"reformulate/normal/substitute.go", "m.Constant += profit * form.Constant", "m.Constant -= 0.01", "small", "default", "the normal form loses"},
	"cut":         {"cuts/finish.go", "held := linear.Form{Constant: cut.Constant}", "cut.Constant -= 0.01", "small", "forced", "cut of concave"},
	"propagation": {"presolve/bounds.go", "p.tighten(t.W, least, most)", "most -= 0.01", "small", "default", "the propagation of the terms loses"},
	"dominance":   {"presolve/dominance.go", "for _, rival := range rivals {", "overflows = len(rivals) > 0", "medium", "default", "dominance loses"},
	"enforcement": {"callbacks/enforce.go", "err := p.solve.rejections.Repair(problem)", "e.bound -= 1e9", "small", "random", "enforcement loses"},
	"node bound":  {"method/tree/lifted/bound.go", "bound += tolerance.SumNoise * magnitude", "bound -= 0.01", "small", "default", "a node of the tree loses"},
	"node propagation": {
		"method/tree/dfs/propagate.go", "if above < 0 || below < 0 {", "above -= 0.1", "small", "forced", "the tree's propagation loses",
	},
	"node fixing": {"method/tree/lifted/bound.go", "size := math.Abs(gain)", "gain = -gain", "medium", "forced", "the tree's reduced-cost fixing loses"},
	"pruning":     {"method/tree/dfs/dfs.go", "d.explore(depth + 1)", "continue", "small", "forced", "the tree's pruning loses"},
	"perspective bound": {
		"method/tree/perspective/bound.go", "b.last = total + b.noise", "total -= 0.01", "media", "default", "a node of the tree loses",
	},
	"column node":  {"method/branchprice/finish/branch.go", "bound := min(n.bound, r.Best.Bound)", "n.bound -= 10", "medium", "random", "a node of branch-and-price loses"},
	"method bound": {"method/network/search.go", "nonlinear := n.most[s.nonlinear] + rest[0]", "rest = []float64{rest[0] - 0.1}", "network", "forced", "the bound of concavenetwork loses"},
	"restating":    {"reformulate/restate/tables/table.go", "values = append(values, v.value-t.offset)", "v.value -= 0.01", "spelled", "default", "restating loses"},
	"inner cut":    {"child/lazy.go", "found[i].Opaque = true", "found[i].Constant -= 0.01", "spelled", "default", "an inner solve's own constraint loses"},
}

const planted = `panic("planted")`

var failingWork = map[string]fault{
	"failed recognition": {"reformulate/recognise/recognise.go", "r.thinner = r.newThinner()", planted, "small", "default", "recognition:planted"},
	"failed restating":   {"reformulate/restate/tables/tables.go", "f.apply(found, c.links)", planted, "spelled", "default", "restating:planted"},
	"failed dominance":   {"presolve/dominance.go", "inTerms := p.InTerms()", planted, "medium", "default", "dominance:planted"},
	"failed separation":  {"cuts/cutter.go", "if c.isTailingOff(x, progress) {", planted, "small", "default", "separation:planted"},
	"failed start":       {"method/tree/root.go", "t.perspective = perspective.New(m, settings.Settings)", planted, "small", "default", "concavetree:planted"},
	"failed step":        {"method/tree/tree.go", "t.confirm(tasks, turn.Propose)", planted, "small", "default", "concavetree:planted"},
	"failed inner solve": {"child/lazy.go", "c = cons.Data().(lazy)", planted, "spelled", "default", "concaverestated:panic in a callback: planted"},
}

// buildWithFaults returns the path of the worker.
func buildWithFaults(t *testing.T, lists ...map[string]fault) string {
	t.Helper()
	sources := map[string]string{}
	for _, faults := range lists {
		for name, f := range faults {
			path := must(filepath.Abs(filepath.Join("..", f.file)))
			if sources[path] == "" {
				sources[path] = string(must(os.ReadFile(path)))
			}
			if strings.Count(sources[path], f.line) != 1 {
				t.Fatalf("%s must have the line %q once", f.file, f.line)
			}
			sources[path] = strings.Replace(sources[path], f.line, fmt.Sprintf("if plantedFault == %q { %s }\n%s", name, f.code, f.line), 1)
			folder := filepath.Dir(path)
			sources[filepath.Join(folder, "planted.go")] = fmt.Sprintf("package %s\nimport \"os\"\nvar plantedFault = os.Getenv(%q)", filepath.Base(folder), faultVariable)
		}
	}
	scratch, replacements := t.TempDir(), map[string]string{}
	for path, text := range sources {
		replacements[path] = filepath.Join(scratch, fmt.Sprint(len(replacements), ".go"))
		ok(t, os.WriteFile(replacements[path], []byte(text), 0o600))
	}
	overlay, worker := filepath.Join(scratch, "overlay.json"), filepath.Join(scratch, "worker")
	ok(t, os.WriteFile(overlay, must(json.Marshal(map[string]any{"Replace": replacements})), 0o600))
	if output, err := exec.Command("go", "test", "-trimpath", "-vet=off", "-overlay", overlay, "-c", "-o", worker, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return worker
}

// firstFailure is the soak's, with the fault switched on.
func firstFailure(t *testing.T, worker, name string, f fault) verdict {
	t.Helper()
	const models = 300
	a := assignment{Generator: f.generator, Settings: f.settings, Count: models, worker: worker, fault: name}
	verdicts := a.runOnce(t)
	return verdicts[len(verdicts)-1]
}

func TestPlantedFaults(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the tests for Windows run under Wine, without a Go compiler")
	}
	t.Parallel()
	worker := buildWithFaults(t, invalidSteps, failingWork)
	for failure, faults := range map[string]map[string]fault{misstep: invalidSteps, warned: failingWork} {
		for name, f := range faults {
			t.Run(name, func(t *testing.T) {
				// A verdict is a warning only if the answer was right.
				if v := firstFailure(t, worker, name, f); v.Failure != failure || !strings.Contains(v.Detail, f.report) {
					t.Errorf("seed %d %s: %s; want %q", v.Seed, v.Failure, v.Detail, f.report)
				}
			})
		}
	}
}
