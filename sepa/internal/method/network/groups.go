package network

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/unionfind"
)

// group is some integer columns with the terms that hold them.
type group struct {
	columns  []int32 // the integer ones, and then those of the terms
	integers int
	terms    []model.Term
	weights  [][]float64 // of each column, in each demand

	valued          int  // the place of the column that is in the products, or -1
	isFalling       bool // less of that helps
	risesThroughout bool // also below the values of its designs
	designs         []design
}

// design is one integer point of a group.
type design struct {
	values []float64 // by the group's columns
	losses []float64 // by demand
	level  float64   // from 0 for the worst value in the products, to 1 for the best
}

const (
	mostGroups  = 64
	mostValued  = 16
	mostDesigns = 4000
)

func groupsOf(m *model.Model, products []model.Product) ([]*group, error) {
	labels, err := labelsOf(m)
	if err != nil {
		return nil, err
	}
	var groups []*group
	byLabel := map[int32]*group{}
	join := func(column int32) *group {
		if byLabel[labels[column]] == nil {
			byLabel[labels[column]] = &group{valued: -1}
			groups = append(groups, byLabel[labels[column]])
		}
		g := byLabel[labels[column]]
		g.columns = append(g.columns, column)
		return g
	}
	for column := range int32(m.Columns()) {
		if !m.Continuous[column] && !m.IsFixed(column) && m.TermOf(column) < 0 {
			join(column).integers++
		}
	}
	for _, term := range m.Terms {
		g := join(term.W)
		g.terms = append(g.terms, term)
	}
	if len(groups) > mostGroups {
		return nil, errors.New("the integer variables fall into too many groups")
	}
	for _, product := range products {
		seen := map[*group]bool{}
		for _, factor := range product.Factors {
			for _, column := range factor.Index {
				g := byLabel[labels[column]]
				if g == nil && m.IsFixed(column) {
					continue
				}
				if g == nil || seen[g] || g.valued >= 0 && g.columns[g.valued] != column {
					return nil, errors.New("the polynomial is not linear in one value of each group of variables")
				}
				seen[g], g.valued = true, slices.Index(g.columns, column)
			}
		}
	}
	return groups, nil
}

// labelsOf gives the columns that terms connect the same number.
func labelsOf(m *model.Model) ([]int32, error) {
	sets := unionfind.New(m.Columns())
	for _, term := range m.Terms {
		for _, column := range term.Form.Index {
			if m.Continuous[column] || m.TermOf(column) >= 0 {
				return nil, errors.New("a term holds a continuous variable")
			}
			sets.Join(column, term.W)
		}
	}
	labels := make([]int32, m.Columns())
	for column := range labels {
		labels[column] = sets.Find(int32(column))
	}
	return labels, nil
}

// listDesigns finds the group's points that the rows leave. Their losses are as yet what they add.
func (p *problem) listDesigns(g *group) error {
	const mostSteps = 50 * mostDesigns
	m, steps := p.model, 0
	x := slices.Clone(m.Lower)
	lower, upper := slices.Clone(m.Lower), slices.Clone(m.Upper)
	var extend func(place int)
	extend = func(place int) {
		if place == g.integers {
			g.addDesign(m, x)
			return
		}
		column := g.columns[place]
		for value := m.Lower[column]; value <= m.Upper[column] && steps < mostSteps; value++ {
			steps++
			x[column] = value
			lower[column], upper[column] = value, value
			if rowsCanHold(m, column, lower, upper) {
				extend(place + 1)
			}
		}
		lower[column], upper[column] = m.Lower[column], m.Upper[column]
	}
	if slices.ContainsFunc(g.columns[:g.integers], func(column int32) bool { return !(m.Upper[column]-m.Lower[column] < mostDesigns) }) {
		return errors.New("an integer variable has a wide range")
	}
	extend(0)
	if steps >= mostSteps || len(g.designs) > mostDesigns || len(g.designs) == 0 {
		return errors.New("a group of variables has too many designs, or none")
	}
	if slices.ContainsFunc(g.designs, func(d design) bool { return slices.ContainsFunc(d.values, isNotFinite) }) {
		return errors.New("a term is not finite")
	}
	return nil
}

func isNotFinite(value float64) bool { return !linear.Finite(value) }

// rowsCanHold leaves out those with terms, whose bounds hold only through their curves.
func rowsCanHold(m *model.Model, column int32, lower, upper []float64) bool {
	rows, _ := m.InRows().Of(column)
	for _, r := range rows {
		row := &m.Rows[r]
		lo, hi := row.Range(lower, upper)
		isBroken := lo > row.RHS+tolerance.Slack(tolerance.Gap, row.RHS) || hi < row.LHS-tolerance.Slack(tolerance.Gap, row.LHS)
		if isBroken && !slices.ContainsFunc(row.Index, func(other int32) bool { return m.TermOf(other) >= 0 }) {
			return false
		}
	}
	return true
}

// addDesign adds nothing where a term is undefined or out of its bounds.
func (g *group) addDesign(m *model.Model, x []float64) {
	for _, term := range g.terms {
		w, value := term.W, term.Curve.Value(term.Form.At(x))
		slack := tolerance.Slack(tolerance.Gap, value)
		if math.IsInf(value, -1) || value < m.Lower[w]-slack || term.Equal && value > m.Upper[w]+slack {
			return
		}
		x[w] = min(value, m.Upper[w])
	}
	added := design{losses: make([]float64, len(g.weights[0]))}
	for place, column := range g.columns {
		added.values = append(added.values, x[column])
		for d, weight := range g.weights[place] {
			added.losses[d] += weight * x[column]
		}
	}
	g.designs = append(g.designs, added)
}

// isMonotoneIn reports that no term that is an inequality would gain by a value below its curve.
func (g *group) isMonotoneIn(m *model.Model) bool {
	for k, term := range g.terms {
		place := g.integers + k
		harms := slices.Min(g.weights[place]) < 0 || place == g.valued && !g.risesThroughout
		if harms && !term.Equal && !m.IsFixed(term.W) {
			return false
		}
	}
	return true
}

// dropDominated leaves the designs by falling level.
func (g *group) dropDominated() {
	slices.SortStableFunc(g.designs, func(a, b design) int {
		return cmp.Or(cmp.Compare(b.level, a.level), slices.Compare(a.losses, b.losses))
	})
	var kept []design
	for _, candidate := range g.designs {
		if !slices.ContainsFunc(kept, func(other design) bool { return other.fits(candidate.losses) }) {
			kept = append(kept, candidate)
		}
	}
	g.designs = kept
}

// fits reports that no loss exceeds its residual capacity.
func (d *design) fits(residuals []float64) bool {
	for i, loss := range d.losses {
		if loss > residuals[i] {
			return false
		}
	}
	return true
}
