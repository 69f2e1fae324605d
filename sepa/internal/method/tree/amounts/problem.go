// Package amounts is the tree's kernel for continuous amounts behind switches, and for definite quadratics over integers.
//
// At a point, the terms that couple several amounts give their tangent. With multipliers for the rows, what is left falls
// apart by switch: each is either off, or on with the exact maximum over its amounts and their own terms. That is the
// perspective bound. Where the amounts all push a term one way, a [lift] lowers its tangent. The bound holds at any point, so Newton steps on the amounts that are not zero only make it tight.
//
// It assumes that each coupling term is concave, and that a function of other terms is monotone. A row in which more of a term does harm is left out.
package amounts

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Problem is a folded model. Its variables are first the amounts in coupling terms, then all other amounts, and last the
// switches. An amount is zero while its switch is, and a node's box says what it may be otherwise.
type Problem struct {
	model    *model.Model
	nested   *model.Model // as it came, with its functions of other terms
	feastol  float64
	isLifted bool

	columns          []int32   // the model's, by variable
	variables        []int32   // by column, or -1
	offset, sign     []float64 // a column is offset + sign * variable
	isInteger        []bool
	lower, upper     []float64
	coupled, amounts int // where those kinds of variable end

	switchOf []int32   // by amount, or -1
	members  [][]int32 // by variable: a switch's amounts

	sums      []sum // the objective, and then the floors, which are rows that hold terms and must be at least zero
	own       ownTerms
	rows      []linear.Row // the longest first
	inRows    *linear.Matrix
	counts    []int // rows that hold only switches
	narrowing []int // rows that hold an integer variable, or an amount with a least size

	entries    int
	isPrepared bool
	diagonal   diagonal
}

// New returns nil unless the model is as the package assumes, and suits it.
func New(m *model.Model, feastol float64, isLifted bool) *Problem {
	hasAmounts := slices.ContainsFunc(m.Terms, func(t model.Term) bool { return m.SmallestStep(m.Unfixed(t.Form)) == 0 })
	hasDiagonal := mayHaveDiagonal(m)
	if !hasAmounts && !hasDiagonal {
		return nil
	}
	nested := m
	m = unnested(nested)
	if m == nil {
		return nil
	}
	gates := m.Gates()
	if !hasDiagonal && !couplesAmounts(m, gates) {
		return nil
	}
	p := &Problem{model: m, nested: nested, feastol: feastol, isLifted: isLifted}
	p.addVariables(gates)
	floors := p.addRows(gates.IsSaid)
	if !p.addSums(floors) {
		return nil
	}
	p.indexRows()
	p.entries = m.Nonzeros() + len(p.sums)*p.coupled*p.coupled/8
	return p
}

// mayHaveDiagonal reports squares alone that share a few integer columns, and are enough to be definite in them.
func mayHaveDiagonal(m *model.Model) bool {
	const mostColumns = 400
	isOther := func(t model.Term) bool {
		_, isSquare := shape.SquareOf(t)
		return !isSquare && len(t.Form.Index) > 0
	}
	if slices.ContainsFunc(m.Terms, isOther) || !m.IsShared() {
		return false
	}
	columns, integers := 0, 0
	for column, isCoupled := range coupledColumns(m) {
		if isCoupled {
			columns++
		}
		if isCoupled && !m.Continuous[column] {
			integers++
		}
	}
	return 2*integers > columns && columns <= min(len(m.Terms), mostColumns)
}

// couplesAmounts reports that most continuous columns with a gate are in coupling terms. For own terms alone an LP has the same bound.
func couplesAmounts(m *model.Model, gates model.Gates) bool {
	isCoupled, balance := coupledColumns(m), 0
	for column := range gates.Of {
		if m.Continuous[column] && isCoupled[column] {
			balance++
		} else if m.Continuous[column] {
			balance--
		}
	}
	return balance > 0
}

func (p *Problem) floors() int { return len(p.sums) - 1 }

func (p *Problem) addVariables(gates model.Gates) {
	m := p.model
	isCoupled := coupledColumns(m)
	var others, switches []int32
	for column := range int32(m.Columns()) {
		_, isSwitch := gates.Off[column]
		switch {
		case m.TermOf(column) >= 0 || m.IsFixed(column):
		case isSwitch:
			switches = append(switches, column)
		case isCoupled[column]:
			p.columns = append(p.columns, column)
		default:
			others = append(others, column)
		}
	}
	p.coupled = len(p.columns)
	p.amounts = p.coupled + len(others)
	p.columns = slices.Concat(p.columns, others, switches)
	p.variables = slices.Repeat([]int32{-1}, m.Columns())
	for i, column := range p.columns {
		p.variables[column] = int32(i)
	}
	p.switchOf = slices.Repeat([]int32{-1}, p.amounts)
	p.members = make([][]int32, len(p.columns))
	for i, column := range p.columns {
		p.place(int32(i), column, gates)
	}
}

func coupledColumns(m *model.Model) []bool {
	isCoupled := make([]bool, m.Columns())
	for _, t := range m.Terms {
		if form := m.Unfixed(t.Form); len(form.Index) > 1 {
			for _, column := range form.Index {
				isCoupled[column] = true
			}
		}
	}
	return isCoupled
}

// place shifts and turns a column so that off is zero.
func (p *Problem) place(i, column int32, gates model.Gates) {
	offset, sign := 0.0, 1.0
	lower, upper := p.model.Lower[column], p.model.Upper[column]
	if off, isSwitch := gates.Off[column]; isSwitch {
		offset, sign = off, 1-2*off
	} else if g, isGated := gates.Of[column]; isGated {
		offset = g.Rest
		lower, upper = g.Lower-g.Rest, g.Upper-g.Rest
		p.switchOf[i] = p.variables[g.Binary]
		p.members[p.switchOf[i]] = append(p.members[p.switchOf[i]], i)
	}
	p.offset = append(p.offset, offset)
	p.sign = append(p.sign, sign)
	p.lower = append(p.lower, lower)
	p.upper = append(p.upper, upper)
	p.isInteger = append(p.isInteger, !p.model.Continuous[column])
}

// inVariables leaves out the columns of terms.
func (p *Problem) inVariables(form linear.Form) linear.Form {
	out := linear.Form{Constant: form.Constant}
	for k, column := range form.Index {
		if i := p.variables[column]; i >= 0 {
			out.Add(i, form.Coefs[k]*p.sign[i])
			out.Constant += form.Coefs[k] * p.offset[i]
		} else if !p.isTerm(column) {
			out.Constant += form.Coefs[k] * p.model.Lower[column]
		}
	}
	return out
}

func (p *Problem) isTerm(column int32) bool { return p.model.TermOf(column) >= 0 }

// addRows returns the sides that hold terms and that more of them helps, as forms that are at least zero.
func (p *Problem) addRows(isSaid []bool) (floors []linear.Form) {
	for r, row := range p.model.Rows {
		if isSaid[r] {
			continue
		}
		if !slices.ContainsFunc(row.Index, p.isTerm) {
			p.rows = append(p.rows, linear.NewRow(row.LHS, p.inVariables(row.Form), row.RHS))
			continue
		}
		for _, side := range row.Sides() {
			floor := side.Scaled(-1)
			floor.Constant = side.RHS
			if p.termsHelp(floor) {
				floors = append(floors, floor)
			}
		}
	}
	return floors
}

func (p *Problem) termsHelp(form linear.Form) bool {
	for k, column := range form.Index {
		if p.isTerm(column) && form.Coefs[k] < 0 {
			return false
		}
	}
	return true
}

func (p *Problem) indexRows() {
	const mostCounts = 2
	slices.SortStableFunc(p.rows, func(a, b linear.Row) int { return cmp.Compare(len(b.Index), len(a.Index)) })
	p.inRows = linear.Transpose(len(p.columns), len(p.rows), func(r int) linear.Form { return p.rows[r].Form })
	for r, row := range p.rows {
		if p.mayNarrow(row) {
			p.narrowing = append(p.narrowing, r)
		}
		if len(p.counts) < mostCounts && len(row.Index) > 0 && int(slices.Min(row.Index)) >= p.amounts {
			p.counts = append(p.counts, r)
		}
	}
}

// mayNarrow reports an integer variable in the row, or an amount whose least size uses up room in it.
func (p *Problem) mayNarrow(row linear.Row) bool {
	for k, i := range row.Index {
		if p.isInteger[i] {
			return true
		}
		least := row.Coefs[k] * clamp(0, p.lower[i], p.upper[i])
		if p.switchOf[i] >= 0 && (least > 0 && linear.Finite(row.RHS) || least < 0 && linear.Finite(row.LHS)) {
			return true
		}
	}
	return false
}

// RowEntries counts those of the rows that need a multiplier.
func (p *Problem) RowEntries() (count int) {
	for _, row := range p.rows {
		count += len(row.Index)
	}
	return count
}

// HasFiniteBound reports that each amount has finite bounds, or a term of its own that may stop it. It must follow Prepare.
func (p *Problem) HasFiniteBound() bool {
	for i := range p.amounts {
		isBent := slices.ContainsFunc(p.sums, func(s sum) bool { return s.bend[i] > 0 })
		if !linear.Finite(p.upper[i]-p.lower[i]) && !isBent && len(p.own.of[i]) == 0 {
			return false
		}
	}
	return true
}

// Columns implements [subtree.Kernel].
func (p *Problem) Columns() []int32 { return p.columns }

// NewRoot starts with all switches off, since a solution's amounts need not be few.
func (p *Problem) NewRoot([]float64) *subtree.Node {
	var contacts []float64
	for _, s := range p.sums {
		if s.terms.isLiftable {
			contacts = append(contacts, s.terms.starts...)
		}
	}
	return &subtree.Node{
		Lower: slices.Clone(p.lower), Upper: slices.Clone(p.upper),
		X: make([]float64, len(p.columns)), Multipliers: make([]float64, p.floors()+len(p.rows)),
		Contacts: contacts, Bound: math.Inf(1),
	}
}

// NewWorker implements [subtree.Kernel].
func (p *Problem) NewWorker() func(*subtree.Task) { return newWorker(p).run }

// Entries implements [subtree.Kernel].
func (p *Problem) Entries() int { return p.entries }

// TaskWork implements [subtree.Kernel].
func (p *Problem) TaskWork() int { return 100 * len(p.columns) }

// ValueOf implements [subtree.Kernel].
func (p *Problem) ValueOf(variable int, lower, upper []float64) (value float64, isFixed bool) {
	lo, hi := p.hullOf(int32(variable), lower, upper)
	return p.offset[variable] + p.sign[variable]*lo, lo == hi && p.isInteger[variable]
}

// hullOf is the range of a variable in a box, with its switch on or off.
func (p *Problem) hullOf(i int32, lower, upper []float64) (lo, hi float64) {
	if int(i) >= p.amounts || p.switchOf[i] < 0 {
		return lower[i], upper[i]
	}
	switch s := p.switchOf[i]; {
	case upper[s] == 0:
		return 0, 0
	case lower[s] == 0:
		return min(lower[i], 0), max(upper[i], 0)
	}
	return lower[i], upper[i]
}

// Point is in the model's columns.
func (p *Problem) Point(values []float64) []float64 {
	x := slices.Clone(p.model.Lower)
	for i, column := range p.columns {
		x[column] = p.offset[i] + p.sign[i]*values[i]
	}
	return x
}

// Variables implements [subtree.Kernel].
func (p *Problem) Variables(x []float64) []float64 {
	x = slices.Concat(x, make([]float64, p.model.Columns()-len(x)))
	for k, t := range p.model.Terms {
		if len(t.Form.Index) == 1 && int(t.Form.Index[0]) >= p.nested.Columns() {
			x[t.Form.Index[0]] = p.nested.Terms[k].Form.At(x)
		}
	}
	values := make([]float64, len(p.columns))
	for i, column := range p.columns {
		values[i] = (x[column] - p.offset[i]) / p.sign[i]
	}
	for i, s := range p.switchOf {
		if s >= 0 && values[s] < 0.5 {
			values[i] = math.NaN()
		}
	}
	return values
}

// clamp is not careful about NaN, which makes it faster than min and max.
func clamp(value, lo, hi float64) float64 {
	if value < lo {
		return lo
	}
	if value > hi {
		return hi
	}
	return value
}
