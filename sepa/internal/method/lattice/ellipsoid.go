package lattice

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// ellipsoid says that the objective is at most peak - |R (x - centre)|^2, over the integer columns in terms.
type ellipsoid struct {
	columns, others []int32 // the others are unfixed and in no term
	factor          mat.TriDense
	centre          []float64
	peak            float64
	blur            float64 // the relative error of a squared distance
}

var errNoSquares = errors.New("the objective is not a sum of squares that share their integer variables")

func ellipsoidOf(m *model.Model) (*ellipsoid, error) {
	const mostColumns, worstCondition = 200, 1e10
	e := &ellipsoid{}
	if err := e.sortColumns(m); err != nil {
		return nil, err
	}
	n := len(e.columns)
	if n > mostColumns || n > len(m.Terms) {
		return nil, errors.New("its quadratic has too many variables, or more than squares")
	}
	q, slopes := e.multipliedOut(m)
	var cholesky mat.Cholesky
	centre := mat.NewVecDense(n, nil)
	if !cholesky.Factorize(q) || cholesky.Cond() > worstCondition || cholesky.SolveVecTo(centre, slopes) != nil {
		return nil, errors.New("its quadratic is singular, or nearly so")
	}
	cholesky.UTo(&e.factor)
	e.centre = centre.RawVector().Data
	e.blur = tolerance.Evaluation * cholesky.Cond()
	e.peak = e.peakOf(m)
	if !linear.Finite(e.peak) {
		return nil, errors.New("a variable outside the squares can raise the objective without limit")
	}
	return e, nil
}

func (e *ellipsoid) sortColumns(m *model.Model) error {
	for _, t := range m.Terms {
		_, isSquare := shape.SquareOf(t)
		isUsed := m.Profit[t.W] != 0
		if m.Profit[t.W] < 0 || isUsed && (!isSquare || m.SmallestStep(m.Unfixed(t.Form)) == 0) {
			return errNoSquares
		}
	}
	isUsed := func(t int32) bool { return m.Profit[m.Terms[t].W] > 0 }
	for column := range int32(m.Columns()) {
		terms, _ := m.InTerms().Of(column)
		switch {
		case m.IsFixed(column) || m.TermOf(column) >= 0:
		case slices.ContainsFunc(terms, isUsed):
			e.columns = append(e.columns, column)
		case len(terms) > 0:
			return errNoSquares
		default:
			e.others = append(e.others, column)
		}
	}
	if len(e.columns) == 0 || !m.IsShared() {
		return errNoSquares
	}
	return nil
}

// multipliedOut gives the objective as a constant + 2 slopes'x - x'Qx.
func (e *ellipsoid) multipliedOut(m *model.Model) (q *mat.SymDense, slopes *mat.VecDense) {
	n := len(e.columns)
	q, slopes = mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	place := make([]int, m.Columns())
	for i, column := range e.columns {
		place[column] = i
		slopes.SetVec(i, m.Profit[column]/2)
	}
	coefs := mat.NewVecDense(n, nil)
	for _, t := range m.Terms {
		if m.Profit[t.W] == 0 {
			continue
		}
		factor, _ := shape.SquareOf(t)
		weight, form := factor*m.Profit[t.W], m.Unfixed(t.Form)
		coefs.Zero()
		for k, column := range form.Index {
			coefs.SetVec(place[column], form.Coefs[k])
		}
		q.SymRankOne(q, weight, coefs)
		slopes.AddScaledVec(slopes, -weight*form.Constant, coefs)
	}
	return q, slopes
}

// peakOf gives the other columns their best bounds.
func (e *ellipsoid) peakOf(m *model.Model) float64 {
	x := slices.Clone(m.Lower)
	for i, column := range e.columns {
		x[column] = e.centre[i]
	}
	for _, column := range e.others {
		if m.Profit[column] > 0 {
			x[column] = m.Upper[column]
		}
	}
	for _, t := range m.Terms {
		if m.Profit[t.W] > 0 {
			x[t.W] = t.Curve.F.Value(t.Form.At(x))
		}
	}
	return m.Objective(x)
}

// hasRoom reports that nearly all columns can move a step to either side of the centre.
func (e *ellipsoid) hasRoom(m *model.Model) bool {
	const allowedShare = 0.125
	cramped := 0
	for i, column := range e.columns {
		if e.centre[i] < m.Lower[column]+1 || e.centre[i] > m.Upper[column]-1 {
			cramped++
		}
	}
	return float64(cramped) <= allowedShare*float64(len(e.columns))
}
