// Package squares writes a dense quadratic of integers as a sum of concave squares, though it is not concave as it stands.
//
// It need only be so where the model's equations hold. With P the projection on their null space, and x0 their
// solution nearest to zero, x = x0 + Px there, and so
//
//	x'Qx = x'PQPx + 2 x0'QPx + x0'Qx0.
//
// For a matrix of Euclidean distances under sum x = p, PQP is negative semidefinite (Spiers, Bui and Loxton, Eur. J. Oper. Res. 311, 2023).
// If it is not, binaries allow a shift by its largest eigenvalue, since x'Px = sum x - x0'x0 for them. That weakens the bound.
package squares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/quadratic"
)

// Sum is the constraint Linear - Weight * sum of the Squares' squares >= 0.
type Sum struct {
	Linear  linear.Form
	Weight  float64
	Squares []linear.Form
	// IsShifted says that the equations alone did not make it concave.
	IsShifted bool
}

const (
	fewestColumns = 8
	mostColumns   = 600 // for which the eigenvalues take a quarter of a second
	mostFillIn    = 10  // the squares' entries for each product
)

// Of returns false unless the polynomial is an inequality with a dense quadratic of bounded integers that can be made concave.
func Of(m *model.Model, p model.Polynomial) (sum Sum, ok bool) {
	columns, ok := columnsOf(m, p)
	if !ok {
		return sum, false
	}
	sign, side := 1.0, p.LHS
	if model.Sides(p.Row) == model.Up {
		sign, side = -1, p.RHS
	}
	q := newQuadratic(columns, p.Products, sign)
	sum = Sum{Linear: p.Scaled(sign), Weight: q.unit}
	sum.Linear.Constant -= sign * side
	m.Checkpoint.Pass(len(columns) * len(columns) * len(columns) / 50)
	q.project(equationsOf(m, q.place))
	rows := q.factor()
	if rows == nil && !slices.ContainsFunc(columns, func(column int32) bool { return !m.IsBinary(column) }) {
		sum.IsShifted = true
		q.shift()
		rows = q.factor()
	}
	if rows == nil {
		return sum, false
	}
	sum.Linear.AddScaled(q.formOf(q.linear), q.unit)
	sum.Linear.Constant += q.unit * (q.constant + q.missedBy(rows, m))
	new(linear.Scratch).Merge(&sum.Linear)
	for r := range rows.RawMatrix().Rows {
		sum.Squares = append(sum.Squares, q.formOf(rows.RawRowView(r)))
	}
	return sum, true
}

func columnsOf(m *model.Model, p model.Polynomial) (columns []int32, ok bool) {
	if lock := model.Sides(p.Row); lock != model.Up && lock != model.Down {
		return nil, false
	}
	for _, product := range p.Products {
		if len(product.Factors) != 2 {
			return nil, false
		}
		columns = append(columns, product.Factors[0].Index[0], product.Factors[1].Index[0])
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)
	n := len(columns)
	isWide := func(column int32) bool {
		return m.Continuous[column] || !linear.Finite(m.Upper[column]-m.Lower[column])
	}
	return columns, fewestColumns <= n && n <= mostColumns && n*n/2 <= mostFillIn*len(p.Products) && !slices.ContainsFunc(columns, isWide)
}

// form is unit * (x'matrix x + linear'x + constant) over some columns.
type form struct {
	columns        []int32
	place          map[int32]int
	matrix         *mat.SymDense
	linear         []float64
	constant, unit float64
	equations      space
}

func newQuadratic(columns []int32, products []model.Product, sign float64) *form {
	n := len(columns)
	q := &form{columns: columns, place: map[int32]int{}, matrix: mat.NewSymDense(n, nil), linear: make([]float64, n)}
	for i, column := range columns {
		q.place[column] = i
	}
	for _, product := range products {
		q.unit = max(q.unit, math.Abs(product.Coef))
	}
	for _, product := range products {
		i, k := q.place[product.Factors[0].Index[0]], q.place[product.Factors[1].Index[0]]
		entry := sign * product.Coef / q.unit
		if i != k {
			entry /= 2
		}
		q.matrix.SetSym(i, k, q.matrix.At(i, k)+entry)
	}
	return q
}

func (q *form) formOf(coefs []float64) (out linear.Form) {
	for i, coef := range coefs {
		if coef != 0 {
			out.Add(q.columns[i], coef)
		}
	}
	return out
}

// space is an orthonormal basis of some equations, with their solution nearest to zero.
type space struct {
	basis   [][]float64
	nearest []float64
}

// equationsOf takes those that hold no other columns, by Gram and Schmidt.
func equationsOf(m *model.Model, place map[int32]int) space {
	const leastNew = 1e-3 // the share of an equation that earlier ones do not span
	s := space{nearest: make([]float64, len(place))}
	for _, row := range m.Rows {
		isOutside := func(column int32) bool { _, isKnown := place[column]; return !isKnown }
		if row.LHS != row.RHS || slices.ContainsFunc(row.Index, isOutside) || 2*len(s.basis) > len(place) {
			continue
		}
		dense := make([]float64, len(place))
		for k, column := range row.Index {
			dense[place[column]] = row.Coefs[k]
		}
		length, side := floats.Norm(dense, 2), row.RHS-floats.Dot(dense, s.nearest)
		for range 2 { // once more removes the round-off
			for _, earlier := range s.basis {
				floats.AddScaled(dense, -floats.Dot(dense, earlier), earlier)
			}
		}
		if rest := floats.Norm(dense, 2); rest > leastNew*length {
			floats.Scale(1/rest, dense)
			floats.AddScaled(s.nearest, side/rest, dense)
			s.basis = append(s.basis, dense)
		}
	}
	return s
}

// project takes the equations out of the matrix, one direction u at a time.
func (q *form) project(equations space) {
	q.equations = equations
	n := len(q.columns)
	for _, direction := range equations.basis {
		u, image := mat.NewVecDense(n, direction), mat.NewVecDense(n, nil)
		image.MulVec(q.matrix, u)
		along, level := mat.Dot(u, image), floats.Dot(direction, equations.nearest)
		image.AddScaledVec(image, -along, u)
		q.matrix.RankTwo(q.matrix, -1, u, image)
		q.matrix.SymRankOne(q.matrix, -along, u)
		floats.AddScaled(q.linear, 2*level, image.RawVector().Data)
		q.constant += along * level * level
	}
}

// shift subtracts a little more than the largest eigenvalue times x'Px, and gives it back in the linear part.
func (q *form) shift() {
	const margin = 1e-3
	var eigen mat.EigenSym
	if !eigen.Factorize(q.matrix, false) {
		return
	}
	values := eigen.Values(nil)
	shift := (1 + margin) * max(values[len(values)-1], -margin*values[0])
	n := len(q.columns)
	for i := range n {
		q.matrix.SetSym(i, i, q.matrix.At(i, i)-shift)
		q.linear[i] += shift
	}
	for _, direction := range q.equations.basis {
		q.matrix.SymRankOne(q.matrix, shift, mat.NewVecDense(n, direction))
	}
	q.constant -= shift * floats.Dot(q.equations.nearest, q.equations.nearest)
}

// factor is nil unless the matrix is negative semidefinite.
func (q *form) factor() *mat.Dense {
	if sign, rows, _ := quadratic.Squares(q.matrix); sign < 0 {
		return rows
	}
	return nil
}

// missedBy bounds by how much the squares can be below the matrix's form within the box.
func (q *form) missedBy(rows *mat.Dense, m *model.Model) (total float64) {
	var product mat.SymDense
	product.SymOuterK(-1, rows.T())
	reach := func(i int) float64 { return max(-m.Lower[q.columns[i]], m.Upper[q.columns[i]]) }
	for i := range q.columns {
		for k := range q.columns {
			if missed := math.Abs(q.matrix.At(i, k) - product.At(i, k)); missed > tolerance.Evaluation {
				total += missed * reach(i) * reach(k)
			}
		}
	}
	return total
}
