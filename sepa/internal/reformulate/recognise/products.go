package recognise

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// monomial is coef times the product of its columns.
type monomial struct {
	coef    float64
	columns []int32
}

// multiplier multiplies an expression out, within a budget that grows with what it reads.
type multiplier[E any] struct {
	read   func(E) detect.Node[E]
	budget int // of monomials that it may write
	visits int
}

// Multiplied writes lhs <= e <= rhs as a polynomial. ok is false if e has another function, or would grow much.
func Multiplied[E any](lhs float64, e E, rhs float64, read func(E) detect.Node[E]) (p model.Polynomial, ok bool) {
	const firstBudget = 1000
	m := multiplier[E]{read: read, budget: firstBudget}
	monomials, ok := m.expand(e, 0)
	if !ok {
		return p, false
	}
	var form linear.Form
	for _, term := range monomials {
		switch {
		case len(term.columns) == 0:
			form.Constant += term.coef
		case term.coef == 0:
		case len(term.columns) == 1:
			form.Add(term.columns[0], term.coef)
		default:
			product := model.Product{Coef: term.coef}
			for _, column := range term.columns {
				product.Factors = append(product.Factors, linear.Single(column, 1))
			}
			p.Products = append(p.Products, product)
		}
		ok = ok && linear.Finite(term.coef)
	}
	new(linear.Scratch).Merge(&form)
	p.Row = linear.NewRow(lhs, form, rhs)
	return p, ok
}

func (m *multiplier[E]) expand(e E, depth int) (out []monomial, ok bool) {
	const maxDepth, maxVisits, budgetPerNode = 100, 1 << 20, 16
	node := m.read(e)
	m.visits++
	m.budget += budgetPerNode
	if depth > maxDepth || m.visits > maxVisits {
		return nil, false
	}
	switch node.Operator {
	case "val":
		return []monomial{{coef: node.Value}}, true
	case "var":
		return []monomial{{1, []int32{node.Index}}}, node.Index >= 0
	case "sum":
		return m.add(node, depth)
	case "prod":
		return m.multiply(node.Value, node.Children, depth)
	case "pow":
		const maxExponent = 4
		if node.Value == math.Round(node.Value) && 0 < node.Value && node.Value <= maxExponent {
			return m.multiply(1, slices.Repeat(node.Children, int(node.Value)), depth)
		}
	}
	return nil, false
}

func (m *multiplier[E]) add(sum detect.Node[E], depth int) (out []monomial, ok bool) {
	if sum.Value != 0 {
		out = append(out, monomial{coef: sum.Value})
	}
	for i, child := range sum.Children {
		part, ok := m.expand(child, depth+1)
		if !ok {
			return nil, false
		}
		for _, term := range part {
			out = append(out, monomial{sum.Coefs[i] * term.coef, term.columns})
		}
	}
	return out, true
}

func (m *multiplier[E]) multiply(coef float64, factors []E, depth int) (out []monomial, ok bool) {
	out = []monomial{{coef: coef}}
	for _, factor := range factors {
		part, ok := m.expand(factor, depth+1)
		m.budget -= len(out) * len(part)
		if !ok || m.budget < 0 {
			return nil, false
		}
		var next []monomial
		for _, a := range out {
			for _, b := range part {
				next = append(next, monomial{a.coef * b.coef, slices.Concat(a.columns, b.columns)})
			}
		}
		out = next
	}
	return out, true
}
