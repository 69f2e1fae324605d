package tree

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/optional"
)

type settings struct {
	isLifted, isNewton, hasAmounts, splitsCount bool
	feastol                                     float64
}

// problem is a folded model on a finite box. Its variables are the unfixed columns: first those inside
// terms, which are curved; then the others that move; and last the switches.
//
// A term that only helps has no variable, and adds its value to the objective and to floors, the rows that hold
// terms. Any other has a variable, with a floor that keeps this below the term.
type problem struct {
	model      *model.Model
	settings   settings
	checkpoint *optional.Checkpoint // may end the set-up

	columns        []int32 // the model's, by variable
	isContinuous   []bool  // by variable
	curved, moving int     // where those kinds of variable end

	sums     []sum          // the objective, and then the floors
	feeds    []linear.Form  // the different ways in which terms add to the sums: their weight in each
	rows     []linear.Row   // those without terms: first those that the relaxation has
	relaxed  int            // of those
	ties     [][]linear.Row // for each switch, the rows in which it frees one variable, which comes first
	limiting []linear.Row   // all rows that hold switches

	shapes     []shape.Shape
	isConcave  bool       // all terms are
	commonKind shape.Kind // of most of the terms
	root       frame
	scale      []float64 // of each moving variable's curvature
	isSmooth   bool      // tangents are as good as lifted cuts, and the variables few enough for Newton steps
}

// floors counts the rows that hold terms. They come first among a node's multipliers.
func (p *problem) floors() int { return len(p.sums) - 1 }

func newProblem(m *model.Model, settings settings, checkpoint *optional.Checkpoint) *problem {
	p := &problem{model: m, settings: settings, checkpoint: checkpoint, isConcave: true}
	m.InRows() // before the workers share it
	variable := p.addVariables()
	floors := p.addRows(variable)
	p.chooseSteps()
	p.addTerms(variable, floors)
	p.measureCurvature(p.guessMultipliers())
	return p
}

// needsVariable reports a term of which more is not always better.
func needsVariable(m *model.Model, t model.Term) bool {
	t.Equal = false
	return !m.OnlyHelps(t)
}

// The numbers of a column that is no variable.
const (
	fixedColumn = -1
	termColumn  = -2
)

// addVariables returns the variable of each column.
func (p *problem) addVariables() (variable []int32) {
	m := p.model
	variable = slices.Repeat([]int32{fixedColumn}, m.Columns())
	var straight, switches []int32
	for column := range int32(m.Columns()) {
		switch t := m.TermOf(column); {
		case t >= 0 && !needsVariable(m, m.Terms[t]):
			variable[column] = termColumn
		case m.IsFixed(column) && t < 0:
		case m.InTerms().Count(column) > 0 || t >= 0:
			p.columns = append(p.columns, column)
		case isSwitch(m, column):
			switches = append(switches, column)
		default:
			straight = append(straight, column)
		}
	}
	p.curved = len(p.columns)
	p.moving = p.curved + len(straight)
	p.columns = slices.Concat(p.columns, straight, switches)
	p.ties = make([][]linear.Row, len(switches))
	for i, column := range p.columns {
		variable[column] = int32(i)
		p.root.lower = append(p.root.lower, m.Lower[column])
		p.root.upper = append(p.root.upper, m.Upper[column])
		p.isContinuous = append(p.isContinuous, m.Continuous[column])
	}
	return variable
}

// isSwitch reports a binary column that is best left at zero, except to free single variables of terms.
func isSwitch(m *model.Model, column int32) bool {
	rows, coefs := m.InRows().Of(column)
	frees := false
	for k, r := range rows {
		row := m.Rows[r]
		prefersZero := coefs[k] > 0 && !linear.Finite(row.LHS) || coefs[k] < 0 && !linear.Finite(row.RHS)
		if prefersZero {
			continue
		}
		other := row.Index[0] + row.Index[len(row.Index)-1] - column
		frees = true
		if len(row.Index) != 2 || linear.Finite(row.LHS-row.RHS) || m.InTerms().Count(other) == 0 {
			return false
		}
	}
	return frees && m.IsBinary(column) && m.Profit[column] <= 0
}

// inVariables writes a form's part that is in no term over the variables.
func (p *problem) inVariables(form linear.Form, variable []int32) (out linear.Form) {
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
func (p *problem) addRows(variable []int32) (floors []linear.Form) {
	var others []linear.Row
	isMoving := func(i int32) bool { return int(i) < p.moving }
	isTerm := func(column int32) bool { return variable[column] == termColumn }
	for _, row := range p.model.Rows {
		if slices.ContainsFunc(row.Index, isTerm) {
			for _, side := range row.Sides() {
				floor := side.Scaled(-1)
				floor.Constant = side.RHS
				floors = append(floors, floor)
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
	return append(floors, p.ownFloors(variable)...)
}

// ownFloors holds terms to their columns' lower bounds. Folding has made that a limit on the argument, which is all of it only for a concave term.
func (p *problem) ownFloors(variable []int32) (floors []linear.Form) {
	m := p.model
	for _, t := range m.Terms {
		if variable[t.W] != termColumn || t.Curve.IsConcave() {
			continue
		}
		floor := linear.Single(t.W, 1)
		floor.Constant = tolerance.Slack(tolerance.Gap, m.Lower[t.W]) - m.Lower[t.W]
		if least, _ := t.Curve.Range(m.Range(t.Form)); least+floor.Constant < 0 {
			floors = append(floors, floor)
		}
	}
	return floors
}

// chooseSteps decides on Newton steps if the terms are squares, or most of their variables have several values.
func (p *problem) chooseSteps() {
	const few = 300
	wide := 0
	for i := range p.curved {
		if p.isContinuous[i] || p.root.upper[i]-p.root.lower[i] > 1 {
			wide++
		}
	}
	p.isSmooth = p.settings.isNewton && p.moving <= few && (2*wide > p.curved || p.isQuadratic())
}

func (p *problem) isQuadratic() bool {
	return !slices.ContainsFunc(p.model.Terms, func(t model.Term) bool {
		_, isSquare := shape.SquareOf(t)
		return len(t.Form.Index) > 0 && !isSquare
	})
}

func (p *problem) isLifted() bool { return p.settings.isLifted && !p.isSmooth }

// within is the longest move of a variable that is no longer than the distance.
func (p *problem) within(i int, distance float64) float64 {
	if p.isContinuous[i] {
		return distance
	}
	return math.Floor(distance)
}

// nearest is the closest value that a variable can take.
func (p *problem) nearest(i int, value float64) float64 {
	if p.isContinuous[i] {
		return value
	}
	return math.Round(value)
}

// Point is a solution in the model's columns.
func (p *problem) Point(values []float64) []float64 {
	x := slices.Clone(p.model.Lower)
	for i, column := range p.columns {
		x[column] = values[i]
	}
	return x
}

func (p *problem) NewRoot(solution []float64) *subtree.Node {
	root := &subtree.Node{
		Lower: slices.Clone(p.root.lower), Upper: slices.Clone(p.root.upper),
		X: make([]float64, len(p.columns)), Multipliers: make([]float64, p.floors()+p.relaxed),
		Bound: math.Inf(1),
	}
	for i := 0; solution != nil && i < len(p.columns); i++ {
		root.X[i] = solution[p.columns[i]]
	}
	return root
}
