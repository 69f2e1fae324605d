package perspective

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/varbound"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Relaxation is a normal form. Its variables are first the amounts in coupling terms, then all other amounts, and last the
// switches. An amount is zero while its switch is, and a node's box says what it may be otherwise.
type Relaxation struct {
	model    *normal.Form
	nested   *normal.Form // as it came, with its functions of other terms
	settings Settings
	beatsLP  bool

	columns          []int32     // the model's, by variable
	variables        []int32     // by column, or -1
	offset, sign     []float64   // a column is offset + sign * variable
	domains          dfs.Domains // only amounts have switches
	lower, upper     []float64
	coupled, amounts int // where those kinds of variable end

	members [][]int32 // by variable: a switch's amounts

	sums      []sum // the objective, and then the term rows, which are rows that hold terms and must be at least zero
	own       ownTerms
	rows      []linear.Row // the longest first
	inRows    *linear.Matrix
	rowShifts []float64    // by row: the sum of |coefficient * offset|. The round-off in the row's sides is in proportion to it.
	counts    []int        // rows that hold only switches
	narrowing []linear.Row // rows that hold an integer variable, or an amount with a least size

	entries    int
	isPrepared bool
	diagonal   diagonal
}

func (p *Relaxation) termRows() int { return len(p.sums) - 1 }

func (p *Relaxation) addVariables(switching varbound.Assignment) {
	m := p.model
	isCoupled := coupledColumns(m.Model)
	var others, switches []int32
	for column := range int32(m.Columns()) {
		_, isSwitch := switching.Off[column]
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
	p.domains.SwitchOf = slices.Repeat([]int32{-1}, p.amounts)
	p.members = make([][]int32, len(p.columns))
	for i, column := range p.columns {
		p.place(int32(i), column, switching)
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
func (p *Relaxation) place(i, column int32, switching varbound.Assignment) {
	offset, sign := 0.0, 1.0
	lower, upper := p.model.Lower[column], p.model.Upper[column]
	if off, isSwitch := switching.Off[column]; isSwitch {
		offset, sign = off, 1-2*off
	} else if g, isSwitched := switching.Of[column]; isSwitched {
		offset = g.Rest
		lower, upper = g.On.Lower-g.Rest, g.On.Upper-g.Rest
		p.domains.SwitchOf[i] = p.variables[g.Binary]
		p.members[p.domains.SwitchOf[i]] = append(p.members[p.domains.SwitchOf[i]], i)
	}
	p.offset = append(p.offset, offset)
	p.sign = append(p.sign, sign)
	p.lower = append(p.lower, lower)
	p.upper = append(p.upper, upper)
	p.domains.IsInteger = append(p.domains.IsInteger, !p.model.Continuous[column])
}

// inVariables leaves out the columns of terms.
func (p *Relaxation) inVariables(form linear.Form) linear.Form {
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

func (p *Relaxation) isTerm(column int32) bool { return p.model.TermOf(column) >= 0 }

// addRows returns the sides that hold terms and that more of them helps, as forms that are at least zero.
func (p *Relaxation) addRows(isImplied []bool) (termRows []linear.Form) {
	for r, row := range p.model.Rows {
		if isImplied[r] {
			continue
		}
		if !slices.ContainsFunc(row.Index, p.isTerm) {
			p.rows = append(p.rows, linear.NewRow(row.LHS, p.inVariables(row.Form), row.RHS))
			continue
		}
		for _, side := range row.Sides() {
			termRow := side.Scaled(-1)
			termRow.Constant = side.RHS
			if p.termsHelp(termRow) {
				termRows = append(termRows, termRow)
			}
		}
	}
	return termRows
}

func (p *Relaxation) termsHelp(form linear.Form) bool {
	for k, column := range form.Index {
		if p.isTerm(column) && form.Coefs[k] < 0 {
			return false
		}
	}
	return true
}

func (p *Relaxation) indexRows() {
	const mostCounts = 2
	slices.SortStableFunc(p.rows, func(a, b linear.Row) int { return cmp.Compare(len(b.Index), len(a.Index)) })
	p.inRows = linear.Transpose(len(p.columns), len(p.rows), func(r int) linear.Form { return p.rows[r].Form })
	p.rowShifts = make([]float64, len(p.rows))
	for r, row := range p.rows {
		for k, i := range row.Index {
			p.rowShifts[r] += math.Abs(row.Coefs[k] * p.offset[i])
		}
		if p.mayNarrow(row) {
			p.narrowing = append(p.narrowing, row)
		}
		if len(p.counts) < mostCounts && len(row.Index) > 0 && int(slices.Min(row.Index)) >= p.amounts {
			p.counts = append(p.counts, r)
		}
	}
}

// mayNarrow reports an integer variable in the row, or an amount whose least size uses up room in it.
func (p *Relaxation) mayNarrow(row linear.Row) bool {
	for k, i := range row.Index {
		if p.domains.IsInteger[i] {
			return true
		}
		least := row.Coefs[k] * linear.Clamp(0, p.lower[i], p.upper[i])
		if p.domains.SwitchOf[i] >= 0 && (least > 0 && linear.Finite(row.RHS) || least < 0 && linear.Finite(row.LHS)) {
			return true
		}
	}
	return false
}
