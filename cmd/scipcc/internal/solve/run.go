package solve

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/readers"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
)

// Number is null in JSON when it is not finite, and NaN when read back.
type Number float64

// IsKnown reports whether the number is finite.
func (n Number) IsKnown() bool { return n-n == 0 }

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.IsKnown() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n) + 0) // the sum turns -0 into 0
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Number(math.NaN())
	return json.Unmarshal(text, (*float64)(n))
}

// Result is what --json prints.
type Result struct {
	Status        scipgo.Status `json:"status"`
	Maximize      bool          `json:"maximize"`
	Objective     Number        `json:"objective"`
	DualBound     Number        `json:"dual_bound"`
	RootDualBound Number        `json:"root_dual_bound"`
	Gap           Number        `json:"gap"`
	Nodes         int64         `json:"nodes"`
	ReadTime      float64       `json:"read_time"`
	SolveTime     float64       `json:"solve_time"`
	sepa.Statistics
	sepa.Course
	Solution    map[string]float64 `json:"solution,omitzero"`
	Trace       [][3]Number        `json:"trace,omitempty"` // seconds, primal bound, dual bound
	SCIPVersion string             `json:"scip_version"`
	*Ranking
}

// Job is one model with what to do besides solving it.
type Job struct {
	Model, Start, Solution string // files; the last two may be empty
	Trace                  bool
	Best                   int // solutions to list, or 0
}

// Load reads the model and the start solution, and returns the seconds that took.
func (s *Solver) Load(job Job) (seconds float64, err error) {
	if job.Solution != "" {
		if err := files.CheckWritable(job.Solution, job.Model); err != nil {
			return 0, err
		}
	}
	start := time.Now()
	if err := readers.Read(s.SCIP, job.Model); err != nil {
		return 0, err
	}
	if job.Start != "" {
		if err := s.readStart(job.Start); err != nil {
			return 0, err
		}
	}
	return time.Since(start).Seconds(), nil
}

// Export writes the loaded model in the format of the path's extension.
func (s *Solver) Export(path string) error {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	for _, cons := range s.Conss() {
		// SCIP's other writers warn and leave out what they cannot express.
		if kind := cons.Kind(); format != "cip" && (kind == "concave" || kind == "nonlinear" && format != "nl" && format != "gms") {
			return fmt.Errorf("cannot write %s: a model with nonlinear constraints needs the extension .cip, .nl or .gms", path)
		}
	}
	if format == "nl" {
		return s.exportNL(path)
	}
	return files.Replace(path, func(temporary string) error {
		if err := s.Write(temporary, format, false); err != nil {
			return fmt.Errorf("cannot write %s: %w", path, Renamed(err, temporary, path))
		}
		return nil
	})
}

// exportNL keeps the name files that SCIP writes beside a .nl file.
func (s *Solver) exportNL(path string) error {
	return files.WithTemporary("model.nl", "", func(written string) error {
		if err := s.Write(written, "nl", false); err != nil {
			return fmt.Errorf("cannot write %s: %w", path, Renamed(err, written, path))
		}
		return files.CopySiblings(written, path)
	})
}

// history follows the bounds of a solve.
type history struct {
	scip      *scipgo.SCIP
	started   time.Time
	isTracing bool
	trace     [][3]Number
	// rootDual is the bound before the first branching. SCIP's own figure is that of
	// the last restart, which has the benefit of the tree before it.
	rootDual float64
}

// seconds are those of the solve so far.
func (h *history) seconds() float64 {
	if runtime.GOOS == "windows" { // where SCIP counts whole seconds
		return time.Since(h.started).Seconds()
	}
	return h.scip.Progress().Seconds
}

func (h *history) record() {
	p := h.scip.Progress()
	if p.Nodes == 0 || !h.scip.HasBranched() {
		h.rootDual = p.Dual
	}
	if !h.isTracing {
		return
	}
	seconds := h.seconds()
	// A point per 2% of the time so far keeps the trace short.
	if n := len(h.trace); n > 1 && float64(h.trace[n-2][0]) > 0.98*seconds {
		h.trace = h.trace[:n-1]
	}
	h.trace = append(h.trace, [3]Number{Number(seconds), Number(p.Primal), Number(p.Dual)})
}

// Run solves the loaded model, and writes the solution if the job asks for it.
func (s *Solver) Run(ctx context.Context, job Job) (Result, error) {
	history := history{scip: s.SCIP, started: time.Now(), isTracing: job.Trace, rootDual: math.NaN()}
	if err := s.WatchBounds(history.record); err != nil {
		return Result{}, err
	}
	if err := s.Solve(ctx); err != nil {
		return Result{}, fmt.Errorf("solving %s: %w", job.Model, err)
	}
	history.record()
	seconds := history.seconds()
	result, err := s.result()
	result.SolveTime = seconds
	result.RootDualBound = Number(history.rootDual)
	result.Trace = history.trace
	if err == nil && job.Solution != "" {
		err = files.Replace(job.Solution, s.WriteSolution)
	}
	if err == nil && job.Best > 0 {
		result.Ranking, err = s.rank(ctx, job.Best)
	}
	return result, err
}

func (s *Solver) result() (result Result, err error) {
	p := s.Progress()
	result = Result{
		Status: s.Status(), Maximize: s.Maximizes(), Objective: Number(math.NaN()), DualBound: Number(p.Dual),
		Gap: Number(math.NaN()), Nodes: p.Nodes, Solution: map[string]float64{},
	}
	result.Course = sepa.CourseOf(s.SCIP)
	if s.Plugin != nil {
		result.Statistics = s.Plugin.Statistics()
	}
	if sol, ok := s.BestSol(); ok && result.Status != scipgo.Infeasible {
		if result.Status != scipgo.Unbounded {
			result.Objective, result.Gap = Number(s.Objective(sol)), Number(p.Gap)
		}
		vars := s.OriginalVars()
		values := make([]float64, len(vars))
		if err := s.Values(sol, vars, values); err != nil {
			return result, err
		}
		result.Solution = byName(vars, values)
	}
	result.SCIPVersion, err = scipgo.Version()
	return result, err
}

// byName has the values that are not zero. The second variable of one name is called name#2, and so on.
func byName(vars []scipgo.Var, values []float64) map[string]float64 {
	named, namesakes := map[string]float64{}, map[string]int{}
	for i, value := range values {
		if vars[i].IsIntegral() {
			value = math.Round(value)
		}
		name := vars[i].Name()
		namesakes[name]++
		if count := namesakes[name]; count > 1 {
			name = fmt.Sprint(name, "#", count)
		}
		if value != 0 && Number(value).IsKnown() {
			named[name] = value
		}
	}
	return named
}
