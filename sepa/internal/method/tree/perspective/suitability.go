package perspective

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/varbound"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// mayHaveDiagonal reports squares alone that share a few integer columns, and are enough to be definite in them.
func mayHaveDiagonal(m *model.Model) bool {
	const mostColumns = 400
	if !isQuadratic(m) || !m.IsShared() {
		return false
	}
	columns, integers := 0, 0
	for column, isCoupled := range coupledColumns(m) {
		if isCoupled {
			columns++
		}
		if isCoupled && !m.Continuous[column] {
			integers++
		}
	}
	return 2*integers > columns && columns <= min(len(m.Terms), mostColumns)
}

// couplesAmounts reports that most continuous columns with a switch are in coupling terms. For own terms alone an LP has the same bound.
func couplesAmounts(m *model.Model, switching varbound.Assignment) bool {
	isCoupled, balance := coupledColumns(m), 0
	for column := range switching.Of {
		if m.Continuous[column] && isCoupled[column] {
			balance++
		} else if m.Continuous[column] {
			balance--
		}
	}
	return balance > 0
}

// needsNewtonSteps reports a model on few variables whose relaxed optimum lies inside the box. Lifting gains only on variables that
// rest at a bound, and there gradient steps crawl. That is so if most variables are continuous or range over both signs, as the
// weights of a classifier do. It is also so for squares, unless all they do is penalise binaries for being chosen together,
// and for general integers that no budget holds down.
func needsNewtonSteps(m *model.Model) bool {
	const mostColumns = 400
	columns, inner, general := 0, 0, 0
	for i, isCoupled := range coupledColumns(m) {
		if !isCoupled {
			continue
		}
		columns++
		if m.Continuous[i] || m.Lower[i] < 0 && m.Upper[i] > 0 {
			inner++
		}
		if !m.HasTwoValues(int32(i)) {
			general++
		}
	}
	if columns == 0 || m.Columns()-len(m.Terms) > 2*mostColumns || columns > mostColumns {
		return false
	}
	isBudget := func(row linear.Row) bool { return 2*len(row.Index) > columns }
	switch {
	case 2*inner > columns:
		return true
	case isQuadratic(m):
		return 2*general > columns || 2*countMixedSigns(m) > len(m.Terms)
	}
	return 2*general > columns && !slices.ContainsFunc(m.Rows, isBudget)
}

func isQuadratic(m *model.Model) bool {
	return !slices.ContainsFunc(m.Terms, func(t model.Term) bool {
		_, isSquare := shape.SquareOf(t)
		return !isSquare && len(t.Form.Index) > 0
	})
}

// countMixedSigns counts the terms that have coefficients of both signs.
func countMixedSigns(m *model.Model) (count int) {
	for _, t := range m.Terms {
		if len(t.Form.Coefs) > 0 && slices.Min(t.Form.Coefs) < 0 && slices.Max(t.Form.Coefs) > 0 {
			count++
		}
	}
	return count
}
