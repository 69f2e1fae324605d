package bridge

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// constraint is the data of a concave constraint: a model's constraint or a block of them, with a variable for each input.
type constraint struct {
	said  *model.Constraint // or nil
	block *namedBlock       // if there is none
	vars  []scipgo.Var
	locks []scipgo.Lock
}

func newConstraint(c *model.Constraint, vars []scipgo.Var) *constraint {
	return &constraint{said: c, vars: vars, locks: Locks(c.Locks)}
}

// namedBlock calls its constraints name_0, name_1 and so on. SCIP knows it by the first of these.
type namedBlock struct {
	*model.Block
	name string
}

func (b *namedBlock) nameOf(j int) string { return fmt.Sprint(b.name, "_", j) }

// parts yields the one constraint, or those of the block.
func (c *constraint) parts(yield func(*model.Constraint) bool) {
	if c.block == nil {
		yield(c.said)
		return
	}
	c.block.Constraints(yield)
}

func (c *constraint) countTerms() int {
	if c.block == nil {
		return len(c.said.Terms)
	}
	return c.block.Len()
}

// countSlots is the inputs, and the most terms that a part has.
func (c *constraint) countSlots() int {
	if c.block == nil {
		return len(c.vars) + len(c.said.Terms)
	}
	return len(c.vars) + 1
}

func (c *constraint) modelLocks() []model.Lock {
	if c.block == nil {
		return c.said.Locks
	}
	return c.block.Locks
}

// nameOfPart takes the name that SCIP has for the whole.
func (c *constraint) nameOfPart(whole string, j int) string {
	if j == 0 {
		return whole
	}
	return c.block.nameOf(j)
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
	return &constraint{c.said, c.block, vars, c.locks}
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

// AddBlock adds many constraints to the original problem as one of SCIP's.
func (conn *Connection) AddBlock(name string, b *model.Block, vars []scipgo.Var) error {
	block := &namedBlock{b, name}
	return conn.Handler.Add(block.nameOf(0), &constraint{block: block, vars: vars, locks: Locks(b.Locks)})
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
		count += dataOf(cons).countTerms()
	}
	return count
}

// HasOnlyGivenTerms reports a problem with a block of terms, and no nonlinear constraint. It is not worth a reading to look for more.
func (conn *Connection) HasOnlyGivenTerms() bool {
	isBlock := func(cons scipgo.Cons) bool { return dataOf(cons).block != nil }
	return !conn.SCIP.HasConss("nonlinear") && slices.ContainsFunc(conn.SCIP.ConssOf(HandlerName), isBlock)
}

// Format writes a constraint as in a .cip file. A block gets a line for each of its constraints, so the file does not show how they were held.
func Format(data scipgo.ConsData) (string, error) {
	c := data.(*constraint)
	var text strings.Builder
	j := 0
	for part := range c.parts {
		line, err := part.Format(func(input int32) string { return c.vars[input].Name() })
		if err != nil {
			return "", err
		}
		if j > 0 {
			fmt.Fprintf(&text, ";\n  [%s] <%s>: ", HandlerName, c.block.nameOf(j))
		}
		text.WriteString(line)
		j++
	}
	return text.String(), nil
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
