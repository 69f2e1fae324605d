package bridge

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// workPerCall is that of reading one constraint or expression from SCIP.
const workPerCall = 100

// Read returns the problem as it is now.
func (conn *Connection) Read() (*Problem, error) { return conn.ReadAfter(nil) }

// ReadAfter returns the problem as it would be after these decisions.
func (conn *Connection) ReadAfter(decisions []Decision) (*Problem, error) {
	s := conn.SCIP
	p := &Problem{connection: conn, scip: s, vars: s.Vars()}
	p.readColumns()
	isTaken := map[scipgo.Cons]bool{}
	for _, d := range decisions {
		isTaken[d.cons] = d.Plan.Reason == nil
	}
	hasTerms := decisions != nil || conn.HasTerms()
	conss := s.Conss()
	p.Model.Rows = slices.Grow(p.Model.Rows, len(conss))
	for _, cons := range conss {
		// If a constraint that does not bind matters, its locks show in the ledger.
		if !cons.IsBinding() || isTaken[cons] {
			continue
		}
		isLinear, err := p.readRow(cons)
		if err == nil && !isLinear {
			err = p.readOther(cons, hasTerms)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, d := range decisions {
		for _, row := range d.Plan.Rows {
			p.Model.AddRow(row.LHS, row.Scaled(1), row.RHS)
		}
		if isTaken[d.cons] && d.Plan.Constraint != nil {
			p.addMember(d.cons, &constraint{said: d.Plan.Constraint}, working.Placement{Columns: d.Plan.Columns})
		}
	}
	p.Model.Reserve(conn.CountTerms())
	for _, cons := range s.ConssOf(HandlerName) {
		if err := p.readTerms(cons); err != nil {
			return nil, err
		}
	}
	p.Model.Seal()
	p.varOf = make([]scipgo.Var, p.Model.Columns())
	copy(p.varOf, p.vars)
	return p, p.locateKnown()
}

// readColumns numbers the columns as SCIP does its variables.
func (p *Problem) readColumns() {
	s, read := p.scip, p.scip.Columns(p.vars)
	m := working.New(lifting.Box{Lower: read.Lower, Upper: read.Upper, Continuous: make([]bool, len(p.vars))}, read.Objective)
	p.Model, p.columns = m, make([]int32, len(p.vars))
	for column, v := range p.vars {
		p.columns[column] = int32(column)
		m.Profit[column] = 0 - m.Profit[column]
		m.Continuous[column] = !read.Integral[column]
		if read.Integral[column] || !v.IsAuxiliary() {
			m.Unseen[column] = [2]int32{read.DownLocks[column], read.UpLocks[column]}
		}
	}
	const counting = "constraints/countsols/active"
	isCounting := s.HasParam(counting) && s.BoolParam(counting)
	m.Offset = s.WorkingValue(0)
	p.unit = s.ObjectiveScale()
	m.Namer = p.nameOf
	m.Checkpoint = &p.connection.Checkpoint
	m.LacksColumns = !s.IsPlainSolve()
	m.MayDropWorse = s.AllowsWeakDualReductions() && !isCounting
	m.MayDropEqual = m.MayDropWorse && s.AllowsDualReductions()
}

// readRow reads a linear constraint, and reports whether it was one.
func (p *Problem) readRow(cons scipgo.Cons) (isLinear bool, err error) {
	lhs, form, rhs, ok := p.scip.AsLinear(cons)
	if !ok {
		return false, nil
	}
	resolved, err := p.scip.Resolve(form)
	if err != nil {
		return true, err
	}
	p.Model.Checkpoint.Pass(workPerCall + len(resolved.Index))
	p.Model.CountRow(lhs, linear.Form(resolved), rhs)
	p.Model.AddRow(lhs, linear.Form(resolved), rhs)
	return true, nil
}

// readOther reads a constraint that is neither linear nor the plugin's own, or notes that the model lacks it.
// Only the methods need polynomials, so they are not worth reading where there is no term.
func (p *Problem) readOther(cons scipgo.Cons, hasTerms bool) (err error) {
	isRead := false
	switch kind := cons.Kind(); {
	case kind == HandlerName:
		return nil
	case kind != "nonlinear":
		isRead, err = p.readLogic(cons)
	case hasTerms:
		isRead = p.readPolynomial(cons)
	}
	m := p.Model
	m.Partial = m.Partial || !isRead
	if !isRead && m.Unread == "" && !breaksSymmetry(cons) {
		m.Unread = fmt.Sprintf("the %s constraint <%s>", cons.Kind(), strings.TrimPrefix(cons.Name(), "t_"))
	}
	return err
}

// breaksSymmetry reports a kind of constraint that SCIP adds to steer its own search, and by which it turns no point down.
func breaksSymmetry(cons scipgo.Cons) bool {
	return strings.HasPrefix(cons.Kind(), "orbi") || cons.Kind() == "symresack"
}

func (p *Problem) readTerms(cons scipgo.Cons) error {
	c := dataOf(cons)
	placement, err := p.placementOf(c)
	if err != nil {
		return err
	}
	if cons.IsBinding() {
		p.Model.CountConstraint(c.modelLocks(), placement)
	}
	p.Model.Local = p.Model.Local || cons.IsLocal()
	p.addMember(cons, c, placement)
	return nil
}

func (p *Problem) addMember(cons scipgo.Cons, c *constraint, placement working.Placement) {
	m := p.Model
	mb := member{cons: cons, placement: placement, terms: span{first: len(m.Terms)}, rows: span{first: len(m.Rows)}, columns: span{first: m.Columns()}}
	m.Checkpoint.Pass(workPerCall + len(placement.Columns))
	for part := range c.parts {
		m.Add(part, placement)
		p.sumRows = append(p.sumRows, int32(len(m.Rows)-1))
		m.Checkpoint.Pass(workPerCall)
	}
	mb.terms.end = len(m.Terms)
	mb.rows.end = len(m.Rows)
	mb.columns.end = m.Columns()
	p.members = append(p.members, mb)
}

// placementOf follows the inputs that presolving has removed. Most are fixed binaries, which share two forms.
func (p *Problem) placementOf(c *constraint) (working.Placement, error) {
	placement := working.Placement{Columns: scipgo.Indices(c.vars), Replaced: []linear.Form{{}, {Constant: 1}}}
	var lower, upper []float64
	for i, column := range placement.Columns {
		if column >= 0 {
			continue
		}
		if lower == nil {
			lower, upper = make([]float64, len(c.vars)), make([]float64, len(c.vars))
			p.scip.GlobalBounds(c.vars, lower, upper)
		}
		if lower[i] == upper[i] && (lower[i] == 0 || lower[i] == 1) {
			placement.Columns[i] = ^int32(lower[i])
			continue
		}
		resolved, err := p.scip.Resolve(scipgo.Linear{Vars: c.vars[i : i+1], Coefs: []float64{1}})
		if err != nil {
			return placement, err
		}
		placement.Columns[i] = ^int32(len(placement.Replaced))
		placement.Replaced = append(placement.Replaced, linear.Form(resolved))
	}
	return placement, nil
}
