package endtoend

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// The ways in which a solve can fail.
const (
	crashed  = "crashed"
	errored  = "ended in an error"
	printed  = "printed"
	lost     = "lost the optimum"
	invented = "gave a solution that is none"
	misstep  = "made an invalid step"
	warned   = "dropped some of its work"
)

// verdict is how one solve went.
type verdict struct {
	Seed            uint64
	Failure, Detail string
	SolvedBy        string
	IsOpen          bool           // with valid bounds
	Nodes           map[string]int // by method
	HasLeftNodes    bool           // SCIP alone has solved some, with the nonlinear constraints
	Answer          answer
	HasOptimum      bool                  // the model is feasible
	Checked         map[debugsol.Kind]int // the steps that were checked against that optimum
}

// answer is what a solve has told the user.
type answer struct {
	Status string
	Value  string // of the best solution, to as many digits as the tolerances leave
}

// assignment says which solves to make.
type assignment struct {
	Generator    string
	Settings     string // "default", "random", or "forced": one exact method runs, with no help from the search
	IsAlone      bool   // SCIP goes without the plugin
	Witness      string // another text of the model, to be solved in its place
	First, Count uint64
	Extra        []string
	ExtraTime    int // as a multiple of the limit
	IsVerbose    bool

	worker, fault string // another build of the tests, and the fault to switch on in it
}

func drawOptions(rng *rand.Rand, groups [][]string) (options []string) {
	for _, group := range groups {
		if rng.Float64() < 0.1 {
			options = append(options, group...)
		}
	}
	return options
}

func (a assignment) options(seed uint64) (options []string) {
	switch rng := rand.New(rand.NewPCG(seed, 13)); {
	case a.Settings == "random":
		options = drawOptions(rng, scipOptions)
		if !a.IsAlone {
			options = append(options, drawOptions(rng, ourOptions)...)
		}
	case a.Settings == "forced" && !a.IsAlone:
		forced := generate.Among(rng, "concavehull", "concavetree", "concavetree", "concaveinner", "concaveprojection")
		if a.Generator == "amounts" {
			forced = generate.Among(rng, "concavetree", "concavelattice", "concaveinner")
		}
		if a.Generator == "media" {
			forced = "concavetree"
		}
		if a.Generator == "network" {
			forced = "concavenetwork"
		}
		options = []string{"heuristics/concavesearch/freq=-1"}
		if rng.IntN(2) == 0 { // models that can be enumerated are too small for a trial of prices
			options = append(options, "relaxing/concavetree/prices=2")
		}
		for _, kind := range callbacks.Kinds {
			isInside := kind.Name == "concavetree" && forced != "concavehull" // an inner solve inherits these settings
			// A restatement obeys the switch of unwrapping, and runs the forced method inside.
			restates := slices.Contains([]string{"spelled", "textbook", "medium"}, a.Generator) && kind.Name == "concaveinner" || kind.HasOwnModel
			if !kind.IsHeuristic && kind.Name != forced && !isInside && !restates {
				options = append(options, "relaxing/"+kind.Name+"/freq=-1")
			}
		}
	}
	isOurs := func(option string) bool { return a.IsAlone && strings.Contains(option, "concave") }
	return append(options, slices.DeleteFunc(slices.Clone(a.Extra), isOurs)...)
}

func (a assignment) judge(seed uint64) verdict {
	tr := generate.Generators[a.Generator](seed)
	tr.Text = cmp.Or(a.Witness, tr.Text)
	s, err := a.load(tr, a.options(seed))
	if err != nil {
		return verdict{Seed: seed, Failure: errored, Detail: err.Error()}
	}
	decisions := decisionsIn(tr, s)
	shareNames(tr, s)
	if a.IsAlone {
		err = s.Solve(context.Background())
	} else {
		err = solveAgainst(s, completeOptimum(tr))
	}
	if err != nil { // SCIP may crash if it is freed after an error
		return failureOf(seed, err)
	}
	defer s.Free()
	if a.IsVerbose {
		if err := errors.Join(s.PrintStatistics(), s.WriteSolution("")); err != nil {
			return failureOf(seed, err)
		}
	}
	v := verdictOn(tr, s, decisions)
	v.addPluginsView(s)
	v.Nodes = map[string]int{"branch-and-cut": int(s.Nodes()) - s.Runs() + 1}
	v.Seed = seed
	course := sepa.CourseOf(s)
	for name, method := range course.Methods {
		v.Nodes[name] = max(v.Nodes[name], method.Nodes)
		for _, inner := range [2]string{"concaveinner", "concaverestated"} { // they branch through the methods in them
			if course.SolvedBy != nil && *course.SolvedBy == inner {
				v.Nodes[inner] = max(v.Nodes[inner], method.Nodes)
			}
		}
	}
	if course.SolvedBy != nil {
		v.SolvedBy = *course.SolvedBy
	}
	return v
}

func failureOf(seed uint64, err error) verdict {
	v := verdict{Seed: seed, Failure: errored, Detail: err.Error()}
	if code := new(scipgo.Code); errors.As(err, code) {
		v.Answer.Status = code.Error()
	}
	if errors.As(err, new(*debugsol.Loss)) {
		v.Failure = misstep
	}
	return v
}

// addPluginsView enters what the plugin has to say of a solve that has ended.
func (v *verdict) addPluginsView(s *scipgo.SCIP) {
	plugin, isIncluded := callbacks.Find(s)
	if !isIncluded {
		return
	}
	v.HasLeftNodes = plugin.Tally().NodesLeftToSCIP > 0
	if dropped := plugin.Tally().Dropped; len(dropped) > 0 && v.Failure == "" {
		v.Failure, v.Detail = warned, fmt.Sprint(dropped)
	}
	if known := plugin.Connection().Known; known != nil {
		v.Checked = known.Check.Passed()
		if reason := known.Check.Dropped(); reason != "" {
			v.Detail += "; " + reason
		}
	}
}

// decisionsIn finds the variables that the oracle judges, while they still have their own names.
func decisionsIn(tr generate.Trial, s *scipgo.SCIP) (vars []scipgo.Var) {
	for i := range tr.Integers {
		v, _ := s.FindVar(fmt.Sprint("x", i))
		vars = append(vars, v)
	}
	return vars
}

// shareNames also uses the prefixes that SCIP gives its own variables.
func shareNames(tr generate.Trial, s *scipgo.SCIP) {
	names := []string{"x", "ind_x", "t_x"}[:tr.Namesakes]
	for i, v := range s.OriginalVars() {
		if len(names) > 0 && s.Rename(v, names[i%len(names)]) != nil {
			panic("SCIP refuses a repeated name")
		}
	}
}

// leavesNonlinear reports that some nonlinear constraint of the model stays with SCIP.
func (a assignment) leavesNonlinear(seed uint64) bool {
	s := must(a.load(generate.Generators[a.Generator](seed), a.options(seed)))
	defer s.Free()
	plugin, isIncluded := sepa.Find(s)
	return !isIncluded || slices.ContainsFunc(must(plugin.Inspect()), func(f sepa.ConstraintReport) bool { return f.Handling != "taken_over" })
}

func (a assignment) load(tr generate.Trial, options []string) (*scipgo.SCIP, error) {
	s, err := scipgo.New()
	if err == nil && !a.IsAlone {
		_, err = sepa.Include(s)
	}
	if err != nil {
		return nil, err
	}
	s.SetQuiet(!a.IsVerbose)
	// The limit is on the time of the processor, which a busy machine does not use up.
	limits := []string{"timing/clocktype=1", fmt.Sprint("limits/time=", tr.Seconds*(1+a.ExtraTime)), fmt.Sprint("limits/totalnodes=", tr.Nodes)}
	return s, errors.Join(
		configure(s, append(limits, options...)),
		files.WithTemporary("model.cip", tr.Text, func(path string) error { return s.Read(path, "") }),
		includeLazyRows(s, tr.Lazy),
	)
}

func verdictOn(tr generate.Trial, s *scipgo.SCIP, decisions []scipgo.Var) (v verdict) {
	status := s.Status()
	p := s.Progress()
	sign := 1.0
	if !tr.IsMaximised {
		sign = -1
	}
	primal := sign * p.Primal
	dual := sign * p.Dual
	optimum := sign * tr.Optimum
	v.IsOpen = !status.IsFinal()
	v.Detail = fmt.Sprintf("%v at %.12g with the bound %.12g, want %.12g", status, p.Primal, p.Dual, tr.Optimum)
	v.Answer = answer{string(status), fmt.Sprintf("%.6g", p.Primal)}
	v.HasOptimum = tr.Best != nil
	best, hasSolution := s.BestSol()
	switch {
	case math.IsInf(optimum, -1) && !hasSolution:
	case !(dual >= optimum-tr.Tolerance) || !v.IsOpen && !(primal >= optimum-tr.Tolerance):
		v.Failure = lost
	case primal > optimum+tr.Credit || !v.IsOpen && status != scipgo.Optimal:
		v.Failure = invented
	case hasSolution && !accepts(tr, s, best, decisions):
		v.Failure = invented
		v.Detail += "; the solution breaks the model"
	}
	return v
}

func accepts(tr generate.Trial, s *scipgo.SCIP, sol scipgo.Sol, decisions []scipgo.Var) bool {
	if isFeasible, err := s.CheckOriginal(sol); err != nil || !isFeasible && !tr.IsBeyondCheck {
		return false
	}
	if tr.IsFeasible == nil {
		return true
	}
	x := make([]float64, len(decisions))
	for i, v := range decisions {
		x[i] = float64(int(math.Round(s.Value(sol, v))))
	}
	return tr.IsFeasible(x)
}
