package bridge

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/recognise"
)

// logicReader reads one logical constraint, and keeps the first error on the way.
type logicReader struct {
	scip  *scipgo.SCIP
	model *working.Model
	err   error
}

// readLogic reports whether the constraint is of a kind that it knows. It counts no lock that the handler may not hold.
func (p *Problem) readLogic(cons scipgo.Cons) (isRead bool, err error) {
	r := logicReader{scip: p.scip, model: p.Model}
	switch s := p.scip; cons.Kind() {
	case "indicator":
		binary, slack, _ := s.AsIndicator(cons)
		r.addEither([]scipgo.Literal{{Var: binary}, {Var: slack}})
	case "bounddisjunction":
		r.addEither(s.AsBoundDisjunction(cons))
	case "SOS1":
		r.model.AddCardinality(r.zeros(s.AsSOS(cons)), 1)
	case "SOS2":
		r.model.AddAdjacency(r.zeros(s.AsSOS(cons)))
	case "cardinality":
		c, ok := readCardinality(s, cons)
		if !ok {
			return false, nil
		}
		r.addCardinality(c)
	case "and":
		result, operands := s.AsGate(cons)
		r.model.AddAnd(r.lockedBothWays(result)[0], r.lockedBothWays(operands...))
	case "or":
		result, operands := s.AsGate(cons)
		r.model.AddOr(r.lockedBothWays(result)[0], r.lockedBothWays(operands...))
	case "xor":
		vars, isOdd := s.AsXor(cons)
		r.model.AddParity(r.lockedBothWays(vars...), isOdd)
	default:
		return false, nil
	}
	return true, r.err
}

// formOf is a variable in the columns that presolving has left.
func (r *logicReader) formOf(v scipgo.Var) linear.Form {
	resolved, err := r.scip.Resolve(scipgo.Linear{Vars: []scipgo.Var{v}, Coefs: []float64{1}})
	r.err = errors.Join(r.err, err)
	return linear.Form(resolved)
}

func (r *logicReader) lockedBothWays(vars ...scipgo.Var) (forms []linear.Form) {
	for _, v := range vars {
		form := r.formOf(v)
		r.model.CountBothWays(form)
		forms = append(forms, form)
	}
	return forms
}

// addCardinality leaves out the indicators that SCIP made, which may have any value in a solution.
func (r *logicReader) addCardinality(c cardinality) {
	if c.indicators.AreGiven {
		r.model.AddIndicatedCardinality(r.zeros(c.vars), r.lockedBothWays(c.indicators.Vars...), c.most)
	} else {
		r.model.AddCardinality(r.zeros(c.vars), c.most)
	}
}

func (r *logicReader) addEither(literals []scipgo.Literal) {
	either := model.Disjunction{Least: 1}
	for _, literal := range literals {
		lhs, rhs := math.Inf(-1), literal.Bound
		if literal.IsLower {
			lhs, rhs = literal.Bound, math.Inf(1)
		}
		form := r.formOf(literal.Var)
		r.model.CountRow(lhs, form, rhs)
		either.Conditions = append(either.Conditions, model.Condition{linear.NewRow(lhs, form, rhs)})
	}
	r.model.Disjunctions = append(r.model.Disjunctions, either)
}

// zeros says of each variable that it is zero. SCIP locks it towards each side of zero that its bounds allow.
func (r *logicReader) zeros(vars []scipgo.Var) (rows []linear.Row) {
	lower, upper := make([]float64, len(vars)), make([]float64, len(vars))
	r.scip.GlobalBounds(vars, lower, upper)
	for i, v := range vars {
		form := r.formOf(v)
		if lower[i] < -r.scip.Feastol() {
			r.model.CountRow(0, form, math.Inf(1))
		}
		if upper[i] > r.scip.Feastol() {
			r.model.CountRow(math.Inf(-1), form, 0)
		}
		rows = append(rows, linear.NewRow(0, form, 0))
	}
	return rows
}

// readPolynomial reads a nonlinear constraint that stays with SCIP, if it is a sum of products of variables.
func (p *Problem) readPolynomial(cons scipgo.Cons) (isRead bool) {
	lhs, expr, rhs := p.scip.AsNonlinear(cons)
	polynomial, isRead := recognise.Multiplied(lhs, expr, rhs, p.exprReader())
	if isRead {
		p.Model.Polynomials = append(p.Model.Polynomials, polynomial)
	}
	return isRead
}

func (p *Problem) exprReader() func(scipgo.Expr) detect.Node[scipgo.Expr] {
	reader := &scipgo.ExprReader{SCIP: p.scip}
	return func(e scipgo.Expr) detect.Node[scipgo.Expr] {
		p.Model.Checkpoint.Pass(workPerCall)
		return detect.Node[scipgo.Expr](reader.Read(e))
	}
}
