package localsearch

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// A demand is a side of a row that steps may break at a price, in place of never. If a slack column can make
// up for it, the price is what that column costs. Otherwise it holds terms or a level, such as the t of a
// max-min, and the search looks for a price at which it is met.

// demand is activity >= LHS.
type demand struct {
	model.Polynomial
	price float64 // for each unit that is missing
	unit  float64 // in which an integer slack makes up for it, or 0
	slack int32   // or -1
}

// shortfall is what has to be paid for.
func (d *demand) shortfall(activity float64) float64 {
	missing := d.LHS - activity
	if !(missing > 0 && missing > tolerance.Slack(tolerance.Tight, d.LHS)) {
		return 0
	}
	if d.unit > 0 {
		return d.unit * math.Ceil(missing/d.unit-tolerance.Fractional)
	}
	return missing
}

// layout sorts a normal form's rows into those that steps keep to, and demands.
type layout struct {
	whole   *normal.Form
	hard    *model.Draft // with only those rows, and the slacks fixed where they cost least
	demands []demand
	levels  []int32 // continuous columns of the objective that several rows hold back
	settled []int32 // those and the slacks, which get their values last

	inDemands  *linear.Matrix
	inProducts map[int32][]holding // by column
}

// holding lists the products of one demand that hold a column.
type holding struct {
	demand   int32
	products []int
}

func newLayout(m *normal.Form) *layout {
	l := &layout{whole: m, inProducts: map[int32][]holding{}}
	l.hard = m.WithoutRows()
	sides, counts := sidesOf(m.Model)
	isLevel := l.sortColumns(sides, counts)
	isSoft := func(column int32) bool { return isLevel[column] || m.TermOf(column) >= 0 }
	hard := slices.Clone(m.Rows)
	for _, s := range sides {
		d := s.demand
		if d.slack < 0 && len(d.Products) == 0 && !slices.ContainsFunc(d.Index, isSoft) {
			continue
		}
		l.demands = append(l.demands, d)
		if s.row >= 0 && s.isLeft {
			hard[s.row].LHS = math.Inf(-1)
		} else if s.row >= 0 {
			hard[s.row].RHS = math.Inf(1)
		}
	}
	l.hard.Rows = slices.DeleteFunc(hard, func(row linear.Row) bool { return !linear.Finite(row.LHS) && !linear.Finite(row.RHS) })
	l.index()
	l.guessPrices(isLevel)
	return l
}

// side is a demand, with the row that it comes from, or -1.
type side struct {
	demand
	row    int
	isLeft bool
}

// pushes counts the sides that a column mends by going down and up, and those of over two columns that it breaks.
type pushes struct{ mends, breaks [2]int }

func sidesOf(m *model.Model) (sides []side, counts []pushes) {
	add := func(p model.Polynomial, row int) {
		if linear.Finite(p.LHS) {
			sides = append(sides, side{demand{Polynomial: p, slack: -1}, row, true})
		}
		if linear.Finite(p.RHS) {
			sides = append(sides, side{demand{Polynomial: negated(p), slack: -1}, row, false})
		}
	}
	for r, row := range m.Rows {
		add(model.Polynomial{Row: row}, r)
	}
	for _, p := range m.Polynomials {
		add(p, -1)
	}
	counts = make([]pushes, m.Columns())
	for _, s := range sides {
		for k, column := range s.Index {
			up := max(0, cmp.Compare(s.Coefs[k], 0))
			counts[column].mends[up]++
			if len(s.Index) > 2 {
				counts[column].breaks[1-up]++
			}
		}
	}
	return sides, counts
}

func negated(p model.Polynomial) model.Polynomial {
	out := model.Polynomial{Row: linear.Row{Form: p.Scaled(-1), LHS: -p.RHS, RHS: -p.LHS}}
	for _, product := range p.Products {
		out.Products = append(out.Products, model.Product{Coef: -product.Coef, Factors: product.Factors})
	}
	return out
}

// sortColumns gives each side at most one slack, and returns which columns are levels.
func (l *layout) sortColumns(sides []side, counts []pushes) (isLevel []bool) {
	m := l.whole
	isLevel = make([]bool, m.Columns())
	isTaken := m.InForms()
	for column, follows := range rolesIn(m).follows {
		isTaken[column] = isTaken[column] || follows && m.Continuous[column] && m.InRows().Count(int32(column)) > 1
	}
	for i := range sides {
		s := &sides[i]
		for k, column := range s.Index {
			if isTaken[column] || m.TermOf(column) >= 0 || m.IsFixed(column) || s.Coefs[k]*m.Profit[column] > 0 {
				continue
			}
			switch {
			case s.slack < 0 && l.isSlack(s, k, counts[column]):
				l.makeSlack(&s.demand, k)
			case m.Continuous[column] && m.Profit[column] == 0 && isHeldBackOnly(s.Coefs[k], counts[column]):
				l.fixWhereItHelps(column, s.Coefs[k])
				continue
			case m.Continuous[column] && m.Profit[column] != 0 && isHeldBackOnly(s.Coefs[k], counts[column]):
				isLevel[column] = true
				l.levels = append(l.levels, column)
			default:
				continue
			}
			isTaken[column] = true
			l.settled = append(l.settled, column)
		}
	}
	return isLevel
}

// fixWhereItHelps is for a column that costs nothing, and that all of its rows want on one side, as the t of t <= f(z) with a floor on t.
func (l *layout) fixWhereItHelps(column int32, coef float64) {
	bound := l.whole.Lower[column]
	if coef > 0 {
		bound = l.whole.Upper[column]
	}
	if linear.Finite(bound) {
		l.hard.Lower[column], l.hard.Upper[column] = bound, bound
	}
}

func isHeldBackOnly(coef float64, count pushes) bool {
	return count.mends[1-max(0, cmp.Compare(coef, 0))] == 0
}

// isSlack reports that the k-th column leaves its cheapest bound for this side alone. A binary that frees one other column leads that.
func (l *layout) isSlack(s *side, k int, count pushes) bool {
	m, column := l.whole, s.Index[k]
	up := max(0, cmp.Compare(s.Coefs[k], 0))
	start := [2]float64{m.Upper[column], m.Lower[column]}[up]
	if count.mends[up] != 1 || !linear.Finite(start) {
		return false
	}
	if m.Continuous[column] {
		return m.InRows().Count(column) <= 1
	}
	return len(s.Index) > 2 && count.breaks[up] == 0 && m.Profit[column] != 0 && len(s.Products) == 0 && l.isEnough(s, k)
}

// isEnough reports that the k-th column can mend the side whatever the others do.
func (l *layout) isEnough(s *side, k int) bool {
	m, column := l.whole, s.Index[k]
	least, _ := m.Range(s.Form)
	return least+math.Abs(s.Coefs[k])*(m.Upper[column]-m.Lower[column]) >= s.LHS
}

func (l *layout) makeSlack(d *demand, k int) {
	column, coef := d.Index[k], d.Coefs[k]
	d.slack = column
	d.price = math.Abs(l.whole.Profit[column] / coef)
	if !l.whole.Continuous[column] {
		d.unit = math.Abs(coef)
	}
	if coef > 0 {
		l.hard.Upper[column] = l.hard.Lower[column]
	} else {
		l.hard.Lower[column] = l.hard.Upper[column]
	}
}

func (l *layout) index() {
	l.inDemands = linear.Transpose(l.whole.Columns(), len(l.demands), func(d int) linear.Form { return l.demands[d].Form })
	for d := range int32(len(l.demands)) {
		for k, product := range l.demands[d].Products {
			for _, factor := range product.Factors {
				for _, column := range factor.Index {
					l.noteProduct(column, d, k)
				}
			}
		}
	}
}

func (l *layout) noteProduct(column, demand int32, product int) {
	list := l.inProducts[column]
	if len(list) == 0 || list[len(list)-1].demand != demand {
		list = append(list, holding{demand: demand})
	}
	last := &list[len(list)-1]
	last.products = append(last.products, product)
	l.inProducts[column] = list
}

// guessPrices makes a demand worth as much as its level, or else as the whole objective.
func (l *layout) guessPrices(isLevel []bool) {
	m := l.whole
	var objective linear.Form
	for column, profit := range m.Profit {
		if profit != 0 {
			objective.Add(int32(column), profit)
		}
	}
	worth := swingOf(m.Model, objective)
	for i := range l.demands {
		d := &l.demands[i]
		switch k := slices.IndexFunc(d.Index, func(column int32) bool { return isLevel[column] }); {
		case d.slack >= 0:
		case k >= 0:
			d.price = math.Abs(m.Profit[d.Index[k]] / d.Coefs[k])
		default:
			d.price = worth / swingOf(m.Model, d.Form)
		}
	}
}

// swingOf is how far the bounded columns of a form can move it, or 1 if that is nothing.
func swingOf(m *model.Model, form linear.Form) (swing float64) {
	for k, column := range form.Index {
		if width := m.Upper[column] - m.Lower[column]; linear.Finite(width) {
			swing += math.Abs(form.Coefs[k]) * width
		}
	}
	return cmp.Or(swing, 1)
}
