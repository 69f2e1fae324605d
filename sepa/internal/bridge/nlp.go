package bridge

import (
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// A constraint that the plugin takes over leaves SCIP's nonlinear handler, and with that its NLP relaxation. But where a term has a
// continuous variable, fixing the integers leaves an NLP, and SCIP finds most of its solutions by solving that. So the rows go back in.

// AskForNLP is called as presolving ends. It asks for the relaxation if the integers leave some term's argument undecided.
func (conn *Connection) AskForNLP() error {
	conss := conn.SCIP.ConssOf(HandlerName)
	if !IsOn(conn.SCIP, paramNLP) || !slices.ContainsFunc(conss, hasContinuousArgument) {
		return nil
	}
	problem, err := conn.Read()
	if err != nil {
		return err
	}
	if leavesAnNLP(normal.Of(problem.Model).Model) {
		conn.SCIP.EnableNLP()
	}
	return nil
}

// hasContinuousArgument is a quick test, which does not see that equations may define those variables.
func hasContinuousArgument(cons scipgo.Cons) bool {
	c := dataOf(cons)
	isContinuous := func(slot int32) bool { return int(slot) < len(c.vars) && !c.vars[slot].IsIntegral() }
	for part := range c.parts {
		if slices.ContainsFunc(part.Terms, func(t model.Term) bool { return slices.ContainsFunc(t.Form.Index, isContinuous) }) {
			return true
		}
	}
	return false
}

func leavesAnNLP(m *model.Model) bool {
	isUndecided := func(column int32) bool { return m.Continuous[column] && !m.IsFixed(column) && m.TermOf(column) < 0 }
	return slices.ContainsFunc(m.Terms, func(t model.Term) bool { return slices.ContainsFunc(t.Form.Index, isUndecided) })
}

// FillNLP adds the plugin's constraints to the relaxation, if the run has one, whoever has asked for it.
// A constraint with a function that SCIP lacks stays out. The check then turns down the points that break it.
func (conn *Connection) FillNLP() error {
	if !conn.SCIP.HasNLP() || !IsOn(conn.SCIP, paramNLP) {
		return nil
	}
	for _, cons := range conn.SCIP.ConssOf(HandlerName) {
		c := dataOf(cons)
		for part := range c.parts {
			row, ok := c.nlpRow(part)
			if !ok {
				continue
			}
			if err := conn.SCIP.AddNLPRow(cons.Name(), row); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *constraint) nlpRow(said *model.Constraint) (row scipgo.NLPRow, ok bool) {
	terms := make([]scipgo.Formula, len(said.Terms))
	row.IsConcave = true
	for i, t := range said.Terms {
		if t.Curve.Expr == nil {
			return row, false
		}
		argument := c.plusTerms(scipgo.Affine(over(c.vars, t.Form)), t.Form, terms)
		if terms[i] = formulaOf(t.Curve.Expr, argument); terms[i] == nil {
			return row, false
		}
		isNested := slices.ContainsFunc(t.Form.Index, c.isTerm)
		row.IsConcave = row.IsConcave && t.Curve.IsConcave() && !isNested
	}
	sides := said.Row()
	row.LHS, row.RHS = sides.LHS, sides.RHS
	row.Linear = over(c.vars, sides.Form)
	row.Nonlinear = c.plusTerms(scipgo.Sum(0, nil), said.Sum, terms)
	return row, true
}

func (c *constraint) isTerm(slot int32) bool { return int(slot) >= len(c.vars) }

// plusTerms adds the part of a form that is over the constraint's terms.
func (c *constraint) plusTerms(start scipgo.Formula, form linear.Form, terms []scipgo.Formula) scipgo.Formula {
	coefs, operands := []float64{1}, []scipgo.Formula{start}
	for k, slot := range form.Index {
		if c.isTerm(slot) {
			coefs = append(coefs, form.Coefs[k])
			operands = append(operands, terms[int(slot)-len(c.vars)])
		}
	}
	return scipgo.Sum(0, coefs, operands...)
}

// formulaOf is e(z) in SCIP's expressions, or nil if they lack one of its functions.
func formulaOf(e *curve.Expr, z scipgo.Formula) scipgo.Formula {
	operation := e.Operation()
	var operands []scipgo.Formula
	for _, operand := range operation.Operands {
		formula := formulaOf(operand, z)
		if formula == nil {
			return nil
		}
		operands = append(operands, formula)
	}
	switch operation.Name {
	case "z":
		return z
	case "sum":
		return scipgo.Sum(operation.Value, operation.Coefs, operands...)
	case "product":
		return scipgo.Product(operands...)
	case "pow":
		return scipgo.Pow(operands[0], operation.Value)
	case "signpower":
		return scipgo.SignPow(operands[0], operation.Value)
	}
	if function, isKnown := functions[operation.Name]; isKnown {
		return function(operands[0])
	}
	return nil
}

var functions = map[string]func(scipgo.Formula) scipgo.Formula{
	"exp": scipgo.Exp, "log": scipgo.Log, "abs": scipgo.Abs, "entropy": scipgo.Entropy, "sin": scipgo.Sin, "tanh": tanh,
}

// tanh is 2 / (1 + exp(-2u)) - 1.
func tanh(u scipgo.Formula) scipgo.Formula {
	decay := scipgo.Exp(scipgo.Sum(0, []float64{-2}, u))
	return scipgo.Sum(-1, []float64{2}, scipgo.Pow(scipgo.Sum(1, []float64{1}, decay), -1))
}
