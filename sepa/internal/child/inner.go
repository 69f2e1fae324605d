package child

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// inner is a SCIP with the plugin, and so with methods and inner solves of its own.
type inner struct {
	solvers *Solvers
	problem schedule.InnerProblem
	scip    *scipgo.SCIP
	plugin  Plugin
	vars    []scipgo.Var

	last       schedule.Progress
	isWatching bool // only within Advance: freeing the solver empties its tree, which then looks like a proof
	isPaused   bool // by the watcher
	err        error
}

// NewInner implements [schedule.Solvers].
func (c *Solvers) NewInner(problem schedule.InnerProblem) (schedule.Inner, error) {
	s, err := c.parent.SCIP.NewChild()
	if err != nil {
		return nil, err
	}
	// An inner solve that is nested in another inherits that one's limit on work.
	problem.WorkLimit = cmp.Or(problem.WorkLimit, c.parent.WorkLimit)
	in := &inner{solvers: c, problem: problem, scip: s, last: schedule.Progress{Value: math.Inf(-1), Bound: math.Inf(1)}}
	err = in.build()
	if isSolversFault(err) || hasInvisibleEntry(problem.Model) {
		in.last.IsOver = true
	} else if err != nil {
		return nil, errors.Join(err, s.Free())
	}
	return in, nil
}

// hasInvisibleEntry reports a profit or a coefficient that matters, and that SCIP would take for zero. Its bounds would be wrong.
func hasInvisibleEntry(m *model.Model) bool {
	isBlurred := func(form linear.Form) bool {
		for k, column := range form.Index {
			size := math.Abs(form.Coefs[k])
			if size <= tolerance.Zero && size*max(-m.Lower[column], m.Upper[column]) > tolerance.Feasible {
				return true
			}
		}
		return false
	}
	return isBlurred(m.ObjectiveForm()) || slices.ContainsFunc(m.Rows, func(row linear.Row) bool { return isBlurred(row.Form) })
}

func (in *inner) build() (err error) {
	s := in.scip
	in.plugin, err = in.solvers.include(s)
	if err != nil {
		return err
	}
	steps := []func() error{
		func() error { return in.solvers.inheritSettings(s) },
		in.limitWork,
		func() error { return s.WatchBounds(in.watch) },
		in.addColumns, in.addTermsAndRows, in.addLazyCuts, in.addStart, in.addKnown,
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// quickSettings leave out what takes long, and is not counted as work.
var quickSettings = [][2]string{
	{"nlp/disable", "TRUE"},
	{"separating/aggregation/freq", "-1"},
	{"separating/gomory/freq", "-1"},
	{"separating/zerohalf/freq", "-1"},
	{"separating/maxroundsroot", "15"},
	{"misc/usesymmetry", "0"},
}

func (in *inner) limitWork() error {
	if in.problem.WorkLimit == 0 {
		return nil
	}
	s := in.scip
	in.plugin.Connection().WorkLimit = in.problem.WorkLimit
	err := s.UseFastSettings()
	for _, setting := range quickSettings {
		err = errors.Join(err, s.UnfixParam(setting[0]), s.SetParam(setting[0], setting[1]))
	}
	return err
}

// addColumns gives the objective the user's constant, to which the gap is relative.
func (in *inner) addColumns() error {
	s, m := in.scip, in.problem.Model
	if err := errors.Join(s.CreateProblem("inner", true), s.AddObjectiveOffset(m.Constant+m.Offset)); err != nil {
		return err
	}
	idle := -1 // all columns that were removed share this one's variable
	for column := range m.Columns() {
		if isRemoved(m, int32(column)) {
			if idle >= 0 {
				in.vars = append(in.vars, in.vars[idle])
				continue
			}
			idle = column
		}
		kind := scipgo.Integer
		lower, upper := m.Lower[column], m.Upper[column]
		if m.Continuous[column] {
			kind = scipgo.Continuous
			lower, upper = bridge.Usable(lower, upper)
		}
		v, err := s.AddVar(fmt.Sprint("x", column), kind, lower, upper, m.Profit[column])
		if err != nil {
			return err
		}
		in.vars = append(in.vars, v)
	}
	return nil
}

func isRemoved(m *model.Model, column int32) bool {
	isZero := m.Lower[column] == 0 && m.Upper[column] == 0 && m.Continuous[column]
	return isZero && m.InRows().Count(column)+m.InTerms().Count(column) == 0 && m.TermOf(column) < 0
}

func (in *inner) addTermsAndRows() error {
	connection, m := in.plugin.Connection(), in.problem.Model
	rows, slots := slices.Clone(m.Rows), make([]int32, m.Columns())
	for i, t := range m.Terms {
		if row, ok := presolve.DomainRow(t, m.Box); ok {
			rows = append(rows, row)
		}
		terms := []model.Term{{Curve: t.Curve, Form: t.Form.Scaled(1)}}
		sum := linear.Form{Index: []int32{t.W, int32(m.Columns())}, Coefs: []float64{-1, 1}}
		columns := model.Compact(terms, sum, slots)
		c := model.NewConstraint(model.Restricted(m.Box, columns), terms, sum, t.Equal && in.problem.KeepsEquations)
		if err := connection.AddConstraint(fmt.Sprint("term", i), c, bridge.Pick(in.vars, columns)); err != nil {
			return err
		}
	}
	return connection.AddRows("row", linear.Distinct(rows), in.vars)
}

func (in *inner) addLazyCuts() error {
	if in.problem.Lazy == nil {
		return nil
	}
	handler, err := includeLazy(in.scip, in.plugin.Connection())
	if err != nil {
		return err
	}
	source := in.problem.Model
	m := working.New(source.Box, source.Profit) // the cuts are global, and need only the columns
	m.Constant, m.Offset = source.Constant, source.Offset
	return handler.Add(lazyName, lazy{in.problem.Lazy, m, in.vars})
}

// addStart also turns RENS off, which beside a start costs a quarter of the solve and finds little.
func (in *inner) addStart() error {
	const rens = "heuristics/rens/freq"
	if in.problem.Start == nil {
		return nil
	}
	if !in.scip.IsParamFixed(rens) {
		if err := in.scip.SetParam(rens, "-1"); err != nil {
			return err
		}
	}
	return in.scip.AddStart(in.vars, in.problem.Start)
}

func (in *inner) addKnown() error {
	if known := in.problem.Known; known != nil {
		in.plugin.Connection().Known = bridge.NewKnown(known.Check(), in.vars, known.X)
	}
	return nil
}

func (in *inner) Advance(nodes int) (schedule.Progress, error) {
	s := in.scip
	if in.last.IsOver {
		return in.last, nil
	}
	if err := errors.Join(in.solvers.inheritLimits(s), s.SetParam("limits/totalnodes", fmt.Sprint(in.last.Nodes+nodes))); err != nil {
		return in.last, err
	}
	in.isWatching, in.isPaused = true, false
	err := s.Solve(context.Background())
	in.isWatching = false
	if isSolversFault(err) {
		in.last.IsOver = true
		return in.last, in.err
	}
	before := in.last
	now := in.progress()
	// It may also have stopped for a reason of its own, such as a node that it cannot decide.
	wasStopped := in.isPaused || s.Status() == scipgo.NodeLimit || in.solvers.parent.Clock.Stopped()
	isStuck := now.Nodes <= before.Nodes+1 && now.Bound == before.Bound && !wasStopped
	now.IsOver = s.Status().IsFinal() || isStuck
	now.Bytes = s.MemoryUsed()
	return now, errors.Join(err, in.err)
}

func (in *inner) progress() schedule.Progress {
	s, offset := in.scip, in.problem.Model.Offset
	read := s.Progress()
	in.last.Nodes = int(read.Nodes)
	in.last.Work = in.plugin.Work()
	if read.Dual-offset < in.last.Bound && in.isBoundSure(read) {
		in.last.Bound = read.Dual - offset
	}
	sol, ok := s.BestSol()
	if !ok || !(s.Objective(sol)-offset > in.last.Value) {
		return in.last
	}
	in.last.Value = s.Objective(sol) - offset
	now := in.last
	now.Point = make([]float64, len(in.vars))
	in.err = errors.Join(in.err, s.Values(sol, in.vars, now.Point))
	return now
}

// isBoundSure waits for the status where the bounds have met: an unbounded problem, too, ends with an empty tree.
func (in *inner) isBoundSure(read scipgo.Progress) bool {
	if in.isWatching {
		return read.Dual > read.Primal
	}
	status := in.scip.Status()
	return status != scipgo.Unbounded && status != scipgo.InfeasibleOrUnbounded
}

func (in *inner) watch() {
	if !in.isWatching {
		return
	}
	if !in.problem.Watch(in.progress()) || in.solvers.parent.Clock.Stopped() {
		in.isPaused = true
		in.scip.Interrupt()
	}
}

func (in *inner) Close() error {
	if in.plugin != nil && !in.problem.IsUncounted {
		in.plugin.Leave()
	}
	return in.scip.Free()
}
