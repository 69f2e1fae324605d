// Package modelling writes a model into a SCIP without a check after each step.
package modelling

import (
	"math"

	"github.com/scipcc/scipcc/scipgo"
)

// Builder keeps its first error, and does nothing after it.
type Builder struct {
	scip *scipgo.SCIP
	Err  error
}

// New starts an empty problem.
func New(s *scipgo.SCIP, name string, maximize bool) *Builder {
	return &Builder{s, s.CreateProblem(name, maximize)}
}

// Variable adds one.
func (b *Builder) Variable(name string, kind scipgo.VarType, lower, upper, objective float64) (v scipgo.Var) {
	if b.Err == nil {
		v, b.Err = b.scip.AddVar(name, kind, lower, upper, objective)
	}
	return v
}

// Row takes nil for coefficients of 1.
func (b *Builder) Row(name string, lhs float64, vars []scipgo.Var, coefs []float64, rhs float64) {
	for len(coefs) < len(vars) {
		coefs = append(coefs, 1)
	}
	if b.Err == nil {
		b.Err = b.scip.AddLinear(name, lhs, scipgo.Linear{Vars: vars, Coefs: coefs}, rhs)
	}
}

// AtMost adds formula <= rhs.
func (b *Builder) AtMost(name string, formula scipgo.Formula, rhs float64) {
	if b.Err == nil {
		b.Err = b.scip.AddNonlinear(name, math.Inf(-1), formula, rhs)
	}
}

// Reciprocal is 1 / operand.
func Reciprocal(operand scipgo.Formula) scipgo.Formula { return scipgo.Pow(operand, -1) }
