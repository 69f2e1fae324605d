package endtoend

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

var (
	underValgrind = flag.Bool("valgrind", false, "run the solves of the soak under valgrind")
	storeFolder   = flag.String("store", "", "folder for the models on which the soak fails, or SCIP alone does")
)

// The solves run in a second process, so that a crash is one counted failure, and so that anything printed shows.
const workerVariable = "SCIPCC_TEST_ASSIGNMENT"

const verdictsSuffix = ".jsonl"

// scipsOwnComplaint is SoPlex's answer when SCIP lowers a tolerance for a nonlinear constraint of its own.
var scipsOwnComplaint = regexp.MustCompile(`Cannot set \w+ tolerance.*\n`)

func TestMain(m *testing.M) {
	if text := os.Getenv(workerVariable); text != "" {
		work(text)
		return
	}
	m.Run()
}

func work(text string) {
	var a assignment
	if err := json.Unmarshal([]byte(text), &a); err != nil {
		panic(err)
	}
	verdicts := json.NewEncoder(must(os.Create(os.Getenv(workerVariable+"_OUTPUT") + verdictsSuffix)))
	for seed := a.First; seed < a.First+a.Count; seed++ {
		watchdog := time.AfterFunc(3*time.Minute, func() { panic("the solve ignores its limits") })
		v := a.judge(seed)
		watchdog.Stop()
		path := os.Getenv(workerVariable + "_OUTPUT")
		output := must(os.ReadFile(path))
		if len(output) > 0 && (v.HasLeftNodes || a.leavesNonlinear(seed)) && os.Truncate(path, 0) == nil {
			output = scipsOwnComplaint.ReplaceAll(output, nil)
		}
		if len(output) > 0 && v.Failure == "" {
			v.Detail = string(output[:min(len(output), 2000)])
			v.Failure = printed
		}
		if verdicts.Encode(v) != nil || v.Failure != "" {
			return // what follows gets a fresh process
		}
	}
}

// command lets valgrind report only accesses outside a block, and none of Go's own or of the dynamic linker's.
// It needs the build tag valgrind. Without that, memory that Go reuses after a stack counts as freed, and SCIP's reads of it as faults.
func (a assignment) command() *exec.Cmd {
	if a.worker != "" {
		cmd := exec.Command(a.worker)
		cmd.Env = []string{faultVariable + "=" + a.fault}
		return cmd
	}
	if !*underValgrind {
		return exec.Command(os.Args[0])
	}
	cmd := exec.Command("valgrind", "--quiet", "--undef-value-errors=no", "--leak-check=no", "--fair-sched=yes", "--suppressions=testdata/valgrind.supp", os.Args[0])
	cmd.Env = []string{"GODEBUG=asyncpreemptoff=1"}
	return cmd
}

// runOnce goes on until the first failure.
func (a assignment) runOnce(t *testing.T) (verdicts []verdict) {
	t.Helper()
	created := must(os.CreateTemp("", "scipcc-soak-")) // Wine cannot remove a test's folder
	path := created.Name()
	ok(t, created.Close())
	defer os.Remove(path)
	defer os.Remove(path + verdictsSuffix)
	output := must(os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0o600))
	defer output.Close()
	cmd := a.command()
	cmd.Env = append(os.Environ(), append(cmd.Env, workerVariable+"="+string(must(json.Marshal(a))), workerVariable+"_OUTPUT="+path)...)
	cmd.Stdout, cmd.Stderr = output, output
	err := cmd.Run()
	for line := range bytes.Lines(must(os.ReadFile(path + verdictsSuffix))) {
		var v verdict
		ok(t, json.Unmarshal(line, &v))
		verdicts = append(verdicts, v)
	}
	if err != nil {
		text := must(os.ReadFile(path))
		verdicts = append(verdicts, verdict{Seed: a.First + uint64(len(verdicts)), Failure: crashed, Detail: fmt.Sprintf("%v: %.2000s", err, text)})
	}
	return verdicts
}

func (a assignment) run(t *testing.T) (verdicts []verdict) {
	t.Helper()
	const perProcess = 2000
	for done := uint64(0); done < a.Count; done = uint64(len(verdicts)) {
		rest := a
		rest.First = a.First + done
		rest.Count = min(perProcess, a.Count-done)
		verdicts = append(verdicts, rest.runOnce(t)...)
	}
	return verdicts
}

// isSCIPsOwn reports that SCIP alone gives the same wrong answer on the model, under the same settings.
func (a assignment) isSCIPsOwn(t *testing.T, v verdict) bool {
	t.Helper()
	if v.Answer == (answer{}) || v.Failure == warned {
		return false
	}
	a.IsAlone = true
	a.First, a.Count = v.Seed, 1
	alone := a.run(t)[0]
	return alone.Failure == v.Failure && alone.Answer == v.Answer
}

// storedPath is where a model is kept on which SCIP alone gives the wrong answer of that seed.
func (a assignment) storedPath(seed uint64) string {
	return fmt.Sprintf("testdata/scips-own/%s-%d.cip", a.Generator, seed)
}

// isStored reports that the model itself is kept among SCIP's own faults.
func (a assignment) isStored(seed uint64) bool {
	stored, err := os.ReadFile(a.storedPath(seed))
	return err == nil && strings.HasSuffix(string(stored), generate.Generators[a.Generator](seed).Text)
}

// hasWitness reports that SCIP alone gives the same wrong answer on a stored model with the same solutions. That is
// for faults of SCIP's that show only with a valid row which the plugin adds, or with a setting that it overrules.
func (a assignment) hasWitness(t *testing.T, v verdict) bool {
	t.Helper()
	witness, err := os.ReadFile(a.storedPath(v.Seed))
	a.Witness = string(witness)
	byDefault := a
	byDefault.Settings = "default"
	return err == nil && (a.isSCIPsOwn(t, v) || byDefault.isSCIPsOwn(t, v))
}

// store writes a model that has failed, with its settings, where the flag says.
func (a assignment) store(t *testing.T, seed uint64) {
	t.Helper()
	if *storeFolder == "" {
		return
	}
	tr := generate.Generators[a.Generator](seed)
	heading := fmt.Sprintf("# optimum %.12g\n# settings %v\n# lazy rows %v\n", tr.Optimum, a.options(seed), tr.Lazy)
	ok(t, os.MkdirAll(*storeFolder, 0o700))
	ok(t, os.WriteFile(filepath.Join(*storeFolder, fmt.Sprintf("%s-%s-%d.cip", a.Generator, a.Settings, seed)), []byte(heading+tr.Text), 0o600))
}

// soak returns on how many models each method branched, and how many it solved.
func soak(t *testing.T, a assignment) (branched, solved map[string]int) {
	t.Helper()
	a.Extra = strings.Fields(*extraOptions)
	a.First = *firstSeed
	if *underValgrind {
		a.Extra = append(a.Extra, "limits/time=100") // the usual limit would end most solves in presolving
	}
	if a.Count == 1 {
		a.IsVerbose = true
		tr := generate.Generators[a.Generator](a.First)
		t.Logf("%v\nlazy rows %v\n%s\n%+v", a.options(a.First), tr.Lazy, tr.Text, a.judge(a.First))
		a.IsVerbose = false
	}
	var open, excused, failed uint64
	var timedOut []uint64
	var coverage checkCoverage
	branched, solved = map[string]int{}, map[string]int{}
	for _, v := range a.run(t) {
		solved[v.SolvedBy]++
		coverage.add(v)
		if v.Failure != "" {
			a.store(t, v.Seed)
		}
		for name, nodes := range v.Nodes {
			if nodes > 1 {
				branched[name]++
			}
		}
		switch {
		case v.Failure == "" && v.IsOpen:
			open++
			if strings.HasPrefix(v.Detail, string(scipgo.TimeLimit)) {
				timedOut = append(timedOut, v.Seed)
			}
			t.Logf("seed %d stayed open: %s, after %v", v.Seed, v.Detail, v.Nodes)
		case v.Failure == "":
		case a.isSCIPsOwn(t, v):
			if !a.isStored(v.Seed) {
				excused++
			}
			t.Logf("seed %d %s, as SCIP alone does: %s\n%v", v.Seed, v.Failure, v.Detail, a.options(v.Seed))
		case a.hasWitness(t, v):
			t.Logf("seed %d %s, as SCIP alone does on %s", v.Seed, v.Failure, a.storedPath(v.Seed))
		default:
			failed++
			t.Errorf("seed %d %s: %s\n%q\n%v", v.Seed, v.Failure, v.Detail, generate.Generators[a.Generator](v.Seed).Features, a.options(v.Seed))
		}
	}
	t.Logf("%d models: %d failed, %d more that are not stored failed as SCIP alone does, and %d stayed open with valid bounds; branched: %v; solved: %v", a.Count, failed, excused, open, branched, solved)
	coverage.require(t)
	if excused > a.Count/1000 {
		t.Error("too many failures are excused")
	}
	mostOpen := 2 + a.Count/50
	if a.Settings == "random" && a.Generator == "medium" { // a fifth of those runs lack the method that the model needs
		mostOpen = 2 + a.Count/12
	}
	if open > mostOpen && !*underValgrind && !a.hasOnlyLackedTime(t, timedOut, open-mostOpen) {
		t.Error("too many stayed open")
	}
	return branched, solved
}

// hasOnlyLackedTime reports that as many of the seeds are solved with four times their limit, so that a busy machine fails no test.
func (a assignment) hasOnlyLackedTime(t *testing.T, seeds []uint64, needed uint64) bool {
	t.Helper()
	a.Count, a.ExtraTime = 1, 3
	for _, a.First = range seeds {
		if v := a.run(t)[0]; v.Failure == "" && !v.IsOpen {
			needed--
		}
		if needed == 0 {
			return true
		}
	}
	return false
}

func forEachSetting(t *testing.T, run func(t *testing.T, settings string)) {
	t.Helper()
	for _, settings := range []string{"default", "random", "forced"} {
		t.Run(settings, func(t *testing.T) {
			t.Parallel()
			run(t, settings)
		})
	}
}

func TestSoakSmallModelsThatBreakEveryAssumption(t *testing.T) {
	t.Parallel()
	forEachSetting(t, func(t *testing.T, settings string) {
		soak(t, assignment{Generator: "small", Settings: settings, Count: uint64(*modelCount)})
	})
}

func TestSoakSpelledTablesChainsAndRatios(t *testing.T) {
	t.Parallel()
	forEachSetting(t, func(t *testing.T, settings string) {
		count := (*modelCount + 1) / 2
		_, solved := soak(t, assignment{Generator: "spelled", Settings: settings, Count: uint64(count)})
		if solved["concaverestated"] < count/10 {
			t.Errorf("only %d were solved by their restatement", solved["concaverestated"])
		}
	})
}

func TestSoakAmountsSharesAndLattices(t *testing.T) {
	t.Parallel()
	forEachSetting(t, func(t *testing.T, settings string) {
		count := (*modelCount + 3) / 4
		_, solved := soak(t, assignment{Generator: "amounts", Settings: settings, Count: uint64(count)})
		byTree := count / 3
		if settings == "random" { // half of those switch it off
			byTree /= 2
		}
		byLattice := count/200 + min(1, count/20) // a tenth of the models are lattices, so a handful may hold none
		for method, least := range map[string]int{"concavetree": byTree, "concaverestated": count / 100, "concavelattice": byLattice} {
			if solved[method] < least {
				t.Errorf("%s solved only %d models", method, solved[method])
			}
		}
	})
}

func TestSoakMediaPlans(t *testing.T) {
	t.Parallel()
	forEachSetting(t, func(t *testing.T, settings string) {
		count := (*modelCount + 9) / 10
		if _, solved := soak(t, assignment{Generator: "media", Settings: settings, Count: uint64(count)}); solved["concavetree"] < count/5 {
			t.Errorf("the tree solved only %d models", solved["concavetree"])
		}
	})
}

func TestSoakMediumModelsOnWhichEveryMethodBranches(t *testing.T) {
	t.Parallel()
	forEachSetting(t, func(t *testing.T, settings string) {
		count := (*modelCount + 9) / 10
		branched, _ := soak(t, assignment{Generator: "medium", Settings: settings, Count: uint64(count)})
		for _, kind := range callbacks.Kinds {
			isOfTheseModels := !kind.IsHeuristic && kind.Name != "concavelattice" && kind.Name != "concavenetwork" // those have their own
			if isOfTheseModels && branched[kind.Name] < count/200+min(1, count/60) {
				t.Errorf("%s branched on only %d models", kind.Name, branched[kind.Name])
			}
		}
	})
}

func TestSoakNetworksOfSubsystems(t *testing.T) {
	t.Parallel()
	forEachSetting(t, func(t *testing.T, settings string) {
		count := (*modelCount + 14) / 15
		_, solved := soak(t, assignment{Generator: "network", Settings: settings, Count: uint64(count)})
		if solved["concavenetwork"] < count/8 {
			t.Errorf("only %d were solved by the network method", solved["concavenetwork"])
		}
	})
}

func TestSoakTextbookSpellings(t *testing.T) {
	t.Parallel()
	forEachSetting(t, func(t *testing.T, settings string) {
		count := (*modelCount + 3) / 4
		_, solved := soak(t, assignment{Generator: "textbook", Settings: settings, Count: uint64(count)})
		if solved["concaverestated"] < count/5 {
			t.Errorf("only %d were solved by their restatement", solved["concaverestated"])
		}
	})
}
