package sepa

import (
	"fmt"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// constraint is the data of a concave constraint: a model's constraint, with a variable for each input.
type constraint struct {
	*model.Constraint
	vars  []scipgo.Var
	locks []scipgo.Lock
}

func newConstraint(c *model.Constraint, vars []scipgo.Var) *constraint {
	return &constraint{c, vars, scipLocks(c.Locks)}
}

func scipLocks(ours []model.Lock) []scipgo.Lock {
	locks := make([]scipgo.Lock, len(ours))
	for i, lock := range ours {
		locks[i] = scipgo.Lock(lock)
	}
	return locks
}

func dataOf(cons scipgo.Cons) *constraint { return cons.Data().(*constraint) }

func (c *constraint) Vars() []scipgo.Var   { return c.vars }
func (c *constraint) Locks() []scipgo.Lock { return c.locks }

func (c *constraint) WithVars(vars []scipgo.Var) scipgo.ConsData {
	return &constraint{c.Constraint, vars, c.locks}
}

// over is the part of a form that has a variable in vars.
func over(vars []scipgo.Var, form linear.Form) scipgo.Linear {
	out := scipgo.Linear{Vars: make([]scipgo.Var, 0, len(form.Index)), Coefs: make([]float64, 0, len(form.Index)), Constant: form.Constant}
	for k, column := range form.Index {
		if int(column) < len(vars) {
			out.Vars, out.Coefs = append(out.Vars, vars[column]), append(out.Coefs, form.Coefs[k])
		}
	}
	return out
}

func (handler) Format(data scipgo.ConsData) (string, error) {
	c := data.(*constraint)
	return c.Format(func(input int32) string { return c.vars[input].Name() })
}

func (h handler) Parse(text string) (scipgo.ConsData, error) {
	c, names, err := model.Parse(text)
	if err != nil {
		return nil, err
	}
	vars := make([]scipgo.Var, len(names))
	for i, name := range names {
		var known bool
		if vars[i], known = h.scip.FindVar(name); !known {
			return nil, fmt.Errorf("unknown variable <%s>", name)
		}
	}
	return newConstraint(c, vars), nil
}
