package finish

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/tree"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// remainder is the model that is left once the columns are chosen. Its variables are the static ones, and then the side terms' values.
type remainder struct {
	model *model.Draft
	rows  []int32 // the linking row of each of its rows
	ties  []int32 // and of each term's argument
	sides []int   // the block of each term
}

func (m *Enumerator) newRemainder() *remainder {
	rest := &remainder{}
	variables, isTie := slices.Clone(m.Static), map[int32]bool{}
	for b := range m.Blocks {
		if block := &m.Blocks[b]; block.IsSide {
			ties, _ := m.Links.InRows().Of(block.Items[0].Variable)
			isTie[ties[0]] = true
			rest.ties = append(rest.ties, ties[0])
			rest.sides = append(rest.sides, b)
			variables = append(variables, block.Terms[0].W)
		}
	}
	box := model.Restricted(m.Node, variables)
	profit, forms := make([]float64, len(variables)), make([]linear.Form, len(m.Links.Rows))
	for i, variable := range variables {
		box.Continuous = append(box.Continuous, m.Links.Continuous[variable])
		profit[i] = m.Links.Profit[variable]
		rows, coefs := m.Links.InRows().Of(variable)
		for k, r := range rows {
			forms[r].Add(int32(i), coefs[k])
		}
	}
	rest.model = model.New(box, profit)
	for r, form := range forms {
		if len(form.Index) > 0 && !isTie[int32(r)] {
			rest.model.AddRow(0, form, 0)
			rest.rows = append(rest.rows, int32(r))
		}
	}
	for i, b := range rest.sides {
		rest.model.Terms = append(rest.model.Terms, model.Term{W: int32(len(m.Static) + i), Curve: m.Blocks[b].Terms[0].Curve, Form: forms[rest.ties[i]]})
	}
	return rest
}

// argumentOf is that of the i-th side term, without its static variables.
func (rest *remainder) argumentOf(m *Enumerator, i int, activity []float64) float64 {
	tie := rest.ties[i]
	return m.Blocks[rest.sides[i]].Terms[0].Base + activity[tie] - m.LP.RHS[tie]
}

// leastReducedCost is that of the side terms whose arguments the columns decide.
func (rest *remainder) leastReducedCost(m *Enumerator, activity []float64) (reducedCost float64) {
	for i, b := range rest.sides {
		if len(rest.model.Terms[i].Form.Index) == 0 {
			reducedCost += m.RootDuals.Results[b].Bound - m.Blocks[b].PricedValueAt(rest.argumentOf(m, i, activity), m.RootDuals.Charges)
		}
	}
	m.LPSteps += 4 * len(rest.sides)
	return reducedCost
}

// valueOfBlocks is the objective without the remainder's.
func (m *Enumerator) valueOfBlocks(x []float64) float64 {
	m.LPSteps += m.Whole.Nonzeros()
	for b := range m.Blocks {
		for nth, variables := range m.Blocks[b].Copies {
			for i := 0; !m.Blocks[b].IsSide && i < len(m.Blocks[b].Terms); i++ {
				t := &m.Blocks[b].Terms[i]
				x[variables[len(m.Blocks[b].Items)+i]] = t.Curve.Value(t.Argument(m.Blocks[b].ColumnAt(x, nth)))
			}
		}
	}
	return m.Links.Objective(x)
}

func (rest *remainder) solve(m *Enumerator, activity []float64, cutoff float64) tree.Answer {
	const setupSteps, mostSteps = 2000, 1 << 20
	for k, r := range rest.rows {
		rest.model.Rows[k].LHS = m.LP.LHS[r] - activity[r]
		rest.model.Rows[k].RHS = m.LP.RHS[r] - activity[r]
	}
	for i := range rest.model.Terms {
		rest.model.Terms[i].Form.Constant = rest.argumentOf(m, i, activity)
	}
	answer := tree.Search(normal.Freeze(rest.model.Edit()), tree.Query{Threshold: cutoff, Work: mostSteps, Feastol: m.Settings.Feastol, Stopped: m.Solver.Stopped})
	m.LPSteps += setupSteps + answer.Work
	return answer
}
