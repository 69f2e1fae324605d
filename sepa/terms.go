package sepa

import (
	"errors"
	"fmt"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/recognise"
)

// Sense is how a variable relates to its term.
type Sense string

// The senses.
const (
	AtMost  Sense = "<="
	AtLeast Sense = ">="
	Equal   Sense = "=="
)

// Terms are w[j] <= F(A[j]'X + Offsets[j]) for each row j of a sparse matrix A, or the same with another sense.
type Terms struct {
	// F comes from [curve.Parse], [curve.Table] or their like.
	F *curve.Expr
	// Row j of A has Coefs[k] in Columns[k], for k from Starts[j] up to Starts[j+1].
	Starts, Columns []int32
	Coefs           []float64
	X               []scipgo.Var
	Offsets         []float64 // or nil
	Sense           Sense     // or empty for AtMost
}

// blockSize is the number of rows from which on one constraint for each would cost more than it is worth to presolving.
const blockSize = 5000

// AddTerms adds a constraint for each row to the original problem, or none if there is an error.
// From 5,000 rows on, SCIP holds them all as one constraint, which a .cip file still shows row by row.
//
// Where F is not concave under AtMost, or convex under AtLeast, or not on all of its domain, it is analysed on the range
// that the bounds of X now allow. The constraints then hold their arguments within that.
func (p *Plugin) AddTerms(name string, w []scipgo.Var, t Terms) error {
	if !p.scip.HasProblem() || p.scip.IsTransformed() {
		return errors.New("terms can be added only to a problem that is not being solved")
	}
	terms, constant, err := t.analysed(p.scip)
	if err != nil {
		return err
	}
	if len(w) != len(terms) {
		return fmt.Errorf("w has %d variables for %d rows", len(w), len(terms))
	}
	vars := slices.Concat(t.X, w)
	if len(w) >= blockSize {
		return p.state.Connection().AddBlock(name, model.NewBlock(len(t.X), terms, t.side(), constant, t.Sense == Equal), vars)
	}
	slots := make([]int32, len(vars))
	for j := range w {
		sum := linear.Form{Index: []int32{int32(len(t.X) + j), int32(len(vars))}, Coefs: []float64{-t.side(), 1}, Constant: constant}
		inputs := model.Compact(terms[j:j+1], sum, slots)
		c := model.NewConstraint(model.Unbounded(len(inputs)), terms[j:j+1:j+1], sum, t.Sense == Equal)
		if err := p.state.Connection().AddConstraint(fmt.Sprint(name, "_", j), c, bridge.Pick(vars, inputs)); err != nil {
			return err
		}
	}
	return nil
}

// Check returns the error that [Plugin.AddTerms] would, before there are any variables w.
func (t Terms) Check(s *scipgo.SCIP) error {
	_, _, err := t.analysed(s)
	return err
}

// side turns the terms so that they limit side * w from above.
func (t Terms) side() float64 {
	if t.Sense == AtLeast {
		return -1
	}
	return 1
}

// analysed gives side * F as a term for each row, plus a constant.
func (t Terms) analysed(s *scipgo.SCIP) (terms []model.Term, constant float64, err error) {
	forms, err := t.forms()
	if err != nil {
		return nil, 0, err
	}
	columns := s.Columns(t.X)
	f, constant := model.WithoutConstant(curve.Scale(t.F, t.side(), 0))
	terms, err = recognise.TermsOf(f, forms, columns.Lower, columns.Upper, t.Sense == Equal)
	if err != nil {
		return nil, 0, fmt.Errorf("f: %w", err)
	}
	return terms, constant, nil
}

// forms checks the terms, and returns their arguments over X. A variable that X repeats counts at its first place.
func (t Terms) forms() ([]linear.Form, error) {
	rows := len(t.Starts) - 1
	switch {
	case t.F == nil:
		return nil, errors.New("f is missing")
	case !slices.Contains([]Sense{"", AtMost, AtLeast, Equal}, t.Sense):
		return nil, fmt.Errorf(`sense must be "<=", ">=" or "==", not %q`, t.Sense)
	case rows < 0 || t.Starts[0] != 0 || !slices.IsSorted(t.Starts) || int(t.Starts[rows]) != len(t.Columns) || len(t.Columns) != len(t.Coefs):
		return nil, errors.New("the starts of A must rise from 0 to the number of its columns and coefficients")
	case t.Offsets != nil && len(t.Offsets) != rows:
		return nil, fmt.Errorf("offset has %d entries for %d rows", len(t.Offsets), rows)
	}
	places := firstPlaces(t.X)
	forms := make([]linear.Form, rows)
	index, coefs := slices.Clone(t.Columns), slices.Clone(t.Coefs)
	var scratch linear.Scratch
	for j := range forms {
		from, to := t.Starts[j], t.Starts[j+1]
		form := linear.Form{Index: index[from:to:to], Coefs: coefs[from:to:to]}
		for k, column := range form.Index {
			if column < 0 || int(column) >= len(places) || !linear.Finite(form.Coefs[k]) {
				return nil, fmt.Errorf("row %d of A has %g in column %d, of %d columns", j, form.Coefs[k], column, len(places))
			}
			form.Index[k] = places[column]
		}
		if t.Offsets != nil {
			form.Constant = t.Offsets[j]
		}
		if !linear.Finite(form.Constant) {
			return nil, fmt.Errorf("offset %d is %g", j, form.Constant)
		}
		scratch.Merge(&form)
		forms[j] = form
	}
	return forms, nil
}

func firstPlaces(vars []scipgo.Var) (places []int32) {
	known := map[scipgo.Var]int32{}
	for i, v := range vars {
		if _, isKnown := known[v]; !isKnown {
			known[v] = int32(i)
		}
		places = append(places, known[v])
	}
	return places
}
