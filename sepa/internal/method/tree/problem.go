package tree

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// maxRows is the most rows, apart from the switches' own, that multipliers can follow.
const maxRows = 40

type settings struct {
	isLifted, isNewton bool
	feastol            float64
}

// problem is a folded model over its unfixed columns, its variables: first those that move, then the switches.
type problem struct {
	model        *model.Model
	settings     settings
	columns      []int32 // the model's, by variable
	isContinuous []bool  // by variable
	moving       int
	rows         []linear.Row // first those that the relaxation has
	relaxed      int
	switched     [][]linear.Row // for each switch, the rows in which it frees one variable, which comes first
	shapes       []shape
	commonKind   kind // of most of the terms
	root         frame
	scale        []float64 // of each moving variable's curvature
	isSmooth     bool      // tangents are as good as lifted cuts, and the variables few enough for Newton steps
}

// check says why the tree would not pay on a model.
func check(m *model.Model) error {
	const leastSharing = 1.5
	for _, t := range m.Terms {
		if sum, _, ok := m.Feeds(t); !ok || sum != model.TheObjective {
			return fmt.Errorf("a term of %s is in a row; it needs all terms in the objective, or a penalty in place of the row", m.NameOf(t.W))
		}
		if !t.Curve.IsConcave() {
			return fmt.Errorf("a term of %s is not concave", m.NameOf(t.W))
		}
	}
	if m.Sharing() < leastSharing {
		return errors.New("the terms do not share their variables")
	}
	for column := range int32(m.Columns()) {
		if m.Continuous[column] && m.TermOf(column) < 0 && !m.IsFixed(column) {
			return fmt.Errorf("%s is continuous; it needs integer variables", m.NameOf(column))
		}
	}
	return nil
}

// newProblem assumes concave terms that feed the objective, and no continuous column inside a term.
func newProblem(m *model.Model, settings settings) (*problem, error) {
	const widest = 1e9
	box := lifting.Box{Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper), Continuous: m.Continuous}
	if !reduce.Narrow(m, box, math.Inf(-1), settings.feastol) {
		return nil, errors.New("there is no solution")
	}
	p := &problem{model: m, settings: settings}
	var switches []int32
	for column := range int32(m.Columns()) {
		switch {
		case m.TermOf(column) >= 0 || m.IsFixed(column):
		case !(box.Upper[column]-box.Lower[column] < widest):
			return nil, fmt.Errorf("%s is unbounded; give it bounds", m.NameOf(column))
		case isSwitch(m, column):
			switches = append(switches, column)
		default:
			p.columns = append(p.columns, column)
		}
	}
	p.moving = len(p.columns)
	p.columns = append(p.columns, switches...)
	p.switched = make([][]linear.Row, len(switches))
	variable := make([]int32, m.Columns())
	for i, column := range p.columns {
		variable[column] = int32(i)
		p.root.lower = append(p.root.lower, box.Lower[column])
		p.root.upper = append(p.root.upper, box.Upper[column])
		p.isContinuous = append(p.isContinuous, m.Continuous[column])
	}
	p.addRows(variable)
	if p.relaxed > maxRows {
		return nil, fmt.Errorf("it has %d rows, and follows at most %d; merge some", p.relaxed, maxRows)
	}
	p.chooseSteps()
	p.addTerms(variable, box)
	return p, nil
}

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

// merit is the value at the node's point, less the price of the rows' distance from their sides.
func (p *problem) merit(n *node, c *cut) float64 {
	merit := c.value
	for r, multiplier := range n.multipliers {
		if multiplier != 0 {
			merit -= multiplier * (p.rows[r].At(n.x) - side(&p.rows[r], multiplier))
		}
	}
	return merit
}

// isSwitch reports a binary column that is best left at zero, except to free single variables.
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

	gainsNothing := m.Profit[column] <= 0 && m.InTerms().Count(column) == 0
	return frees && m.IsBinary(column) && gainsNothing
}

func (p *problem) addRows(variable []int32) {
	var others []linear.Row
	isMoving := func(i int32) bool { return int(i) < p.moving }
	for _, row := range p.model.Rows {
		form := p.model.Unfixed(row.Form).Scaled(1)
		for k, column := range form.Index {
			form.Index[k] = variable[column]
		}
		if len(form.Index) == 2 && !isMoving(form.Index[0]) {
			slices.Reverse(form.Index)
			slices.Reverse(form.Coefs)
		}
		own := linear.NewRow(row.LHS, form, row.RHS)
		switch {
		case len(own.Index) == 2 && isMoving(own.Index[0]) && !isMoving(own.Index[1]):
			s := int(own.Index[1]) - p.moving
			p.switched[s] = append(p.switched[s], own)
		case slices.ContainsFunc(own.Index, isMoving):
			p.rows = append(p.rows, own)
			continue
		}
		others = append(others, own)
	}
	slices.SortStableFunc(p.rows, func(a, b linear.Row) int { return cmp.Compare(len(b.Index), len(a.Index)) })
	p.relaxed = len(p.rows)
	p.rows = append(p.rows, others...)
}

// chooseSteps decides on Newton steps if the terms are squares, or most variables have several values.
func (p *problem) chooseSteps() {
	const few = 300
	wide := 0
	for i := range p.moving {
		if p.root.upper[i]-p.root.lower[i] > 1 {
			wide++
		}
	}
	p.isSmooth = p.settings.isNewton && p.moving <= few && (2*wide > p.moving || p.isQuadratic())
}

func (p *problem) isQuadratic() bool {
	return !slices.ContainsFunc(p.model.Terms, func(t model.Term) bool {
		s, _ := shapeOf(t.Curve.F)
		return len(t.Form.Index) > 0 && s.kind != square
	})
}

func (p *problem) isLifted() bool { return p.settings.isLifted && !p.isSmooth }

// addTerms builds the root's frame.
func (p *problem) addTerms(variable []int32, box lifting.Box) {
	written := frame{lower: p.root.lower, upper: p.root.upper, constant: p.model.Constant, profit: make([]float64, len(p.columns))}
	for column, profit := range p.model.Profit {
		switch column := int32(column); {
		case p.model.TermOf(column) >= 0:
		case p.model.IsFixed(column):
			written.constant += profit * p.model.Lower[column]
		default:
			written.profit[variable[column]] = profit
		}
	}
	known, counts := map[string]int32{}, map[kind]int{}
	for _, t := range p.model.Terms {
		form := p.model.Unfixed(t.Form)
		sorted := lifting.NewTerm(nil, form.Constant, form.Index, form.Coefs)
		if p.model.Profit[t.W] == 0 {
			continue
		}
		s, factor, key := p.finiteShape(t, sorted, box)
		if _, isKnown := known[key]; !isKnown {
			known[key] = int32(len(p.shapes))
			p.shapes = append(p.shapes, s)
		}
		counts[s.kind]++
		if counts[s.kind] > counts[p.commonKind] {
			p.commonKind = s.kind
		}
		for k, column := range sorted.Index {
			sorted.Index[k] = variable[column]
		}
		written.add(sorted, known[key], factor*p.model.Profit[t.W])
	}
	p.root = frame{}
	(&compiler{problem: p}).compile(&p.root, &written, written.lower, written.upper, true)
	p.measureCurvature()
}

// finiteShape is no less than the term at every integer point of the box, and finite everywhere in it.
func (p *problem) finiteShape(t model.Term, sorted lifting.Term, box lifting.Box) (s shape, factor float64, key string) {
	f := lifting.Func(t.Curve)
	if lo, hi := sorted.Range(box); len(sorted.Coef) > 0 {
		f = t.Curve.Envelope(lo, hi).Overestimate(lo, hi, math.Abs(sorted.Coef[len(sorted.Coef)-1]), true)
	}
	s, factor = shapeOf(f)
	if s.kind == generic {
		return s, factor, fmt.Sprint(t.Curve.Key(), s.lo, s.hi, len(sorted.Coef) > 0)
	}
	return s, factor, fmt.Sprint(s)
}

// measureCurvature looks at how much each variable's gain falls over its first step from rest.
func (p *problem) measureCurvature() {
	f, total := &p.root, 0.0
	p.scale = make([]float64, p.moving)
	for _, t := range f.terms {
		s, z := &p.shapes[t.shape], t.start
		for k := t.from; k < t.to; k++ {
			z += f.size[k] * f.stepsTo(f.slot[k], p.model.Rest(p.columns[f.slot[k]/2]))
		}
		_, before := s.at(t.turn * z)
		for k := t.from; k < t.to; k++ {
			_, after := s.at(t.turn * (z + f.size[k]))
			if bend := t.weight * math.Abs(before-after) * f.size[k]; linear.Finite(bend) {
				p.scale[f.slot[k]/2] += bend
				total += bend
			}
		}
	}
	for i := range p.scale {
		p.scale[i] = cmp.Or(p.scale[i]+total/float64(10*p.moving), 1)
	}
}

// point is a solution in the model's columns.
func (p *problem) point(values []float64) []float64 {
	x := slices.Clone(p.model.Lower)
	for i, column := range p.columns {
		x[column] = values[i]
	}
	return x
}
