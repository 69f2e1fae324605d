package network

import (
	"errors"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// problem has the model as demands: sums over the groups that must not be negative. The
// first is the objective, which must exceed the cutoff instead. One of them also holds the products.
type problem struct {
	model  *model.Model
	groups []*group // in the order of the search, where those with a value come first
	loose  []int32  // the continuous columns that no term gives

	demands   []linear.Form
	most      []float64 // that the linear part of each can be
	nonlinear int       // the demand with the products
	corners   corners   // of the products
}

const objective = 0

// reading is one way in which the polynomial limits the model.
type reading struct {
	form        linear.Form
	products    []model.Product
	isObjective bool
}

func problemOf(m *model.Model) (*problem, error) {
	if len(m.Polynomials) != 1 {
		return nil, errors.New("the method needs one polynomial of the terms' values, such as the reliability of a network")
	}
	for _, r := range readingsOf(m) {
		p := &problem{model: m}
		if err := p.build(r); err != nil {
			return nil, err
		}
		if r.isObjective || p.canBind() {
			return p, nil
		}
	}
	return nil, errors.New("the polynomial limits nothing")
}

func isLoose(m *model.Model, column int32) bool {
	return m.Continuous[column] && !m.IsFixed(column) && m.TermOf(column) < 0
}

// readingsOf puts the polynomial in the place of a column of the objective that it limits. If there is none, each side is a reading.
func readingsOf(m *model.Model) (readings []reading) {
	polynomial := m.Polynomials[0]
	for _, side := range [2]struct{ sign, limit float64 }{{-1, polynomial.RHS}, {1, polynomial.LHS}} {
		if !linear.Finite(side.limit) {
			continue
		}
		slack := polynomial.Scaled(side.sign)
		slack.Constant -= side.sign * side.limit
		for k, column := range slack.Index {
			if price := -m.Profit[column] / slack.Coefs[k]; price > 0 && isLoose(m, column) {
				form := m.ObjectiveForm()
				form = form.Others(slices.Index(form.Index, column))
				form.AddScaled(slack.Others(k), price)
				form.Constant = m.Constant + price*slack.Constant
				return []reading{{form, scaled(polynomial.Products, price*side.sign), true}}
			}
		}
		slack.Constant += tolerance.Slack(tolerance.Gap, side.limit)
		readings = append(readings, reading{slack, scaled(polynomial.Products, side.sign), false})
	}
	return readings
}

func scaled(products []model.Product, factor float64) []model.Product {
	products = slices.Clone(products)
	for i := range products {
		products[i].Coef *= factor
	}
	return products
}

func (p *problem) build(r reading) (err error) {
	p.groups, err = groupsOf(p.model, r.products)
	if err != nil {
		return err
	}
	if !r.isObjective {
		p.demands = append(p.demands, p.model.ObjectiveForm())
	}
	p.nonlinear = len(p.demands)
	p.demands = append(p.demands, r.form)
	for _, row := range p.model.Rows {
		for _, side := range row.Sides() {
			slack := side.Scaled(-1)
			slack.Constant += side.RHS + tolerance.Slack(tolerance.Gap, side.RHS)
			p.demands = append(p.demands, slack)
		}
	}
	if err := p.weigh(); err != nil {
		return err
	}
	for _, g := range p.groups {
		if err := p.listDesigns(g); err != nil {
			return err
		}
	}
	p.measureLosses()
	if err := p.tabulate(r.products); err != nil {
		return err
	}
	for _, g := range p.groups {
		if !g.isMonotoneIn(p.model) {
			return errors.New("a term may lie below its curve, and would gain by that")
		}
		g.dropDominated()
	}
	return nil
}

// weigh gives each group its columns' weights in the demands, and puts the other columns at their best.
func (p *problem) weigh() error {
	m := p.model
	owners := map[int32]*group{}
	for _, g := range p.groups {
		for _, column := range g.columns {
			owners[column] = g
			g.weights = append(g.weights, make([]float64, len(p.demands)))
		}
	}
	for d, demand := range p.demands {
		most := demand.Constant
		for k, column := range demand.Index {
			if g := owners[column]; g != nil {
				g.weights[slices.Index(g.columns, column)][d] += demand.Coefs[k]
			} else if demand.Coefs[k] != 0 {
				most += max(demand.Coefs[k]*m.Lower[column], demand.Coefs[k]*m.Upper[column])
			}
		}
		p.most = append(p.most, most)
	}
	for column := range int32(m.Columns()) {
		if isLoose(m, column) {
			p.loose = append(p.loose, column)
		}
	}
	if !linear.Finite(p.most[objective]) {
		return errors.New("a continuous variable of the objective has no bound")
	}
	return nil
}

// measureLosses turns what each design adds to a demand into how far that falls short of its group's best.
func (p *problem) measureLosses() {
	for _, g := range p.groups {
		for d := range p.demands {
			best := g.designs[0].losses[d]
			for _, other := range g.designs {
				best = max(best, other.losses[d])
			}
			p.most[d] += best
			for _, other := range g.designs {
				other.losses[d] = best - other.losses[d]
			}
		}
	}
}

// canBind reports that some choice of designs may break the polynomial's side.
func (p *problem) canBind() bool {
	least := p.most[p.nonlinear] + p.corners[0]
	for _, g := range p.groups {
		worst := 0.0
		for _, other := range g.designs {
			worst = max(worst, other.losses[p.nonlinear])
		}
		least -= worst
	}
	return least < 0
}
