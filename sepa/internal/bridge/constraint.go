package bridge

import (
	"fmt"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// constraint is the data of a concave constraint: a model's constraint, with a variable for each input.
type constraint struct {
	said  *model.Constraint
	vars  []scipgo.Var
	locks []scipgo.Lock
}

func newConstraint(c *model.Constraint, vars []scipgo.Var) *constraint {
	return &constraint{c, vars, Locks(c.Locks)}
}

// Locks translates a model's.
func Locks(ours []model.Lock) []scipgo.Lock {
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
	return &constraint{c.said, vars, c.locks}
}

// over is the part of a form that has a variable in vars.
func over(vars []scipgo.Var, form linear.Form) scipgo.Linear {
	out := scipgo.Linear{Vars: make([]scipgo.Var, 0, len(form.Index)), Coefs: make([]float64, 0, len(form.Index)), Constant: form.Constant}
	for k, column := range form.Index {
		if int(column) < len(vars) {
			out.Vars = append(out.Vars, vars[column])
			out.Coefs = append(out.Coefs, form.Coefs[k])
		}
	}
	return out
}

// Pick lists the variables of these columns.
func Pick(vars []scipgo.Var, columns []int32) []scipgo.Var {
	picked := make([]scipgo.Var, len(columns))
	for i, column := range columns {
		picked[i] = vars[column]
	}
	return picked
}

// AddConstraint takes a variable for each input. It adds one without terms as a linear constraint.
func (conn *Connection) AddConstraint(name string, c *model.Constraint, vars []scipgo.Var) error {
	if len(c.Terms) == 0 {
		row := c.Row().Visible()
		return conn.SCIP.AddLinear(name, row.LHS, over(vars, row.Form), row.RHS)
	}
	if err := conn.Handler.Add(name, newConstraint(c, vars)); err != nil || !conn.SCIP.IsTransformed() {
		return err
	}
	return conn.SCIP.ForbidMultiAggregation(vars)
}

// AddRows adds linear constraints, and numbers their name. vars has a variable for each column.
func (conn *Connection) AddRows(name string, rows []linear.Row, vars []scipgo.Var) error {
	for i, row := range rows {
		if err := conn.SCIP.AddLinear(fmt.Sprintf("%s_%d", name, i+1), row.LHS, over(vars, row.Form), row.RHS); err != nil {
			return err
		}
	}
	return nil
}

// KeepSettable keeps the terms' variables such that a point can be set on them.
func (conn *Connection) KeepSettable() error {
	for _, cons := range conn.SCIP.ConssOf(HandlerName) {
		if err := conn.SCIP.ForbidMultiAggregation(dataOf(cons).vars); err != nil {
			return err
		}
	}
	return nil
}

// CountTerms counts those of the plugin's constraints.
func (conn *Connection) CountTerms() (count int) {
	for _, cons := range conn.SCIP.ConssOf(HandlerName) {
		count += len(dataOf(cons).said.Terms)
	}
	return count
}

// Format writes a constraint as in a .cip file.
func Format(data scipgo.ConsData) (string, error) {
	c := data.(*constraint)
	return c.said.Format(func(input int32) string { return c.vars[input].Name() })
}

// Parse reads what Format wrote.
func Parse(s *scipgo.SCIP, text string) (scipgo.ConsData, error) {
	c, names, err := model.Parse(text)
	if err != nil {
		return nil, err
	}
	vars := make([]scipgo.Var, len(names))
	for i, name := range names {
		v, isKnown := s.FindVar(name)
		if !isKnown {
			return nil, fmt.Errorf("unknown variable <%s>", name)
		}
		vars[i] = v
	}
	return newConstraint(c, vars), nil
}
