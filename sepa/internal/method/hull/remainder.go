package hull

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method/tree"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// remainder is the model that is left once the patterns are chosen. Its columns are the loose ones, and then the side terms' values.
type remainder struct {
	model *model.Model
	rows  []int32 // the linking row of each of its rows
	ties  []int32 // and of each term's argument
	sides []int   // the block of each term
}

func (m *Method) newRemainder() *remainder {
	rest := &remainder{}
	columns, isTie := slices.Clone(m.loose), map[int32]bool{}
	for b := range m.blocks {
		if block := &m.blocks[b]; block.isSide {
			ties, _ := m.model.InRows().Of(block.items[0].column)
			isTie[ties[0]] = true
			rest.ties = append(rest.ties, ties[0])
			rest.sides = append(rest.sides, b)
			columns = append(columns, block.terms[0].W)
		}
	}
	box := model.Restricted(m.node, columns)
	profit, forms := make([]float64, len(columns)), make([]linear.Form, len(m.model.Rows))
	for i, column := range columns {
		box.Continuous = append(box.Continuous, m.model.Continuous[column])
		profit[i] = m.model.Profit[column]
		rows, coefs := m.model.InRows().Of(column)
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
		rest.model.Terms = append(rest.model.Terms, model.Term{W: int32(len(m.loose) + i), Curve: m.blocks[b].terms[0].Curve, Form: forms[rest.ties[i]]})
	}
	return rest
}

// argumentOf is that of the i-th side term, without its loose columns.
func (rest *remainder) argumentOf(m *Method, i int, activity []float64) float64 {
	tie := rest.ties[i]
	return m.blocks[rest.sides[i]].terms[0].base + activity[tie] - m.master.rhs[tie]
}

// leastLoss is that of the side terms whose arguments the patterns decide.
func (rest *remainder) leastLoss(m *Method, activity []float64) (loss float64) {
	for i, b := range rest.sides {
		if len(rest.model.Terms[i].Form.Index) == 0 {
			loss += m.best.results[b].bound - m.blocks[b].sideWorth(rest.argumentOf(m, i, activity), m.best.column)
		}
	}
	m.lpSteps += 4 * len(rest.sides)
	return loss
}

// valueOfBlocks is the objective without the remainder's.
func (m *Method) valueOfBlocks(x []float64) float64 {
	m.lpSteps += m.whole.Nonzeros()
	for b := range m.blocks {
		for nth, columns := range m.blocks[b].copies {
			for i := 0; !m.blocks[b].isSide && i < len(m.blocks[b].terms); i++ {
				t := &m.blocks[b].terms[i]
				x[columns[len(m.blocks[b].items)+i]] = t.Curve.Value(t.argument(m.blocks[b].patternAt(x, nth)))
			}
		}
	}
	return m.model.Objective(x)
}

func (rest *remainder) solve(m *Method, activity []float64, floor float64) tree.Answer {
	const setupSteps, mostSteps = 2000, 1 << 20
	for k, r := range rest.rows {
		rest.model.Rows[k].LHS = m.master.lhs[r] - activity[r]
		rest.model.Rows[k].RHS = m.master.rhs[r] - activity[r]
	}
	for i := range rest.model.Terms {
		rest.model.Terms[i].Form.Constant = rest.argumentOf(m, i, activity)
	}
	answer := tree.Search(rest.model, tree.Query{Floor: floor, Work: mostSteps, Feastol: m.settings.Feastol, Stopped: m.solver.Stopped})
	m.lpSteps += setupSteps + answer.Work
	return answer
}
