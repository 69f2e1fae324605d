// Package sepa is the SCIP plugin. It finds functions of integer sums, w <= f(a'x),
// in a model's nonlinear constraints, and solves them with the cuts of package lifting.
//
// [Include] registers the constraint handler, the separator and the branching rule "concave", the
// heuristic "concavesearch", and a relaxator for each exact method, such as "concavehull" and
// "concavetree". All are steered by ordinary SCIP parameters.
package sepa

import (
	"errors"
	"fmt"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/callbacks"
	"github.com/scipcc/scipcc/sepa/internal/confine"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Plugin is the plugin in one SCIP.
type Plugin struct {
	scip  *scipgo.SCIP
	state *callbacks.Plugin
}

// Include adds the plugin to a SCIP. Calling it again returns the same plugin.
func Include(s *scipgo.SCIP) (*Plugin, error) {
	if p, ok := Find(s); ok {
		return p, nil
	}
	if s.IsTransformed() {
		return nil, errors.New("the plugin must be included before solving starts, or after the transformed problem is freed")
	}
	if _, err := callbacks.Include(s); err != nil {
		return nil, err
	}
	p, _ := Find(s)
	return p, nil
}

// Find returns the plugin, if it was included in s.
func Find(s *scipgo.SCIP) (*Plugin, bool) {
	state, ok := callbacks.Find(s)
	if !ok {
		return nil, false
	}
	if state.API == nil {
		state.API = &Plugin{scip: s, state: state}
	}
	return state.API.(*Plugin), true
}

// AddTerm adds the constraint w <= f(argument) to the original problem, for a
// function given as Go code. f must be concave for arguments from lo to hi, which
// the constraint also enforces; nothing checks that it is. f is called only there, and with
// several threads concurrently. A problem with such a term cannot be written to a file.
//
// A [curve.Function], from [curve.Analyse] or [curve.TrustPieces], may have any curvature.
func (p *Plugin) AddTerm(name string, w scipgo.Var, f lifting.Func, argument scipgo.Linear, lo, hi float64) error {
	switch {
	case !p.scip.HasProblem() || p.scip.IsTransformed():
		return errors.New("terms can be added only to a problem that is not being solved")
	case f == nil || !(lo <= hi):
		return fmt.Errorf("term %s needs a function and an interval with lo <= hi", name)
	case len(argument.Vars) != len(argument.Coefs):
		return fmt.Errorf("term %s has %d variables and %d coefficients", name, len(argument.Vars), len(argument.Coefs))
	}
	// Slot 0 is w, and the term's own comes last.
	vars := append([]scipgo.Var{w}, argument.Vars...)
	term := model.Term{Curve: curveOf(f, lo, hi), Form: linear.Form{Constant: argument.Constant}}
	for i, coef := range argument.Coefs {
		term.Form.Add(int32(1+i), coef)
	}
	sum := linear.Form{Index: []int32{0, int32(len(vars))}, Coefs: []float64{-1, 1}}
	constraint := model.NewConstraint(model.Unbounded(len(vars)), []model.Term{term}, sum, false)
	return p.state.Connection().AddConstraint(name, constraint, vars)
}

func curveOf(f lifting.Func, lo, hi float64) *curve.Function {
	if known, ok := f.(*curve.Function); ok {
		return known.Within(lo, hi)
	}
	return curve.Trust(confine.To(f, lo, hi), lo, hi).Function()
}
