package debugsol

import (
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// New takes the values of a model's given columns, and adds the true value of each term.
func New(check *Check, m *working.Model, given []float64) *Solution {
	s := &Solution{X: slices.Clone(given), precision: tolerance.Feasible, check: check}
	s.Extend(m)
	s.absorbRoundOff(m)
	s.precision = s.precisionIn(m.Model)
	objective := m.ObjectiveForm()
	value := objective.At(s.X)
	s.Value = value - s.uncertainty(objective) - m.Resolution(tolerance.Feasible, value)
	return s
}

// absorbRoundOff moves the variable that some terms bound, if it exceeds them only by the solver's tolerance, which a cut may
// magnify, or by their round-off. A term that is nearly zero can be the difference of numbers as large as its range.
func (s *Solution) absorbRoundOff(m *working.Model) {
	isBoundedByTerms := func(column int32) bool {
		return m.IsGiven(column) && m.Continuous[column] && m.Profit[column] != 0 && m.InTerms().Count(column) == 0
	}
	for row := range m.RowsFrom(model.Held, model.Alias) {
		noise := tolerance.Feasible
		for k, column := range row.Index {
			if size := max(-m.Lower[column], m.Upper[column]); m.TermOf(column) >= 0 && linear.Finite(size) {
				noise += tolerance.Cancellation(math.Abs(row.Coefs[k]) * size)
			}
		}
		k := slices.IndexFunc(row.Index, isBoundedByTerms)
		activity := row.At(s.X)
		if miss := linear.Clamp(activity, row.LHS, row.RHS) - activity; k >= 0 && math.Abs(miss) <= noise {
			s.X[row.Index[k]] += miss / row.Coefs[k]
		}
	}
}

// precisionIn goes by how closely the solution keeps to the rows and bounds, so that an exact one gets a sharp check.
func (s *Solution) precisionIn(m *model.Model) float64 {
	const margin = 100
	worst := 0.0
	for _, row := range m.Rows {
		activity := row.At(s.X)
		if miss := max(row.LHS-activity, activity-row.RHS) / s.sensitivity(row.Form); miss > worst {
			worst = miss
		}
	}
	for column, value := range s.X {
		if miss := max(m.Lower[column]-value, value-m.Upper[column]); miss > worst {
			worst = miss
		}
	}
	return max(tolerance.Gap, min(tolerance.Feasible, margin*worst))
}

// Extend gives their values to the columns that the model has added for terms since the last call.
func (s *Solution) Extend(m *working.Model) {
	if s == nil {
		return
	}
	first := int32(len(s.X))
	s.X = padded(s.X, m.Columns())
	s.isContinuous = m.Continuous
	for _, t := range slices.Concat(m.Terms, m.Implied[min(len(m.Terms), len(m.Implied)):]) {
		if t.W < first {
			continue
		}
		if len(t.Form.Index) == 1 && m.IsArgument(t.Form.Index[0]) {
			column := t.Form.Index[0]
			definition := m.ArgumentRow(column)
			s.X[column] = definition.Solved(slices.Index(definition.Index, column), definition.LHS).At(s.X)
		}
		s.X[t.W] = s.valueOf(t)
	}
}

// padded is a copy, with unknown values for the further columns.
func padded(x []float64, columns int) []float64 {
	return slices.Concat(x, slices.Repeat([]float64{math.NaN()}, columns-len(x)))
}

// valueOf lets the argument lie outside the term's interval by the solver's tolerance.
func (s *Solution) valueOf(t model.Term) float64 {
	z := t.Form.At(s.X)
	if math.IsNaN(z) {
		return z
	}
	if inside := max(t.Curve.Lo, min(t.Curve.Hi, z)); math.Abs(inside-z) <= s.uncertainty(t.Form) {
		z = inside
	}
	return t.Curve.Value(z)
}

// CheckModel wants the solution within the bounds and rows of the model that it was made for, and reports whether it is.
func (s *Solution) CheckModel(step Step, m *model.Model) (isKept bool) {
	return s.check.judge(step, s.faultIn(m))
}

// Fits is [Solution.CheckModel] without a verdict on any step.
func (s *Solution) Fits(m *model.Model) bool { return s.faultIn(m) == "" }

func (s *Solution) faultIn(m *model.Model) string {
	for _, t := range m.Terms {
		if math.IsInf(s.X[t.W], -1) {
			return fmt.Sprintf("a term of %s has no value at the solution", m.NameOf(t.W))
		}
	}
	if i := s.firstOutside(m.Lower, m.Upper, tolerance.Fractional); i >= 0 {
		return fmt.Sprintf("%s gets the bounds [%.12g, %.12g], where the solution has %.12g", m.NameOf(int32(i)), m.Lower[i], m.Upper[i], s.X[i])
	}
	for _, row := range m.Rows {
		if fault := s.faultOf(row); fault != "" {
			return fault
		}
	}
	if value := m.Objective(s.X); value < s.Value {
		return fmt.Sprintf("the solution's objective falls by %.6g", s.Value-value)
	}
	return ""
}

// Normalise carries the solution from a model to its normal form. The result is nil if the solution is
// lost, or if the solver's bounds had dropped it before.
func (s *Solution) Normalise(source *working.Model, form *normal.Form) *Solution {
	if !s.IsIn(source.Lower, source.Upper) {
		return nil
	}
	x := slices.Clone(s.X[:source.Columns()])
	// Under t <= w <= f(z), the normal form may put w in the place of t.
	for row := range source.RowsFrom(model.Held, model.Alias) {
		w := slices.IndexFunc(row.Index, func(column int32) bool { return source.TermOf(column) >= 0 })
		if w >= 0 && len(row.Index) == 2 && source.IsGiven(row.Index[1-w]) && source.InTerms().Count(row.Index[w]) == 0 {
			x[row.Index[w]] = row.Solved(w, row.LHS).At(x)
		}
	}
	return s.In(form.Postsolve.Crush(x)).Carry(Step{Transformation, "the normal form"}, form.Model)
}

// Carry takes the solution into a normal form with the same columns. A narrower box may move it, as long as it stays
// feasible and no worse, since a slack has many optimal values. The result is nil if the solution is lost.
func (s *Solution) Carry(step Step, normalised *model.Model) *Solution {
	if s == nil {
		return nil
	}
	if moved := s.movedInto(normalised); moved.CheckModel(step, normalised) {
		return moved
	}
	return nil
}

func (s *Solution) movedInto(normalised *model.Model) *Solution {
	moved := &Solution{X: padded(s.X, normalised.Columns()), Value: s.Value, isContinuous: normalised.Continuous, precision: s.precision, check: s.check}
	for column, value := range moved.X {
		if normalised.TermOf(int32(column)) >= 0 {
			continue
		}
		if math.IsNaN(value) {
			value = 0
		}
		moved.X[column] = max(normalised.Lower[column], min(normalised.Upper[column], value))
	}
	for _, t := range normalised.Terms {
		most := min(moved.valueOf(t), normalised.Upper[t.W])
		if t.Equal || normalised.OnlyHelps(t) || !(moved.X[t.W] < most) {
			moved.X[t.W] = most
		}
	}
	return moved
}

// With is the solution in a model that has one more column, which equals a form of the others.
func (s *Solution) With(form linear.Form) *Solution {
	if s == nil {
		return nil
	}
	return s.In(append(slices.Clip(s.X), form.At(s.X)))
}

// HasRival reports that exchanging a binary column of a normal form for another gives a solution that is no worse.
// The known one is then not the only optimum, and a reduction may drop it.
func (s *Solution) HasRival(normalised *model.Model, column int32) bool {
	for other := range int32(normalised.Columns()) {
		if !normalised.IsBinary(other) || s.X[other] > 0.5 {
			continue
		}
		x := slices.Clone(s.X)
		x[column], x[other] = 0, 1
		if s.In(x).movedInto(normalised).Fits(normalised) {
			return true
		}
	}
	return false
}
