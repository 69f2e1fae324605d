package tree

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/lifted"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// The bound needs a finite box. Where the model gives none, an incumbent does: the relaxation is convex, so if no point
// on the faces of a box around the incumbent is as good, no point beyond them is better. That needs one convex
// relaxation on both sides of the faces, so a term that is not concave gives way to its envelope over the whole model.

// widest is the range beyond which a variable counts as unbounded.
const widest = 1e9

var errEmpty = errors.New("there is no solution")

// narrowed is the form on a box that holds an optimum.
func narrowed(form *normal.Form, feastol float64) (*normal.Form, error) {
	m := form.Edit()
	if !presolve.Narrow(form.Model, m.Box, math.Inf(-1), feastol) {
		return nil, errEmpty
	}
	if len(wideColumns(m.Model)) > 0 {
		presolve.Confine(m.Model, m.Box, widest)
	}
	return normal.Freeze(m), nil
}

// wideColumns lists those that would be variables, and are unbounded.
func wideColumns(m *model.Model) (columns []int32) {
	for column := range int32(m.Columns()) {
		t := m.TermOf(column)
		isVariable := t < 0 || lifted.NeedsVariable(m, m.Terms[t])
		if isVariable && !(m.Upper[column]-m.Lower[column] < widest) {
			columns = append(columns, column)
		}
	}
	return columns
}

// checkEnvelopes wants a concave function above each term on the whole box.
func checkEnvelopes(m *model.Model) error {
	for _, t := range m.Terms {
		lo, hi := m.Range(t.Form)
		if !t.Curve.IsConcave() && len(t.Form.Index) > 0 && (!(hi-lo < math.MaxFloat64) || t.Curve.Envelope(lo, hi) == nil) {
			return fmt.Errorf("a term of %s is not concave, and has no finite bound; bound its variables", m.NameOf(t.W))
		}
	}
	return nil
}

// fence looks for a box around an incumbent.
type fence struct {
	model     *model.Model
	settings  lifted.Settings
	stopped   func() bool
	incumbent []float64
	value     float64
	work      int
}

// enclose returns the model on a finite box that holds all better points, or nil.
func (f *fence) enclose() *normal.Form {
	const growth = 8
	if !f.findCentre() {
		return nil
	}
	concave := withEnvelopes(f.model)
	for reach := 2.0; reach < widest && !f.stopped(); reach *= growth {
		relaxed := concave.Edit()
		relaxed.Continuous = slices.Repeat([]bool{true}, relaxed.Columns())
		faces := f.clip(relaxed, reach)
		if len(wideColumns(relaxed.Model)) > 0 {
			return nil
		}
		if f.areClosed(normal.Freeze(relaxed), faces) {
			return f.within(relaxed.Box)
		}
	}
	return nil
}

// withEnvelopes is a relaxation in which every term is concave. The model must have passed [checkEnvelopes].
func withEnvelopes(m *model.Model) *model.Model {
	concave := m.Edit()
	for i, t := range m.Terms {
		if !t.Curve.IsConcave() && len(t.Form.Index) > 0 {
			concave.Terms[i].Curve = t.Curve.Envelope(m.Range(t.Form)).Function()
			concave.Terms[i].Equal = false
		}
	}
	return concave.Model
}

// findCentre makes the incumbent a point of the model, whose terms and removed columns the solver does not know,
// and lowers the value to what that is worth. It returns false if the model does not allow the point.
func (f *fence) findCentre() bool {
	m, x := f.model, slices.Clone(f.incumbent[:f.model.Columns()])
	for column := range x {
		x[column] = max(m.Lower[column], min(m.Upper[column], x[column]))
	}
	if !linear.Finite(m.Evaluate(x)) {
		return false
	}
	var free []int32
	var lower, upper []float64
	for column := range int32(m.Columns()) {
		most := m.Upper[column]
		if m.TermOf(column) >= 0 {
			most = min(most, x[column])
		}
		switch {
		case m.InTerms().Count(column) > 0 && (x[column] < m.Lower[column] || x[column] > most):
			return false
		case m.InTerms().Count(column) == 0 && m.Continuous[column]:
			free = append(free, column)
			lower = append(lower, min(m.Lower[column], most))
			upper = append(upper, most)
		}
	}
	f.incumbent = x
	isFeasible := m.Settle(x, free, lower, upper, tolerance.Gap)
	f.value = min(f.value, m.Objective(x))
	return isFeasible && linear.Finite(f.value)
}

// clip bounds the columns in terms first, since that may give the others bounds of their own.
func (f *fence) clip(m *model.Draft, reach float64) (faces []lifted.Face) {
	for _, wantsNonlinear := range [2]bool{true, false} {
		for _, column := range wideColumns(m.Model) {
			if wantsNonlinear && m.InTerms().Count(column) == 0 {
				continue
			}
			centre := f.incumbent[column]
			radius := reach + math.Abs(centre)
			if lo := math.Floor(centre - radius); lo > m.Lower[column] {
				m.Lower[column] = lo
				faces = append(faces, lifted.Face{Column: column, At: lo})
			}
			if hi := math.Ceil(centre + radius); hi < m.Upper[column] {
				m.Upper[column] = hi
				faces = append(faces, lifted.Face{Column: column, At: hi})
			}
		}
		presolve.Confine(m.Model, m.Box, widest)
	}
	return faces
}

func (f *fence) areClosed(relaxed *normal.Form, faces []lifted.Face) bool {
	cutoff := f.value - relaxed.Resolution(tolerance.Fractional, f.value)
	areBelow, work := lifted.New(relaxed, f.settings, nil).AreBelow(cutoff, faces, f.incumbent, f.stopped)
	f.work += work + relaxed.Nonzeros()
	return areBelow
}

func (f *fence) within(box lifting.Box) *normal.Form {
	m := f.model.Edit()
	for column, isContinuous := range m.Continuous {
		lo, hi := box.Lower[column], box.Upper[column]
		if !isContinuous {
			lo, hi = math.Floor(lo), math.Ceil(hi)
		}
		m.Tighten(int32(column), lo, hi)
	}
	return normal.Freeze(m)
}
