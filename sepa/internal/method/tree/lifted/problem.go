package lifted

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/optional"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Relaxation is a normal form on a finite box. Its variables are the unfixed columns: first those inside
// terms, which are nonlinear; then the others that move; and last the switches.
//
// A term that only helps has no variable, and adds its value to the objective and to term rows, the rows that hold
// terms. Any other has a variable, with a term row that keeps this below the term.
type Relaxation struct {
	model      *normal.Form
	settings   Settings
	checkpoint *optional.Checkpoint // may end the set-up

	columns           []int32 // the model's, by variable
	domains           dfs.Domains
	nonlinear, moving int // where those kinds of variable end

	sums       []sum          // the objective, and then the term rows
	weightings []linear.Form  // the different ways in which terms add to the sums: their weight in each
	rows       []linear.Row   // those without terms: first those that the relaxation has
	relaxed    int            // of those
	ties       [][]linear.Row // for each switch, the rows in which it frees one variable, which comes first
	limiting   []linear.Row   // all rows that hold switches

	shapes           []shape.Shape
	isConcave        bool       // all terms are
	lifts            bool       // the other terms get single-phase cuts, and not tangents
	hasGreedy        bool       // some term gets greedy cuts
	commonKind       shape.Kind // of most of the terms
	pivots           bool       // a small LP gives the points and the multipliers
	isPriced         bool       // some nodes may be
	isContinuousSlot []bool     // from then on
	rootPace         pace       // likewise
	root             frame
	scale            []float64 // of each moving variable's curvature
}

// termRows counts the rows that hold terms. They come first among a node's multipliers.
func (p *Relaxation) termRows() int { return len(p.sums) - 1 }

// NeedsVariable reports a term of which more is not always better.
func NeedsVariable(m *model.Model, t model.Term) bool {
	t.Equal = false
	return !m.OnlyHelps(t)
}

// The numbers of a column that is no variable.
const (
	fixedColumn = -1
	termColumn  = -2
)

// addVariables returns the variable of each column.
func (p *Relaxation) addVariables() (variable []int32) {
	m := p.model
	variable = slices.Repeat([]int32{fixedColumn}, m.Columns())
	var others, switches []int32
	for column := range int32(m.Columns()) {
		switch t := m.TermOf(column); {
		case t >= 0 && !NeedsVariable(m.Model, m.Terms[t]):
			variable[column] = termColumn
		case m.IsFixed(column) && t < 0:
		case m.InTerms().Count(column) > 0 || t >= 0:
			p.columns = append(p.columns, column)
		case isSwitch(m, column):
			switches = append(switches, column)
		default:
			others = append(others, column)
		}
	}
	p.nonlinear = len(p.columns)
	p.moving = p.nonlinear + len(others)
	p.columns = slices.Concat(p.columns, others, switches)
	p.ties = make([][]linear.Row, len(switches))
	for i, column := range p.columns {
		variable[column] = int32(i)
		p.root.lower = append(p.root.lower, m.Lower[column])
		p.root.upper = append(p.root.upper, m.Upper[column])
		p.domains.IsInteger = append(p.domains.IsInteger, !m.Continuous[column])
	}
	return variable
}

// isSwitch reports a binary column that is best left at zero, except to free single variables of terms.
func isSwitch(m *normal.Form, column int32) bool {
	if !m.IsBinary(column) || m.Profit[column] > 0 {
		return false
	}
	rows, coefs := m.InRows().Of(column)
	frees := false
	for k, r := range rows {
		lock := model.Sides(m.Rows[r]).Through(coefs[k])
		if lock&model.Down == 0 {
			continue
		}
		freed, isBound := m.VariableBounds().BoundedBy(column, r)
		if !isBound || lock == model.Both || m.InTerms().Count(freed) == 0 {
			return false
		}
		frees = true
	}
	return frees
}

// inVariables writes a form's part that is in no term over the variables.
func (p *Relaxation) inVariables(form linear.Form, variable []int32) (out linear.Form) {
	out.Constant = form.Constant
	for k, column := range form.Index {
		switch i := variable[column]; i {
		case termColumn:
		case fixedColumn:
			out.Constant += form.Coefs[k] * p.model.Lower[column]
		default:
			out.Add(i, form.Coefs[k])
		}
	}
	return out
}

// addRows returns those that hold terms, turned so that their forms are at least zero.
func (p *Relaxation) addRows(variable []int32) (termRows []linear.Form) {
	var others []linear.Row
	isMoving := func(i int32) bool { return int(i) < p.moving }
	isTerm := func(column int32) bool { return variable[column] == termColumn }
	for _, row := range p.model.Rows {
		if slices.ContainsFunc(row.Index, isTerm) {
			for _, side := range row.Sides() {
				termRow := side.Scaled(-1)
				termRow.Constant = side.RHS
				termRows = append(termRows, termRow)
			}
			continue
		}
		own := linear.NewRow(row.LHS, p.inVariables(row.Form, variable), row.RHS)
		if len(own.Index) == 2 && !isMoving(own.Index[0]) {
			slices.Reverse(own.Index)
			slices.Reverse(own.Coefs)
		}
		isTie := len(own.Index) == 2 && isMoving(own.Index[0]) && !isMoving(own.Index[1])
		if isTie {
			s := int(own.Index[1]) - p.moving
			p.ties[s] = append(p.ties[s], own)
		}
		if len(own.Index) > 0 && !isMoving(slices.Max(own.Index)) {
			p.limiting = append(p.limiting, own)
		}
		if !isTie && slices.ContainsFunc(own.Index, isMoving) {
			p.rows = append(p.rows, own)
		} else {
			others = append(others, own)
		}
	}
	slices.SortStableFunc(p.rows, func(a, b linear.Row) int { return cmp.Compare(len(b.Index), len(a.Index)) })
	p.relaxed = len(p.rows)
	p.rows = append(p.rows, others...)
	return append(termRows, p.ownTermRows(variable)...)
}

// ownTermRows holds terms to their columns' lower bounds. The normal form has made that a limit on the argument, which is all of it only for a concave term.
func (p *Relaxation) ownTermRows(variable []int32) (termRows []linear.Form) {
	m := p.model
	for _, t := range m.Terms {
		if variable[t.W] != termColumn || t.Curve.IsConcave() {
			continue
		}
		termRow := linear.Single(t.W, 1)
		termRow.Constant = tolerance.Slack(tolerance.Gap, m.Lower[t.W]) - m.Lower[t.W]
		if least, _ := t.Curve.Range(m.Range(t.Form)); least+termRow.Constant < 0 {
			termRows = append(termRows, termRow)
		}
	}
	return termRows
}

// nearest is the closest value that a variable can take.
func (p *Relaxation) nearest(i int, value float64) float64 {
	if p.isContinuous(int32(i)) {
		return value
	}
	return math.Round(value)
}

func (p *Relaxation) isContinuous(i int32) bool { return !p.domains.IsInteger[i] }
