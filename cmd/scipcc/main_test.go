package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/applications"
	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
)

// The test binary stands in for the program, also in the processes that compare starts.
const asProgram = "SCIPCC_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

// user runs the program in a folder of its own.
type user struct {
	*testing.T
	folder string
	env    []string
}

func newUser(t *testing.T) *user {
	t.Helper()
	t.Parallel()
	u := &user{T: t, folder: t.TempDir(), env: append(os.Environ(), asProgram+"=1")}
	u.succeed("generate wta -n 8 -m 10 -o model.cip")
	return u
}

func (u *user) command(args ...string) *exec.Cmd {
	executable, err := os.Executable()
	if err != nil {
		u.Fatal(err)
	}
	cmd := exec.Command(executable, args...)
	cmd.Dir, cmd.Env = u.folder, u.env
	return cmd
}

func (u *user) run(line string, more ...string) (stdout, stderr string, status int) {
	var out, problems strings.Builder
	cmd := u.command(append(strings.Fields(line), more...)...)
	cmd.Stdout, cmd.Stderr = &out, &problems
	_ = cmd.Run() // the status says it all
	return out.String(), problems.String(), cmd.ProcessState.ExitCode()
}

func (u *user) succeed(line string, more ...string) string {
	u.Helper()
	stdout, stderr, status := u.run(line, more...)
	if status != 0 {
		u.Fatalf("%s: status %d\n%s", line, status, stderr)
	}
	return stdout
}

func (u *user) solve(line string) (result solve.Result) {
	u.Helper()
	if err := json.Unmarshal([]byte(u.succeed("--json "+line)), &result); err != nil {
		u.Fatal(err)
	}
	return result
}

func (u *user) write(name, content string) {
	if err := os.WriteFile(filepath.Join(u.folder, name), []byte(content), 0o600); err != nil {
		u.Fatal(err)
	}
}

func (u *user) read(name string) string {
	content, _ := os.ReadFile(filepath.Join(u.folder, name)) // a missing file fails the caller's comparison
	return string(content)
}

func (u *user) contains(text string, parts ...string) {
	u.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			u.Errorf("%q is not in:\n%.3000s", part, text)
		}
	}
}

func TestEveryRouteGivesOneOptimum(t *testing.T) {
	u := newUser(t)
	u.succeed("generate wta -n 8 -m 10 -o model.csv")
	u.succeed("model.csv --write exported.cip")
	u.succeed("model.csv --write exported.nl")
	want := u.solve("model.cip --solution best.sol")
	for _, line := range []string{"model.csv", "exported.cip", "exported.nl", "model.cip -s two-phase", "model.cip --baseline -s two-phase"} {
		if got := u.solve(line); got.Status != "optimal" || math.Abs(float64(got.Objective-want.Objective)) > 1e-5 {
			t.Errorf("%s: %v at %v, want %v", line, got.Status, got.Objective, want.Objective)
		}
	}
	if started := u.solve("model.cip --start best.sol --time-limit 0"); math.Abs(float64(started.Objective-want.Objective)) > 1e-9 {
		t.Errorf("the start gave %v", started.Objective)
	}
	u.contains(u.succeed("--json model.cip --time-limit 0"), `"status":"time_limit"`, `"objective":null`, `"gap":null`, `"solution":{}`,
		`"dual_bound"`, `"root_dual_bound"`, `"nodes"`, `"read_time"`, `"solve_time"`, `"separation_time"`, `"terms"`, `"scip_version":"10.`,
		`"cuts":{"single_phase":0,"two_phase_1":0,"two_phase_2":0,"tangent":0,"hull":0,"greedy":0}`)
	if loose := u.solve("model.cip -s tangents --gap 0.5"); loose.Status != "gap_limit" || u.solve("model.cip --baseline --time-limit 0").Terms != 0 {
		t.Errorf("status %v", loose.Status)
	}
	u.contains(u.succeed("model.cip --statistics"), "scipcc: recognised 10 terms", "Concave Terms", "two-phase II")
	u.contains(u.succeed("inspect model.cip"), "10 terms in 10 nonlinear", "target(T1) and 9 more like it: taken over",
		"8 variables (8 integer)", "concavehull runs", "concaveprojection does not fit")
	u.contains(u.succeed("inspect --json model.cip"), `"terms":10`, `"handling":"taken_over"`)
}

func TestMistakesGetOneMessageAndTheRightStatus(t *testing.T) {
	u := newUser(t)
	u.write("empty.cip", "\n")
	u.write("broken.cip", strings.Replace(u.read("model.cip"), "exp(", "exq(", 1))
	u.write("bad.set", "limits/gap = 0\nseparating/concave/singlphase = TRUE\n")
	u.write("bad.csv", "weapon,available,T\nvalue,,1\nW,1,2\n")
	for line, want := range map[string]struct {
		status  int
		message string
	}{
		"missing.cip":                         {1, "missing.cip: no such file"},
		"empty.cip":                           {1, "empty.cip: the file is empty"},
		"broken.cip":                          {1, "broken.cip:107: No expression handler with name <exq>"},
		"bad.csv":                             {1, "bad.csv:3: the probability 2"},
		"model.cip -s bad.set":                {1, `bad.set:2: unknown parameter "separating/concave/singlphase"`},
		"model.cip --baseline --set no/way=1": {1, `unknown parameter "no/way"`},
		"model.cip --solution no/dir.sol":     {1, "cannot write no/dir.sol"},
		"model.cip --solution model.cip":      {1, "it is also an input"},
		"model.cip --write model.lp":          {1, "needs the extension .cip"},
		"-f missing.cip":                      {1, "missing.cip: no such file"},
		"cuts --f log(z) --a 1,2":             {1, "not finite"},
		"cuts --f -z^2 --a 1,2 --upper 1e6,9": {1, "too large"},
		"":                                    {2, "name a model"},
		"model.cip --frobnicate":              {2, "unknown flag"},
		"model.cip --time-limit -1":           {2, "must not be negative"},
		"model.cip --set limits/gap":          {2, "NAME=VALUE"},
		"-f model.cip -x":                     {2, "not one of scip's flags"},
		"generate wta -n 0":                   {2, "must be positive"},
		"compare model.cip --shard 3/2":       {2, "--shard"},
	} {
		stdout, stderr, status := u.run(line)
		u.contains(stderr, want.message)
		if status != want.status || strings.Count(stderr, "\n") != status || strings.Contains(stdout, "Status") {
			t.Errorf("%s: status %d\n%s", line, status, stderr)
		}
	}
	u.env = append(u.env, "SCIPCC_LIBSCIP=/no/libscip.so")
	if _, stderr, status := u.run("model.cip"); status != 1 || !strings.Contains(stderr, "scipcc setup") {
		t.Errorf("without SCIP: status %d\n%s", status, stderr)
	}
}

func TestSignalsStopTheSolveAndKeepTheBestSolution(t *testing.T) {
	u := newUser(t)
	u.succeed("generate wta -n 75 -m 100 -o hard.csv")
	for _, c := range []struct {
		signal syscall.Signal
		line   string
	}{
		{syscall.SIGINT, "hard.csv -s paper-oa --solution SIGINT.sol"},
		{syscall.SIGTERM, "hard.csv -s paper-oa --solution SIGTERM.sol"},
		{syscall.SIGTERM, "-f hard.csv -s paper-oa"},
	} {
		cmd := u.command(strings.Fields(c.line)...)
		pipe, err := cmd.StdoutPipe()
		if err != nil || cmd.Start() != nil {
			t.Fatal("the program did not start")
		}
		var log strings.Builder
		for lines, sent := bufio.NewScanner(pipe), false; lines.Scan(); {
			log.WriteString(lines.Text())
			if !sent && strings.Contains(lines.Text(), "%|") {
				sent = cmd.Process.Signal(c.signal) == nil
			}
		}
		if err := cmd.Wait(); err != nil {
			t.Errorf("%s: %v", c.line, err)
		}
		u.contains(log.String(), "[user interrupt]")
	}
	u.contains(u.read("SIGINT.sol"), "user interrupt", "objective value:")
	u.contains(u.read("SIGTERM.sol"), "user interrupt", "objective value:")
}

func TestSCIPsOwnCommandLines(t *testing.T) {
	u := newUser(t)
	u.write("batch", "read model.cip\noptimize\nquit\n")
	u.contains(u.succeed("-f model.cip -r 3 -o 1e9 0 -l log"), "recognised 10", "Concave Terms", "Validation")
	u.contains(u.read("log"), "optimal solution found")
	u.contains(u.succeed("-b batch -s two-phase"), "recognised 10", "optimal solution found")
	u.contains(u.succeed("-v"), "SCIP version 10.")
	if quiet := u.succeed("-q -c", "read model.cip", "-c", "optimize", "-c", "write solution out.sol", "-c", "quit"); quiet != "" {
		t.Errorf("-q printed %s", quiet)
	}
	u.contains(u.read("out.sol"), "optimal solution found")
	shell := u.command("shell")
	shell.Stdin = strings.NewReader("set separating concave twophase1 FALSE\n" + u.read("batch"))
	log, _ := shell.Output()
	u.contains(string(log), "separating/concave/twophase1 = FALSE", "recognised 10", "optimal solution found")
	u.contains(u.succeed("completion bash"), "__start_scipcc")
}

func TestCompareResumesShardsMergesAndSurvivesACrash(t *testing.T) {
	u := newUser(t)
	u.write("=<b>|.cip", "STATISTICS\n")
	const plan = "compare model.cip =<b>|.cip --suite table2 --sizes 4x5 --values 0.5 --seeds 2 -s default -s two-phase -j 2 "
	whole := u.succeed(plan + "--results all.jsonl")
	u.contains(whole, "wta 4x5 rho=0.5", "2 of 2", "0 of 1 (1 crashed)", "CRASH on", "speed-up")
	stored := u.read("all.jsonl")
	u.write("all.jsonl", stored+`{"version":1,"instance":"cut sho`)
	if again := u.succeed(plan + "--results all.jsonl"); strings.Count(u.read("all.jsonl"), "\n") != 12+3 || !strings.HasPrefix(u.read("all.jsonl"), stored) {
		t.Errorf("resuming should repeat only the three crashes:\n%s", again)
	}
	u.succeed(plan + "--shard 1/2 --results 1.jsonl")
	u.succeed(plan + "--shard 2/2 --results 2.jsonl")
	u.succeed("compare --merge 1.jsonl 2.jsonl 1.jsonl --results merged.jsonl -o page.html")
	if lines := strings.Count(u.read("merged.jsonl"), "\n"); lines != 12 || strings.Count(u.read("1.jsonl"), "\n") != 6 {
		t.Errorf("%d merged runs", lines)
	}
	u.contains(u.read("page.html"), "=&lt;b&gt;|.cip", "data:image/svg", "Performance profile")
	u.contains(u.succeed("compare --merge merged.jsonl --format csv"), "\n'=<b>|.cip,", "\nall,baseline,3 of 4")
	u.contains(u.succeed("compare --merge merged.jsonl --format markdown"), `| =&lt;b&gt;\|.cip |`)
	u.contains(u.succeed("compare model.cip --memory-limit 1 --format csv"), "model.cip,default,0 of 1,")
}

// firstFormat is a results file of version 1, which every later release must read.
const firstFormat = `{"version":1,"instance":"a","cell":"a","setting":"baseline","model":"m","run":"1","time_limit":60,"peak_memory_mb":40,` +
	`"status":"time_limit","maximize":false,"objective":11,"dual_bound":9,"root_dual_bound":8,"gap":0.2,"nodes":50,"solve_time":60.5,"trace":[[1,null,8]]}
{"version":1,"instance":"a","cell":"a","setting":"default","model":"m","run":"2","time_limit":60,"peak_memory_mb":30,"status":"optimal",` +
	`"maximize":false,"objective":10,"dual_bound":10,"root_dual_bound":9.5,"gap":0,"nodes":3,"solve_time":2,"separation_time":0.5,"cuts":{"tangent":7}}
`

func TestCompareReportsStoredResultsAndTheirDisagreements(t *testing.T) {
	u := newUser(t)
	u.write("old.jsonl", firstFormat)
	u.contains(u.succeed("compare --merge old.jsonl --format csv"), "a,baseline,0 of 1,0,50,60.00,0.00,20.00,10.00,40,",
		"a,default,1 of 1,7,3,2.00,0.50,5.00,0.00,30,", "all,default,1 of 1,,,,,,,,2.00,3,2.00,30.00")
	u.contains(u.succeed("compare --merge old.jsonl --format markdown"), "| a | SCIP default |", "| a | scipcc |")
	for content, want := range map[string]string{
		strings.Replace(firstFormat, `"objective":11`, `"objective":9.9`, 1): "THE SETTINGS DISAGREE",
		strings.Replace(firstFormat, `"version":1`, `"version":2`, 1):        "new.jsonl:1: the format version is 2",
		"some notes": "new.jsonl:1: this is not a result",
	} {
		u.write("new.jsonl", content)
		_, stderr, status := u.run("compare --merge new.jsonl")
		u.contains(stderr, want)
		if status != 1 {
			t.Errorf("%s: status %d", want, status)
		}
	}
}

func TestEveryApplicationIsGeneratedAndSolvedWithoutAComplaint(t *testing.T) {
	u := newUser(t)
	report := u.succeed("compare --suite applications --seeds 1 --no-baseline --format csv")
	for _, kind := range applications.Kinds {
		u.contains(report, "\n"+kind.Name+",default,1 of 1,")
	}
	u.succeed("generate fairness --seed 2 -o a.cip")
	u.succeed("generate fairness --seed 2 -o b.cip")
	if _, stderr, _ := u.run("a.cip --threads 0"); stderr != "" || u.read("a.cip") != u.read("b.cip") {
		t.Errorf("a seed gave two models, or there was a complaint: %.500s", stderr)
	}
}

func TestTheSuiteOfPlansReportsTheTimeToAGoodOne(t *testing.T) {
	u := newUser(t)
	report := u.succeed("compare --suite plans --seeds 1 --no-baseline --set limits/solutions=2 --format markdown")
	u.contains(report, "| time to 0.1% s |", "| siting | scipcc | 1 of 1 |")
}

func TestCutsListsSeparatesAndDraws(t *testing.T) {
	u := newUser(t)
	u.contains(u.succeed("cuts --f z^2 --a 1,2 --plot convex.svg")+u.read("convex.svg"), "w <= 1 x1 + 8 x2", "w <= 5 x1 + 4 x2", "concave envelope")
	u.contains(u.succeed("cuts --f 1/(1+exp(3-z)) --a 2,3,4"), "single-phase, seed x1")
	u.contains(u.succeed("inspect model.cip"), "and 9 more like it: taken over", "concavehull runs")
	const set = "cuts --f 1-exp(-z) --a 1,2,2,3 --upper 1,1,1,1 "
	// Inequality (87) of the paper, for 1 - exp(-z).
	u.contains(u.succeed(set), "w <= 0.855799 + 0.0314714 x1 + 0.0629429 x2 + 0.0629429 x3 + 0.0944143 x4\n    single-phase, seed x1, k = 1, at upper bound {4}: facet (rank")
	u.contains(u.succeed(set+"--format latex"), `\begin{align*}`, `0.0314714\,x_{1}`, "Theorem 4.13")
	u.contains(u.succeed("cuts --f sqrt(z) --a 4,9 --upper 2,1 --point 0.5,0.2 --json"), `"facet":true`, `"violation":0.34935`)
	u.succeed(set + "--seed 1 --at-upper 4 --plot f.svg")
	u.succeed(set + "--plot f.png")
	u.contains(u.read("f.svg"), "<svg", "single-phase")
	u.contains(u.read("f.png"), "\x89PNG")
}

func TestWhatEachReleaseWroteStillOpens(t *testing.T) {
	for release, want := range map[string]struct {
		optimum float64
		terms   int
	}{"0.1.0": {10.431469751, 3}, "0.2.0": {11.2886352739, 4}, "0.3.0": {5.8882565662, 4}} {
		t.Run(release, func(t *testing.T) {
			u := newUser(t)
			for _, name := range []string{"all.set.gz", "presolved.cip", "results.jsonl"} {
				content, err := os.ReadFile(filepath.Join("testdata", release, name))
				if err != nil {
					t.Fatal(err)
				}
				u.write(name, string(content))
			}
			if result := u.solve("presolved.cip -s all.set.gz"); math.Abs(float64(result.Objective)-want.optimum) > 1e-8 || result.Terms != want.terms {
				t.Errorf("%s: %+v", release, result)
			}
			u.contains(u.succeed("compare --merge results.jsonl --format csv"), "presolved.cip,default,1 of 1", "presolved.cip,combination,1 of 1")
		})
	}
}

func TestACopyOfAnOldSettingsFileStillLeavesTheCutsAlone(t *testing.T) {
	u := newUser(t)
	old, err := os.ReadFile(filepath.Join("testdata", "0.2.0", "paper-combination.set"))
	if err != nil {
		t.Fatal(err)
	}
	u.write("old.set", string(old))
	u.succeed("generate wta -n 8 -m 12 --seed 1 -o wta.cip")
	before := u.solve("wta.cip -s old.set")
	now := u.solve("wta.cip -s paper-combination")
	if before.Cuts != now.Cuts || before.Nodes != now.Nodes || now.Cuts.Total() == 0 || len(before.Methods)+len(now.Methods) > 0 {
		t.Errorf("the old file gives %+v, and the new one %+v", before, now)
	}
}

func TestAnUnknownAMPLOptionIsOnlyAWarning(t *testing.T) {
	u := newUser(t)
	u.succeed("model.cip -q --write model.nl")
	stdout, stderr, status := u.run("model.nl -AMPL no/way=1")
	u.contains(stdout+stderr, "optimal solution found", "unknown parameter <no/way>")
	if status != 0 {
		t.Errorf("status %d", status)
	}
}

func TestAMPLModeTakesTheOptionsThatSCIPTakes(t *testing.T) {
	u := newUser(t)
	u.succeed("model.cip -q --write model.nl")
	u.write("scip.set", "heuristics/emphasis = fast\nlimits/nodes = 1000000.0\nlimits/solutions = 99.5\n")
	stdout, stderr, status := u.run("model.nl -AMPL limits/totalnodes=1e6 limits/bestsol=99.5")
	u.contains(stdout+stderr, "optimal solution found", "unknown parameter <heuristics/emphasis>")
	if status != 0 {
		t.Errorf("status %d", status)
	}
}

func TestSolvingFitsIntoALimitedAddressSpace(t *testing.T) {
	u := newUser(t)
	cmd := u.command()
	cmd.Args = []string{"sh", "-c", `ulimit -v 4000000 && exec "$0" model.cip`, cmd.Path}
	cmd.Path = "/bin/sh"
	output, _ := cmd.CombinedOutput()
	u.contains(string(output), "optimal solution found")
}

func FuzzAMPLOptions(f *testing.F) {
	f.Add(`limits/time 5 a="b c" d = 'e'`)
	f.Fuzz(func(t *testing.T, text string) {
		for _, assignment := range amplOptions(text) {
			if name, _, ok := strings.Cut(assignment, "="); !ok || name == "" {
				t.Errorf("%q gave %q", text, assignment)
			}
		}
	})
}

func TestAnInnerSolveThatALimitStopsIsNoProof(t *testing.T) {
	u := newUser(t)
	u.succeed("generate reliability -o product.cip")
	optimum := u.solve("product.cip").Objective
	for _, limit := range []string{"--gap 0.05", "--set limits/solutions=3", "--set limits/totalnodes=2"} {
		result := u.solve("product.cip --set relaxing/concavehull/freq=-1 " + limit)
		if result.DualBound < optimum-1e-9 || result.Status == "optimal" && result.Objective < optimum-1e-9 {
			t.Errorf("%s: %v at %v with the bound %v, and the optimum is %v", limit, result.Status, result.Objective, result.DualBound, optimum)
		}
	}
}

// hyperbolicModel maximises f(x) - slope * x over the integers 2 to 5, scaled by 1/8 or 1.
func hyperbolicModel(operator string, scale, slope float64) string {
	const header = "g3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 1\n 0 1\n 0 0\n 0 0 0 0 0\n"
	return header + fmt.Sprintf("O0 1\n%s\no2\nn%g\nv0\nb\n0 2 5\nk0\nG0 1\n0 %g\n", operator, scale, -slope)
}

func TestHyperbolicFunctionsAreReadFromNL(t *testing.T) {
	u := newUser(t)
	for operator, c := range map[string]struct {
		f            func(float64) float64
		scale, slope float64
	}{
		"o37": {math.Tanh, 0.125, 0.1}, "o40": {math.Sinh, 1, 10}, "o45": {math.Cosh, 1, 30},
		"o47": {math.Atanh, 0.125, 0.1}, "o50": {math.Asinh, 1, 0.3}, "o52": {math.Acosh, 1, 0.3},
	} {
		want := math.Inf(-1)
		for x := 2.0; x <= 5; x++ {
			want = max(want, c.f(c.scale*x)-c.slope*x)
		}
		u.write("curve.nl", hyperbolicModel(operator, c.scale, c.slope))
		if got := u.solve("curve.nl"); got.Status != "optimal" || math.Abs(float64(got.Objective)-want) > 1e-5 {
			t.Errorf("%s: %v at %v, want %v", operator, got.Status, got.Objective, want)
		}
	}
	u.write("named.nl", hyperbolicModel("o37", 0.125, 0.1))
	u.write("named.col", "staff\n")
	u.contains(u.succeed("named.nl"), "staff")
	u.succeed("named.nl -AMPL")
	u.contains(u.read("named.sol"), "optimal solution found", "\n4\n")
}

func TestInspectNamesATableInLinearRows(t *testing.T) {
	u := newUser(t)
	rows := "x + y <= 6\n"
	for k := 2; k <= 4; k++ {
		rows += fmt.Sprintf("w%[1]d - 2 x - %[2]d y <= 0\nw%[1]d - x - %[1]d y <= 4.5\n", k, 2*k)
	}
	u.write("tiers.lp", "Maximize\nw2 + w3 + w4\nSubject To\n"+rows+"Bounds\nx <= 5\ny <= 5\nGeneral\nx y\nEnd\n")
	u.contains(u.succeed("inspect tiers.lp"), "tables were read from linear rows", "table(z")
	u.contains(u.succeed("inspect --json tiers.lp"), `"restatements":{`, `"restated_terms":[{"function":"table(z`)
}
