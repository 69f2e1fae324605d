package endtoend

import (
	"errors"
	"fmt"
	"math"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/testkit/generate"
)

// lazyRow is form <= rhs, as the data of a user's constraint.
type lazyRow struct {
	form scipgo.Linear
	rhs  float64
}

func (r lazyRow) Vars() []scipgo.Var { return r.form.Vars }

func (r lazyRow) Locks() (locks []scipgo.Lock) {
	for _, coef := range r.form.Coefs {
		locks = append(locks, map[bool]scipgo.Lock{true: scipgo.LockUp, false: scipgo.LockDown}[coef > 0])
	}
	return locks
}

func (r lazyRow) WithVars(vars []scipgo.Var) scipgo.ConsData {
	r.form.Vars = vars
	return r
}

// lazyHandler shows its rows to nobody until a point violates them.
type lazyHandler struct{ scip *scipgo.SCIP }

func includeLazy(s *scipgo.SCIP) (*scipgo.Conshdlr, error) {
	return s.IncludeConstraintHandler(scipgo.Plugin{Name: "lazy", Priority: -1}, lazyHandler{s})
}

// includeLazyRows takes rows over the columns of a problem that s has read.
func includeLazyRows(s *scipgo.SCIP, rows []generate.Relation) error {
	if len(rows) == 0 {
		return nil
	}
	handler, err := includeLazy(s)
	if err != nil {
		return err
	}
	for _, row := range rows {
		err = errors.Join(err, handler.Add("lazy", lazyRow{formOf(s, row), row.RHS}))
	}
	return err
}

// formOf is a relation's linear part, in the variables of a problem that s has read.
func formOf(s *scipgo.SCIP, row generate.Relation) (form scipgo.Linear) {
	for column, coef := range row.Linear {
		if v, _ := s.FindVar(fmt.Sprint("x", column)); coef != 0 {
			form.Vars = append(form.Vars, v)
			form.Coefs = append(form.Coefs, coef)
		}
	}
	return form
}

func (h lazyHandler) violated(conss []scipgo.Cons, sol scipgo.Sol) (lazyRow, bool) {
	for _, cons := range conss {
		row, activity := cons.Data().(lazyRow), 0.0
		for i, v := range row.form.Vars {
			activity += row.form.Coefs[i] * h.scip.Value(sol, v)
		}
		if activity > row.rhs+1e-6*max(1, math.Abs(row.rhs)) {
			return row, true
		}
	}
	return lazyRow{}, false
}

func (h lazyHandler) Check(conss []scipgo.Cons, sol scipgo.Sol, _ bool) (bool, error) {
	_, isViolated := h.violated(conss, sol)
	return !isViolated, nil
}

func (h lazyHandler) Enforce(sol scipgo.Sol, pseudo, _ bool) (scipgo.Result, error) {
	row, isViolated := h.violated(h.scip.ConssOf("lazy"), sol)
	switch {
	case !isViolated:
		return scipgo.Feasible, nil
	case pseudo:
		return scipgo.SolveLP, nil
	}
	row.form.Constant = -row.rhs
	return h.scip.AddCut(scipgo.Row{Name: "lazy", Form: row.form, Force: true})
}

func (lazyHandler) IncludeIn(target *scipgo.SCIP) error {
	_, err := includeLazy(target)
	return err
}

func (lazyHandler) Enter(scipgo.Phase) error                           { return nil }
func (lazyHandler) Propagate() (scipgo.Result, error)                  { return scipgo.DidNotRun, nil }
func (lazyHandler) Presolve(*scipgo.Reductions) (scipgo.Result, error) { return scipgo.DidNotFind, nil }
func (lazyHandler) Parse(string) (scipgo.ConsData, error)              { return nil, errors.ErrUnsupported }
func (lazyHandler) Format(scipgo.ConsData) (string, error)             { return "", errors.ErrUnsupported }

func (lazyHandler) Describe(scipgo.Cons, scipgo.SymmetryGraph) (bool, error) { return false, nil }
