package tree

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

// The bound needs a finite box. Where the model gives none, an incumbent does: the relaxation is convex, so if no point
// on the faces of a box around the incumbent is as good, no point beyond them is better. That needs one convex
// relaxation on both sides of the faces, so a term that is not concave gives way to its envelope over the whole model.

// widest is the range beyond which a variable counts as unbounded.
const widest = 1e9

var errEmpty = errors.New("there is no solution")

// narrowed is a copy of the model on a box that holds an optimum, if one reaches the level.
func narrowed(m *model.Model, level, feastol float64) (*model.Model, error) {
	m = m.Extensible()
	if !reduce.Narrow(m, m.Box, level, feastol) {
		return nil, errEmpty
	}
	if len(wideColumns(m)) > 0 {
		reduce.Confine(m, m.Box, widest)
	}
	return m, nil
}

// wideColumns lists those that would be variables, and are unbounded.
func wideColumns(m *model.Model) (columns []int32) {
	for column := range int32(m.Columns()) {
		t := m.TermOf(column)
		isVariable := t < 0 || needsVariable(m, m.Terms[t])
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
	settings  settings
	stopped   func() bool
	incumbent []float64
	value     float64
	work      int
}

// enclose returns the model on a finite box that holds all better points, or nil.
func (f *fence) enclose() *model.Model {
	const growth = 8
	if !f.findCentre() {
		return nil
	}
	concave := withEnvelopes(f.model)
	for reach := 2.0; reach < widest && !f.stopped(); reach *= growth {
		relaxed := concave.Extensible()
		relaxed.Continuous = slices.Repeat([]bool{true}, relaxed.Columns())
		faces := f.clip(relaxed, reach)
		if len(wideColumns(relaxed)) > 0 {
			return nil
		}
		if f.areClosed(relaxed, faces) {
			return f.within(relaxed.Box)
		}
	}
	return nil
}

// withEnvelopes is a relaxation in which every term is concave. The model must have passed [checkEnvelopes].
func withEnvelopes(m *model.Model) *model.Model {
	concave := m.Extensible()
	for i, t := range m.Terms {
		if !t.Curve.IsConcave() && len(t.Form.Index) > 0 {
			concave.Terms[i].Curve = t.Curve.Envelope(m.Range(t.Form)).Function()
			concave.Terms[i].Equal = false
		}
	}
	return concave
}

// findCentre makes the incumbent a point of the model, whose terms and folded columns the solver does not know,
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

// face is a column at a bound that only the fence has.
type face struct {
	column int32
	at     float64
}

// clip bounds the columns in terms first, since that may give the others bounds of their own.
func (f *fence) clip(m *model.Model, reach float64) (faces []face) {
	for _, wantsCurved := range [2]bool{true, false} {
		for _, column := range wideColumns(m) {
			if wantsCurved && m.InTerms().Count(column) == 0 {
				continue
			}
			centre := f.incumbent[column]
			radius := reach + math.Abs(centre)
			if lo := math.Floor(centre - radius); lo > m.Lower[column] {
				m.Lower[column] = lo
				faces = append(faces, face{column, lo})
			}
			if hi := math.Ceil(centre + radius); hi < m.Upper[column] {
				m.Upper[column] = hi
				faces = append(faces, face{column, hi})
			}
		}
		reduce.Confine(m, m.Box, widest)
	}
	return faces
}

func (f *fence) areClosed(relaxed *model.Model, faces []face) bool {
	p := newProblem(relaxed, f.settings, nil)
	w := newWorker(p)
	root := p.tiledRoot()
	w.task = &subtree.Task{Stopped: f.stopped}
	w.mover.reset()
	w.cutoff = f.value - relaxed.Resolution(tolerance.Fractional, f.value)
	defer func() { f.work += w.spent() + relaxed.Nonzeros() }()
	for _, face := range faces {
		n, i := p.NewRoot(f.incumbent), slices.Index(p.columns, face.column)
		if i < 0 {
			return false
		}
		n.Lower[i], n.Upper[i] = face.at, face.at
		if w.bounder.propagate(n, root.rows()) && w.relax(root, n, true, w.isSettled) {
			return false
		}
	}
	return true
}

func (f *fence) within(box lifting.Box) *model.Model {
	m := f.model.Extensible()
	for column, isContinuous := range m.Continuous {
		lo, hi := box.Lower[column], box.Upper[column]
		if !isContinuous {
			lo, hi = math.Floor(lo), math.Ceil(hi)
		}
		m.Tighten(int32(column), lo, hi)
	}
	return m
}
