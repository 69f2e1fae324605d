package sepa

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
)

// term is left <= curve(form), over the columns of a model. The embedded term's
// F is a finite overestimate of the curve, for cutting.
type term struct {
	lifting.Term
	curve *curve.Concave
	left  detect.Form
	w     int32 // the continuous column that left consists of, or -1
	exact bool
	cons  scipgo.Cons
}

// model is the working problem in columns of our own, for one run.
type model struct {
	*snapshot
	box      lifting.Box // global
	terms    []term      // first those of our constraints, then those that are only cut on
	enforced int
	inForms  []int32 // how many enforced terms' forms hold each column
	asW      []int32 // of how many it is w
	free     int     // unfixed columns at the last shrinking

	followers []follower
	sums      []int32 // the rows that hold a term's variable or a follower
	objective *objective
	local     lifting.Box
	x         []float64
}

// model returns the current run's model, which it builds on first use.
func (p *Plugin) model() (*model, error) {
	if m := p.run.model; m != nil && len(m.vars) == p.scip.NVars() {
		return m, nil
	}
	m, err := newModel(p.scip)
	p.run.model, p.run.rejected = m, nil
	return m, err
}

func newModel(s *scipgo.SCIP) (*model, error) {
	snap, err := takeSnapshot(s)
	if err != nil {
		return nil, err
	}
	n := len(snap.vars)
	m := &model{snapshot: snap, box: snap.box(), inForms: make([]int32, n), asW: make([]int32, n), free: n, x: make([]float64, n)}
	m.local = lifting.Box{Lower: make([]float64, n), Upper: make([]float64, n), Continuous: m.box.Continuous}
	for _, cons := range s.ConssOf(handlerName) {
		c := dataOf(cons)
		form, err := snap.resolve(c.argument())
		if err != nil {
			return nil, err
		}
		left, err := snap.resolve(c.left())
		if err != nil {
			return nil, err
		}
		t := m.newTerm(c.curve, form, left)
		t.exact, t.cons = c.exact, cons
		for _, column := range t.Index {
			m.inForms[column]++
		}
		if t.w >= 0 {
			m.asW[t.w]++
		}
		m.terms = append(m.terms, t)
	}
	m.enforced = len(m.terms)
	m.followers = m.findFollowers()
	return m, nil
}

func (m *model) newTerm(f *curve.Concave, form, left detect.Form) term {
	t := term{Term: lifting.Term{F: f.F, Offset: form.Constant, Index: form.Index, Coef: form.Coefs}, curve: f, left: left, w: -1}
	if len(left.Index) == 1 && left.Coefs[0] == 1 && left.Constant == 0 && m.box.Continuous[left.Index[0]] {
		t.w = left.Index[0]
	}
	if len(t.Index) > 0 && m.scip.IsSolving() { // presolving does not cut, and sorting is a good part of its time
		t.Term = lifting.NewTerm(f.F, t.Offset, t.Index, t.Coef)
		integral := true
		for _, column := range t.Index {
			integral = integral && m.Integral[column]
		}
		lo, hi := t.Range(m.box)
		t.F = f.Overestimate(lo, hi, math.Abs(t.Coef[len(t.Coef)-1]), integral)
	}
	return t
}

// dropFixed folds the fixed columns into the offset, in place.
func (t *term) dropFixed(box lifting.Box) {
	kept := 0
	for k, column := range t.Index {
		if value := box.Lower[column]; value == box.Upper[column] {
			t.Offset += t.Coef[k] * value
		} else {
			t.Index[kept], t.Coef[kept] = column, t.Coef[k]
			kept++
		}
	}
	t.Index, t.Coef = t.Index[:kept], t.Coef[:kept]
}

// refresh reads the global bounds and, if shrink is set and many columns were
// fixed since the last time, folds those into the terms' offsets.
func (m *model) refresh(shrink bool) {
	m.scip.GlobalBounds(m.vars, m.box.Lower, m.box.Upper)
	if !shrink {
		return
	}
	free := 0
	for column, lower := range m.box.Lower {
		if lower < m.box.Upper[column] && m.inForms[column] > 0 {
			free++
		}
	}
	if 10*free >= 9*m.free {
		return
	}
	m.free = free
	if m.objective != nil {
		m.objective.program = nil // it shares the terms' arrays
	}
	for i := range m.terms {
		m.terms[i].dropFixed(m.box)
	}
}

func (m *model) localBox() lifting.Box {
	m.scip.LocalBounds(m.vars, m.local.Lower, m.local.Upper)
	return m.local
}

// values returns a solution in a buffer that the next call overwrites.
func (m *model) values(sol scipgo.Sol) ([]float64, error) {
	return m.x, m.scip.Values(sol, m.vars, m.x)
}

// cost is the working objective, which is minimised.
func (m *model) cost(x []float64) float64 {
	total := 0.0
	for column, coef := range m.Objective {
		total += coef * x[column]
	}
	return total
}

// sharing is the average number of enforced terms per column that is in any.
func (m *model) sharing() float64 {
	entries, columns := 0, 0
	for _, count := range m.inForms {
		entries, columns = entries+int(count), columns+min(1, int(count))
	}
	return float64(entries) / float64(max(1, columns))
}
