package restate

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// queue is a product whose factor and rest both depend on one form, the load, and on which of some exclusive binaries is 1.
// In q (rate - load) >= load those choose the rate.
type queue struct {
	product
	load             linear.Form
	inFactor, inRest float64 // the multiples of the load
	choices          []choice
}

// choice is one alternative.
type choice struct {
	column       int32       // the binary, or -1 where none of them is 1
	on           linear.Form // is 1 where it is made
	factor, rest float64     // at no load
	most         float64     // of the load
	isIdle       bool        // it allows no load, and asks nothing of the column
	isImpossible bool
}

// asQueue tries each row that could make binaries of the factor exclusive.
func (s *splitter) asQueue(p product) (q queue, ok bool) {
	const maxTries = 8
	if q, ok = s.queueWith(p, linear.Row{}); ok {
		return q, true
	}
	candidates := slices.DeleteFunc(slices.Clone(p.factor.Index), func(column int32) bool { return slices.Contains(p.rest.Index, column) })
	tries := 0
	for _, column := range slices.Concat(candidates, p.factor.Index) {
		rows, _ := s.inRows.Of(column)
		for _, r := range rows {
			if !s.isExclusive(s.rows[r]) {
				continue
			}
			if q, ok = s.queueWith(p, s.rows[r]); ok || tries == maxTries {
				return q, ok
			}
			tries++
		}
	}
	return q, false
}

func (s *splitter) isExclusive(row linear.Row) bool {
	limit := max(row.LHS/row.Coefs[0], row.RHS/row.Coefs[0])
	isOther := func(coef float64) bool { return coef != row.Coefs[0] }
	isWide := func(column int32) bool { return !s.model.IsBinary(column) }
	return limit == 1 && !slices.ContainsFunc(row.Coefs, isOther) && !slices.ContainsFunc(row.Index, isWide)
}

func (s *splitter) queueWith(p product, exclusive linear.Row) (q queue, ok bool) {
	q.product = p
	none := choice{column: -1, on: linear.Form{Constant: 1}, factor: p.factor.Constant, rest: p.rest.Constant}
	for _, column := range exclusive.Index {
		c := choice{column: column, on: linear.Single(column, 1), factor: none.factor + coefOf(p.factor, column), rest: none.rest + coefOf(p.rest, column)}
		if c.factor != none.factor || c.rest != none.rest {
			q.choices = append(q.choices, c)
			none.on.Add(column, -1)
		}
	}
	if len(q.choices) == 0 || exclusive.LHS != exclusive.RHS || len(q.choices) < len(exclusive.Index) {
		q.choices = append(q.choices, none)
	}
	inFactor, inRest := without(p.factor, exclusive.Index), without(p.rest, exclusive.Index)
	q.load = inFactor
	if len(inFactor.Index) == 0 {
		q.load = inRest
	}
	if len(q.load.Index) == 0 {
		return q, false
	}
	q.load = q.load.Scaled(math.Copysign(1, q.load.Coefs[0]))
	var isFactorOnLoad, isRestOnLoad bool
	q.inFactor, isFactorOnLoad = s.multipleOf(q.load, inFactor)
	q.inRest, isRestOnLoad = s.multipleOf(q.load, inRest)
	return q, isFactorOnLoad && isRestOnLoad
}

func (s *splitter) multipleOf(load, part linear.Form) (multiple float64, ok bool) {
	if len(part.Index) == 0 {
		return 0, true
	}
	return s.scratch.Ratio(load, part)
}

func coefOf(form linear.Form, column int32) float64 {
	if k := slices.Index(form.Index, column); k >= 0 {
		return form.Coefs[k]
	}
	return 0
}

// without has no constant either.
func without(form linear.Form, columns []int32) (rest linear.Form) {
	for k, column := range form.Index {
		if !slices.Contains(columns, column) {
			rest.Add(column, form.Coefs[k])
		}
	}
	return rest
}

// judge finds the loads that a choice allows. It returns false unless those are just where the factor is positive, or it is idle.
func (q *queue) judge(c *choice, m *model.Draft) (ok bool) {
	lo, hi := m.Range(q.load)
	factorAt := func(load float64) float64 { return c.factor + q.inFactor*load }
	// Where the factor is not positive, the column's lower bound serves the constraint best.
	holdsAt := func(load float64) bool {
		share, rest := q.lowerBound(m)*factorAt(load), c.rest+q.inRest*load
		if math.Abs(factorAt(load)) <= tolerance.RoundOff*math.Abs(c.factor) {
			share = 0
		}
		return !(share+rest < -tolerance.Slack(tolerance.Fractional, c.rest))
	}
	c.most = hi
	switch {
	case factorAt(lo) > 0 && factorAt(hi) > 0:
		return true
	case q.inFactor > 0:
		return false
	case factorAt(lo) > 0:
		c.most = -c.factor / q.inFactor
		return !holdsAt(c.most) && !holdsAt(hi)
	}
	c.most = lo
	c.isImpossible = !holdsAt(lo)
	c.isIdle = factorAt(lo) == 0 && c.rest+q.inRest*lo >= 0 && !holdsAt(lo+m.SmallestStep(q.load))
	return (c.isImpossible || c.isIdle) && !holdsAt(hi)
}

// share is rest / factor for a choice, as constant + slope * load + a term of the factor, which may lack a curve.
func (q *queue) share(c choice, load linear.Form, m *model.Draft) (affine linear.Form, term model.Term, ok bool) {
	if q.inFactor == 0 {
		affine = load.Scaled(q.inRest / c.factor)
		affine.AddScaled(c.on, c.rest/c.factor)
		return affine, term, true
	}
	weight := c.rest - q.inRest*c.factor/q.inFactor
	affine = c.on.Scaled(q.inRest / q.inFactor)
	if weight == 0 {
		return affine, term, true
	}
	if len(c.on.Index) > 0 { // the term is not zero where the choice is not made
		affine.Constant -= weight / c.factor
		affine.AddScaled(c.on, weight/c.factor)
	}
	term.Form = load.Scaled(q.inFactor)
	term.Form.Constant = c.factor
	lo, hi := m.Range(term.Form)
	f, err := curve.Analyse(curve.Scale(curve.Pow(curve.Line(1, 0), -1), weight, 0), max(0, lo), hi)
	if err != nil || weight > 0 && !(lo > 0) {
		return affine, term, false
	}
	term.Curve = f
	term = turned(term, 1, m)
	return affine, term, true
}
