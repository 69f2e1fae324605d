// Package hull keeps the names under which branch-and-price was released. The plugin runs that
// method by itself, so new programs need nothing from here.
package hull

import (
	"errors"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/finish"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/master"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/released"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Settings steer the method.
type Settings struct {
	Threads int
	Effort  float64 // scales every budget
	List    bool    // finish by listing columns
	Table   bool    // choose among them by a table where few rows link the terms
	Branch  bool    // dive and branch where the columns are too many to list
	Feastol float64 // of the rows
}

// Fixing is the value that a variable has in every point better than the incumbent.
type Fixing struct {
	Column int32
	At     float64
}

// Cut is sum of weight * f(form) over a block's terms <= Constant + sum Coef[i] * x[Index[i]].
type Cut struct {
	Constant float64
	Index    []int32
	Coef     []float64
}

// Kind is the method with this solver and these settings.
func Kind(solver Solver, settings Settings) released.Kind {
	kind := branchprice.Kind
	kind.Window = int(settings.Effort * float64(kind.Window))
	kind.Effort = ""
	kind.Start = func(form *normal.Form, _ schedule.Tools) (schedule.Method, error) {
		m, err := newMaster(form, solver, settings)
		if err != nil {
			return nil, err
		}
		return branchprice.New(m, branchprice.Finishes{List: settings.List, Table: settings.Table, Branch: settings.Branch}), nil
	}
	return released.Kind{Kind: kind}
}

func newMaster(form *normal.Form, solver Solver, settings Settings) (*master.Master, error) {
	d, err := decomposition.Of(form, settings.Feastol, nil)
	if err != nil {
		return nil, err
	}
	return master.New(d, host{solver}, master.Settings{Threads: settings.Threads, Effort: settings.Effort, Feastol: settings.Feastol}), nil
}

// Method holds the state of one run.
type Method struct {
	// Bound is an upper bound on the objective: +Inf until some pricing was exact.
	Bound float64
	// Value is what a point must exceed to be of use.
	Value float64
	// Rounds and Patterns count the pricing rounds and the columns of the last list.
	Rounds, Patterns int

	master     *master.Master
	enumerator *finish.Enumerator
}

// New prepares a run, or returns nil if the program does not have the structure.
//
// Deprecated: the plugin runs the method by itself.
func New(p *released.Program, solver Solver, threads int, effort float64) *Method {
	m, err := newMaster(p.Form, solver, Settings{Threads: threads, Effort: effort})
	if err != nil {
		return nil
	}
	return &Method{Bound: m.Bound, Value: m.Value, master: m, enumerator: finish.NewEnumerator(finish.NewReporter(m), false)}
}

// enter hands the caller's changes to the fields on. The function that it returns brings the fields up to date.
func (m *Method) enter() (leave func()) {
	m.master.Bound, m.master.Value = m.Bound, m.Value
	return func() {
		m.Bound, m.Value = m.master.Bound, m.master.Value
		m.Rounds, m.Patterns = m.master.Rounds, m.enumerator.Columns
	}
}

// Relax runs column generation. start is a feasible point or nil, and value the
// objective that a point must exceed to be of use.
func (m *Method) Relax(start []float64, value float64) error {
	m.Value = value
	defer m.enter()()
	return errors.Join(m.master.RelaxRoot(start, false), m.master.CloseLP())
}

// Finish lists ever more columns, until the optimum is proven or a budget runs out.
// It passes each better point to found, and takes it for a solution.
func (m *Method) Finish(found func(x []float64) error) (err error) {
	defer m.enter()()
	state := m.master
	m.enumerator.Propose = func(x []float64) float64 {
		err = errors.Join(err, found(x))
		return state.Whole.Objective(x)
	}
	for err == nil && !state.Solved() && state.LPSteps < state.StepLimit {
		canGoOn, listErr := m.enumerator.ListMore(state.StepLimit - state.LPSteps)
		if listErr != nil || !canGoOn {
			return errors.Join(err, listErr)
		}
	}
	return err
}

// Fixings lists the variables that every column within the gap leaves at one bound.
func (m *Method) Fixings() (fixings []Fixing) {
	defer m.enter()()
	for _, f := range m.master.FixingsAbove(m.Value, m.master.StepLimit/4) {
		fixings = append(fixings, Fixing(f))
	}
	return fixings
}

// Cut returns the inequality with which a term's block enters the bound. Together with
// the rows, these make the bound that of a linear program.
func (m *Method) Cut(term int) Cut {
	w := m.master.Whole.Terms[term].W
	for b := range m.master.Blocks {
		for nth, variables := range m.master.Blocks[b].Copies {
			if slices.Contains(variables, w) {
				form := m.master.BlockCut(b, nth)
				return Cut{Constant: form.Constant, Index: form.Index, Coef: form.Coefs}
			}
		}
	}
	return Cut{}
}

// Tolerance is the gap below which the incumbent counts as optimal.
func (m *Method) Tolerance() float64 {
	defer m.enter()()
	return m.master.Tolerance()
}

// Solved reports whether no point is better than Value.
func (m *Method) Solved() bool {
	defer m.enter()()
	return m.master.Solved()
}
