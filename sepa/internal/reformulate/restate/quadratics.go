package restate

import (
	"math"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate/squares"
)

// splitQuadratics returns the polynomials that are sums of concave squares, and the others. Many would make the model much denser.
func splitQuadratics(m *model.Model) (sums []squares.Sum, others []model.Polynomial) {
	const most = 4
	if len(m.Polynomials) > most {
		return nil, m.Polynomials
	}
	for _, p := range m.Polynomials {
		if sum, ok := squares.Of(m, p); ok {
			sums = append(sums, sum)
		} else {
			others = append(others, p)
		}
	}
	return sums, others
}

// addSquares gives each square a term. A shifted quadratic has a weak bound, and is mostly there for the primal search.
func (r *Restatement) addSquares(sums []squares.Sum) {
	const shiftedShare = 0.25
	for _, sum := range sums {
		total := sum.Linear
		for _, form := range sum.Squares {
			total.Add(r.addSquare(form), sum.Weight)
		}
		r.draft.AddRow(0, total, math.Inf(1))
		if sum.IsShifted {
			r.Share = max(r.Share, shiftedShare)
			r.count("quadratics of binaries were made concave by a shift of the diagonal", 1)
		} else {
			r.Share = 1
			r.count("quadratics are concave where the equations hold", 1)
		}
	}
}

var minusSquare, _ = curve.Analyse(curve.Scale(curve.Pow(curve.Line(1, 0), 2), -1, 0), math.Inf(-1), math.Inf(1))

// addSquare returns the column of a new term, which is at most minus the form's square.
func (r *Restatement) addSquare(form linear.Form) int32 {
	r.Found = append(r.Found, Found{minusSquare.Expr, len(form.Index)})
	column := r.addTerm(model.Term{Curve: minusSquare, Form: form})
	r.draft.Upper[column] = 0
	return column
}
