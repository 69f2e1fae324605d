package bridge

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// Problem is SCIP's working problem as a model, with what ties the two together.
type Problem struct {
	Model *working.Model
	Known *debugsol.Solution // or nil

	connection *Connection
	scip       *scipgo.SCIP
	members    []member
	sumRows    []int32 // for each part of each member, the row that holds its terms
	unit       float64 // of the model's objective, in the user's

	varOf []scipgo.Var // by column; zero where SCIP has none
	// The columns that SCIP has, with their variables and the bounds that those had when last read.
	columns      []int32
	vars         []scipgo.Var
	lower, upper []float64
}

// member is a constraint with terms, and the ranges of the terms, rows and columns that it added.
type member struct {
	cons                 scipgo.Cons
	placement            working.Placement // SCIP renumbers its variables as presolving goes on
	terms, rows, columns span
}

// span is the numbers from first up to end, without end.
type span struct{ first, end int }

// sumRow is the row that holds the terms of a member that is no block.
func (mb member) sumRow() int { return mb.rows.end - 1 }

// PostsolveFrom leads to this problem from an earlier reading in the same solve, some of whose variables may be gone.
func (p *Problem) PostsolveFrom(earlier *Problem) reformulate.Postsolve {
	known := map[scipgo.Var]int32{}
	for column := range earlier.Model.GivenColumns() {
		known[earlier.varOf[column]] = column
	}
	var earlierColumns []int32
	for column := range p.Model.GivenColumns() {
		before, isKnown := known[p.varOf[column]]
		if !isKnown {
			before = -1
		}
		earlierColumns = append(earlierColumns, before)
	}
	return reformulate.Postsolve{reformulate.Renumber(earlierColumns, earlier.Model.Columns()), p.RescalingFrom(earlier)}
}

// RescalingFrom leads to this problem's objective from that of an earlier reading.
func (p *Problem) RescalingFrom(earlier *Problem) reformulate.Step {
	scale := earlier.unit / p.unit
	return reformulate.Rescale(scale, scale*earlier.Model.Offset-p.Model.Offset)
}

// bind gives a column its variable.
func (p *Problem) bind(column int32, v scipgo.Var) {
	p.varOf[column] = v
	p.columns = append(p.columns, column)
	p.vars = append(p.vars, v)
}

func (p *Problem) nameOf(column int32) string {
	if p.Model.IsGiven(column) {
		return fmt.Sprintf("the variable <%s>", originalName(p.varOf[column]))
	}
	for _, mb := range p.members {
		if int(column) < mb.columns.end {
			return fmt.Sprintf("the constraint <%s>", mb.cons.Name())
		}
	}
	return "a constraint that stays with SCIP"
}

// originalName drops the prefix that SCIP gives the variables of the working problem.
func originalName(v scipgo.Var) string {

	return strings.TrimPrefix(v.Name(), "t_")
}

// ReadBounds brings the model's global box up to date, and then the node's.
func (p *Problem) ReadBounds() {
	m, n := p.Model, len(p.vars)
	p.lower, p.upper = slices.Grow(p.lower[:0], n)[:n], slices.Grow(p.upper[:0], n)[:n]
	p.scip.GlobalBounds(p.vars, p.lower, p.upper)
	for i, column := range p.columns {
		m.Tighten(column, p.lower[i], p.upper[i])
	}
	copy(m.Node.Lower, m.Lower)
	copy(m.Node.Upper, m.Upper)
	p.scip.LocalBounds(p.vars, p.lower, p.upper)
	for i, column := range p.columns {
		m.Node.Lower[column] = min(max(m.Lower[column], p.lower[i]), m.Upper[column])
		m.Node.Upper[column] = max(min(m.Upper[column], p.upper[i]), m.Node.Lower[column])
	}
}

// Point reads a solution. The columns that SCIP has no variable for are zero, or follow from their aliases.
func (p *Problem) Point(sol scipgo.Sol) ([]float64, error) {
	values := make([]float64, len(p.vars))
	if err := p.scip.Values(sol, p.vars, values); err != nil {
		return nil, err
	}
	x := make([]float64, p.Model.Columns())
	for i, column := range p.columns {
		x[column] = values[i]
	}
	p.Model.FillAliases(x)
	return x, nil
}

// Incumbent is nil if there is none in the working problem.
func (p *Problem) Incumbent() ([]float64, error) {
	sol, ok := p.scip.BestSol()
	if !ok || sol.IsOriginal() {
		return nil, nil
	}
	return p.Point(sol)
}

// Fix fixes a column in the whole tree. The result is DidNotFind, ReducedDomain or Cutoff.
func (p *Problem) Fix(column int32, at float64) (scipgo.Result, error) {
	return p.scip.FixGlobally(p.varOf[column], at)
}

// BranchAt splits the current node at a value of a column.
func (p *Problem) BranchAt(column int32, at float64) error {
	return p.scip.BranchAt(p.varOf[column], at)
}
