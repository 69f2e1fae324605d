// Package cones reads second-order cones, as modelling languages write them for SCIP, as the formulas that they stand for.
//
// A cone is sum z^2 <= g^2 with g >= 0, where an equation of its own gives each z and g. If g + z or g - z is a constant for
// one z, the cone is a rotated one, and says that a sum of squares is at most a linear form. Otherwise it bounds a norm.
package cones

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Cone says that the sum of the squares of some forms is at most Bound, or under IsNorm that its root is.
type Cone struct {
	Squares []linear.Form
	Bound   linear.Form
	IsNorm  bool
}

// Reading has the cones of a model in its other columns.
type Reading struct {
	Cones []Cone
	// Definitions give the columns that only stood for forms. Their rows are of no more use, but their bounds hold.
	Definitions []Definition
}

// Definition is a column's value, and the row that gave it.
type Definition struct {
	Column, Row int32
	linear.Form
}

// Read returns false unless all of the model's polynomials are cones. No column that is held elsewhere gives way to its form.
func Read(m *model.Model, isHeld []bool) (reading Reading, ok bool) {
	r := reader{m: m, isHeld: isHeld, forms: map[int32]linear.Form{}, isSpent: map[int32]bool{}}
	for _, p := range m.Polynomials {
		cone, isCone := r.read(p)
		if !isCone {
			return reading, false
		}
		r.Cones = append(r.Cones, cone)
	}
	return r.Reading, len(r.Cones) > 0
}

type reader struct {
	Reading
	m       *model.Model
	isHeld  []bool
	forms   map[int32]linear.Form // of the definitions
	isSpent map[int32]bool        // their rows
	scratch linear.Scratch
}

func (r *reader) read(p model.Polynomial) (c Cone, isCone bool) {
	lock := model.Sides(p.Row)
	sign, side := 1.0, p.RHS
	if lock == model.Down {
		sign, side = -1, p.LHS
	}
	if lock == model.Both || len(p.Index) > 0 || side != 0 {
		return c, false
	}
	for _, product := range p.Products {
		column := product.Factors[0].Index[0]
		if len(product.Factors) != 2 || product.Factors[1].Index[0] != column {
			return c, false
		}
		form := r.formOf(column).Scaled(math.Sqrt(math.Abs(product.Coef)))
		switch {
		case sign*product.Coef > 0:
			c.Squares = append(c.Squares, form)
		case c.IsNorm || r.m.Lower[column] < 0:
			return c, false
		default:
			c.Bound, c.IsNorm = form, true
		}
	}
	if !c.IsNorm || len(c.Squares) == 0 {
		return c, false
	}
	return r.unrotated(c), true
}

// formOf is the column itself, unless it is a helper that one equation defines and nothing else uses.
func (r *reader) formOf(column int32) linear.Form {
	if form, isKnown := r.forms[column]; isKnown {
		return form
	}
	m := r.m
	rows, _ := m.InRows().Of(column)
	isHelper := m.Continuous[column] && !r.isHeld[column] && m.Profit[column] == 0 && len(rows) == 1
	if !isHelper || m.Rows[rows[0]].LHS != m.Rows[rows[0]].RHS || r.isSpent[rows[0]] {
		return linear.Single(column, 1)
	}
	row := m.Rows[rows[0]]
	r.forms[column], r.isSpent[rows[0]] = row.Solved(slices.Index(row.Index, column), row.RHS), true
	r.Definitions = append(r.Definitions, Definition{Column: column, Row: rows[0], Form: r.forms[column]})
	return r.forms[column]
}

// unrotated takes the square into the bound with which that is a product (g - z)(g + z) of a constant and a form.
func (r *reader) unrotated(c Cone) Cone {
	if len(c.Bound.Index) == 0 {
		return Cone{Squares: c.Squares, Bound: linear.Form{Constant: c.Bound.Constant * c.Bound.Constant}}
	}
	for k, z := range c.Squares {
		ratio, isAlike := r.scratch.Ratio(c.Bound, z)
		if !isAlike || math.Abs(ratio) != 1 {
			continue
		}
		sum := c.Bound.Scaled(2)
		sum.Constant = c.Bound.Constant + ratio*z.Constant
		return Cone{Squares: slices.Delete(c.Squares, k, k+1), Bound: sum.Scaled(c.Bound.Constant - ratio*z.Constant)}
	}
	return c
}

// InlineNorms puts the squares of a norm in the place of its bound's square, as in the least g^2 with g above a norm.
// It does so for a bound that is one column, for which isFree holds and which nothing but such squares use.
// It returns those columns, each with the cone that gives its value.
func (r *Reading) InlineNorms(isFree func(column int32) bool) (inlined map[int32]Cone) {
	inlined = map[int32]Cone{}
	uses := r.otherUses()
	isBound := map[int32]bool{}
	for _, c := range r.Cones {
		if c.IsNorm && isPlain(c.Bound) {
			isBound[c.Bound.Index[0]] = true
		}
	}
	holdsBound := func(z linear.Form) bool { return isPlain(z) && isBound[z.Index[0]] }
	r.Cones = slices.DeleteFunc(r.Cones, func(c Cone) bool {
		if !c.IsNorm || !isPlain(c.Bound) || c.Bound.Coefs[0] < 0 || slices.ContainsFunc(c.Squares, holdsBound) {
			return false
		}
		column := c.Bound.Index[0]
		if uses[column] == 1 && isFree(column) {
			inlined[column] = c
		}
		return inlined[column].IsNorm
	})
	for i := range r.Cones {
		var squares []linear.Form
		for _, z := range r.Cones[i].Squares {
			squares = append(squares, expanded(z, inlined)...)
		}
		r.Cones[i].Squares = squares
	}
	return inlined
}

func isPlain(form linear.Form) bool { return len(form.Index) == 1 && form.Constant == 0 }

// otherUses counts, by column, all its places but those where it is squared alone.
func (r *Reading) otherUses() map[int32]int {
	uses := map[int32]int{}
	for _, c := range r.Cones {
		for _, column := range c.Bound.Index {
			uses[column]++
		}
		for _, z := range c.Squares {
			for _, column := range z.Index {
				if !isPlain(z) {
					uses[column]++
				}
			}
		}
	}
	return uses
}

func expanded(z linear.Form, inlined map[int32]Cone) (squares []linear.Form) {
	if !isPlain(z) || !inlined[z.Index[0]].IsNorm {
		return []linear.Form{z}
	}
	norm := inlined[z.Index[0]]
	for _, inner := range norm.Squares {
		squares = append(squares, inner.Scaled(z.Coefs[0]/norm.Bound.Coefs[0]))
	}
	return squares
}

// SumAt is that of the squares.
func (c Cone) SumAt(x []float64) (sum float64) {
	for _, z := range c.Squares {
		sum += z.At(x) * z.At(x)
	}
	return sum
}
