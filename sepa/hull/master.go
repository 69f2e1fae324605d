package hull

import (
	"math"
	"slices"
)

// master is the linear program over the patterns found so far. Its rows are the
// program's, with every item at its anchor, and then one for each block.
type master struct {
	lhs, rhs []float64
	constant float64
	units    []float64 // the average coefficient of each of the program's rows
	sums     []float64 // scratch, by row
}

// anchors is the point with every item at its anchor, and the loose columns at zero.
func (m *Method) anchors() []float64 {
	x := slices.Clone(m.fixed)
	for b := range m.blocks {
		for _, it := range m.blocks[b].items {
			x[it.column] = it.anchor
		}
	}
	return x
}

func (m *Method) newMaster() *master {
	p, x := m.model, m.anchors()
	ms := &master{constant: p.Constant, sums: make([]float64, len(p.Rows))}
	for column, profit := range p.Profit {
		ms.constant += profit * x[column]
	}
	for r := range p.Rows {
		activity := p.Rows[r].At(x)
		ms.lhs, ms.rhs = append(ms.lhs, p.Rows[r].LHS-activity), append(ms.rhs, p.Rows[r].RHS-activity)
		total := 0.0
		for _, coef := range p.Rows[r].Coefs {
			total += math.Abs(coef)
		}
		ms.units = append(ms.units, max(1e-9, total/float64(max(1, len(p.Rows[r].Coefs)))))
	}
	for range m.blocks {
		ms.lhs, ms.rhs = append(ms.lhs, 1), append(ms.rhs, 1)
	}
	return ms
}

func (m *Method) patternColumn(ms *master, b int, pat pattern) Column {
	block := &m.blocks[b]
	column := Column{Profit: block.term.Value(block.argument(pat)), Upper: math.Inf(1)}
	var touched []int32
	for _, u := range pat {
		it := &block.items[u.item]
		column.Profit += u.steps * it.sign * m.model.Profit[it.column]
		rows, coefs := m.model.InRows().Of(it.column)
		for k, r := range rows {
			ms.sums[r] += u.steps * it.sign * coefs[k]
		}
		touched = append(touched, rows...)
	}
	for _, r := range touched {
		if ms.sums[r] != 0 {
			column.Rows, column.Coefs = append(column.Rows, r), append(column.Coefs, ms.sums[r])
			ms.sums[r] = 0
		}
	}
	column.Rows, column.Coefs = append(column.Rows, int32(len(m.model.Rows)+b)), append(column.Coefs, 1)
	return column
}

func (m *Method) looseColumns() []Column {
	var columns []Column
	p := m.model
	for _, column := range m.loose {
		rows, coefs := p.InRows().Of(column)
		columns = append(columns, Column{p.Profit[column], p.Lower[column], p.Upper[column], !p.Continuous[column], rows, coefs})
	}
	return columns
}
