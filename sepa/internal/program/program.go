// Package program is a problem with its helper variables eliminated, as plain
// data: the view that the primal search, dominance and the hull method share.
package program

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
)

// Term adds Weight * F(form) to the objective. F is -Inf outside [Lo, Hi].
type Term struct {
	lifting.Term
	Weight float64
	Lo, Hi float64
	Rising bool // over the whole range of the form
}

// Value is the term's contribution at the argument z.
func (t *Term) Value(z float64) float64 { return t.Weight * t.F.Value(z) }

// Row is LHS <= sum Coef[i] * x[Index[i]] <= RHS.
type Row struct {
	LHS, RHS float64
	Index    []int32
	Coef     []float64
}

// Activity is the row's value at x.
func (r *Row) Activity(x []float64) float64 {
	return (&lifting.Term{Index: r.Index, Coef: r.Coef}).Argument(x)
}

// Range is the interval that the row's value covers over the box.
func (r *Row) Range(box lifting.Box) (lo, hi float64) {
	return (&lifting.Term{Index: r.Index, Coef: r.Coef}).Range(box)
}

// Program maximises Constant + Profit'x + the Terms, under the Rows and the Box.
type Program struct {
	Box      lifting.Box
	Constant float64
	Profit   []float64
	Terms    []Term
	Rows     []Row

	inRows, inTerms *Columns
}

// Objective is the value at x.
func (p *Program) Objective(x []float64) float64 {
	value := p.Constant
	for column, profit := range p.Profit {
		value += profit * x[column]
	}
	for i := range p.Terms {
		value += p.Terms[i].Value(p.Terms[i].Argument(x))
	}
	return value
}

// Nonzeros is the size of the program, by which work budgets scale.
func (p *Program) Nonzeros() int {
	count := len(p.Profit)
	for i := range p.Terms {
		count += len(p.Terms[i].Index)
	}
	for i := range p.Rows {
		count += len(p.Rows[i].Index)
	}
	return count
}

// Rest is where a column stands when nothing is chosen: its feasible value nearest to zero.
func (p *Program) Rest(column int) float64 {
	return math.Max(p.Box.Lower[column], math.Min(p.Box.Upper[column], 0))
}

// Columns is a sparse matrix stored by column.
type Columns struct {
	start []int
	owner []int32
	coef  []float64
}

// Of returns the rising numbers of the rows or terms that hold the column, and its coefficients there.
func (c *Columns) Of(column int32) (owners []int32, coefs []float64) {
	from, to := c.start[column], c.start[column+1]
	return c.owner[from:to], c.coef[from:to]
}

// Transpose stores count sparse vectors by column.
func Transpose(columns, count int, vector func(i int) ([]int32, []float64)) *Columns {
	c := &Columns{start: make([]int, columns+2)}
	for i := range count {
		index, _ := vector(i)
		for _, column := range index {
			c.start[column+2]++
		}
	}
	for column := range columns {
		c.start[column+2] += c.start[column+1]
	}
	c.owner, c.coef = make([]int32, c.start[columns+1]), make([]float64, c.start[columns+1])
	for i := range count {
		index, coef := vector(i)
		for k, column := range index {
			at := c.start[column+1]
			c.owner[at], c.coef[at] = int32(i), coef[k]
			c.start[column+1]++
		}
	}
	return c
}

// InRows is the transpose of the rows.
func (p *Program) InRows() *Columns {
	if p.inRows == nil {
		p.inRows = Transpose(len(p.Profit), len(p.Rows), func(i int) ([]int32, []float64) { return p.Rows[i].Index, p.Rows[i].Coef })
	}
	return p.inRows
}

// InTerms is the transpose of the terms' forms.
func (p *Program) InTerms() *Columns {
	if p.inTerms == nil {
		p.inTerms = Transpose(len(p.Profit), len(p.Terms), func(i int) ([]int32, []float64) { return p.Terms[i].Index, p.Terms[i].Coef })
	}
	return p.inTerms
}
