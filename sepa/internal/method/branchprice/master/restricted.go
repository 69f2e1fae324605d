package master

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// restrictedLP is the restricted master problem: the linear program over the columns found so far. Its rows are the linking ones,
// with every item at its anchor, and then one for each block. Its variables are two stabilisation slacks for each
// linking row, which buy and sell one unit of it; the static variables; and the columns.
type restrictedLP struct {
	LHS, RHS []float64
	Constant float64
	Anchors  []float64 // the point with every item at its anchor, and all else that is not fixed at zero
	Units    []float64 // each linking row's average coefficient, for a variable of average bulk
	sums     []float64 // scratch, by row

	solver  schedule.LP
	pool    []Weighted // the columns, with their weights in the last solution
	known   map[string]int
	pending []schedule.Column
	Entries int
}

// LargestEntry is the most that an LP can hold beside entries near one.
const LargestEntry = 1e15

// Weighted is a block's column with a weight.
type Weighted struct {
	Block  int
	Column decomposition.Column
	Weight float64
}

func (m *Master) newRestrictedLP() *restrictedLP {
	p := m.Links
	ms := &restrictedLP{Constant: p.Constant, sums: make([]float64, len(p.Rows)), Anchors: make([]float64, p.Columns())}
	for variable := range int32(p.Columns()) {
		if p.IsFixed(variable) && p.TermOf(variable) < 0 {
			ms.Anchors[variable] = p.Lower[variable]
		}
	}
	for b := range m.Blocks {
		for _, variables := range m.Blocks[b].Copies {
			for i := range m.Blocks[b].Items {
				ms.Anchors[variables[i]] = m.Blocks[b].Items[i].Anchor
			}
		}
	}
	ms.Constant = p.Objective(ms.Anchors)
	bulk := m.bulkOfVariables()
	for _, row := range p.Rows {
		activity := row.At(ms.Anchors)
		total := 0.0
		size := 0.0
		for k, variable := range row.Index {
			total += math.Abs(row.Coefs[k])
			size += bulk[variable]
		}
		ms.LHS = append(ms.LHS, row.LHS-activity)
		ms.RHS = append(ms.RHS, row.RHS-activity)
		ms.Units = append(ms.Units, max(tolerance.Zero, total/max(tolerance.Zero, size)))
	}
	for b := range m.Blocks {
		copies := float64(len(m.Blocks[b].Copies))
		ms.LHS = append(ms.LHS, copies)
		ms.RHS = append(ms.RHS, copies)
	}
	return ms
}

// bulkOfVariables compares each item's size with the others' in its block. Prices tend to follow it.
func (m *Master) bulkOfVariables() []float64 {
	const least = 0.01
	bulk := slices.Repeat([]float64{1}, m.Links.Columns())
	for b := range m.Blocks {
		block := &m.Blocks[b]
		sizes, total := make([]float64, len(block.Items)), 0.0
		roomiest := slices.IndexFunc(block.Cells, func(c decomposition.Cell) bool {
			return c.Capacity > 0 && len(c.Steps) > 0 && c.Steps[len(c.Steps)-1].Hi > 0
		})
		for i, it := range block.Items {
			sizes[i] = it.Size
			if roomiest >= 0 {
				sizes[i] = block.Cells[roomiest].Sizes[i]
			}
			total += sizes[i]
		}
		for _, variables := range block.Copies {
			for i, size := range sizes {
				bulk[variables[i]] = max(least, size*float64(len(sizes))/total)
			}
		}
	}
	return bulk
}

// LPVariableOf has the block's own row last.
func (m *Master) LPVariableOf(b int, column decomposition.Column) schedule.Column {
	ms := m.LP
	block := &m.Blocks[b]
	variable := schedule.Column{Upper: math.Inf(1)}
	var touched []int32
	add := func(at int32, amount float64) {
		variable.Profit += amount * m.Links.Profit[at]
		rows, coefs := m.Links.InRows().Of(at)
		for k, r := range rows {
			ms.sums[r] += amount * coefs[k]
		}
		touched = append(touched, rows...)
	}
	for i := range block.Terms {
		t := &block.Terms[i]
		add(t.W, t.Curve.Value(t.Argument(column)))
	}
	for _, u := range column {
		add(block.Items[u.Item].Variable, u.Steps*block.Items[u.Item].Sign)
	}
	for _, r := range touched {
		if ms.sums[r] != 0 {
			variable.Rows = append(variable.Rows, r)
			variable.Coefs = append(variable.Coefs, ms.sums[r])
			ms.sums[r] = 0
		}
	}
	variable.Rows = append(variable.Rows, int32(len(m.Links.Rows)+b))
	variable.Coefs = append(variable.Coefs, 1)
	return variable
}

// StaticLPVariables are the variables that belong to no block, as columns with the current node's bounds.
func (m *Master) StaticLPVariables() (variables []schedule.Column) {
	p := m.Links
	for _, variable := range m.Static {
		rows, coefs := p.InRows().Of(variable)
		variables = append(variables, schedule.Column{
			Profit: p.Profit[variable], Lower: m.Node.Lower[variable], Upper: m.Node.Upper[variable],
			Integer: !p.Continuous[variable], Rows: rows, Coefs: coefs,
		})
	}
	return variables
}

// openLP starts the linear program afresh.
func (m *Master) openLP() (err error) {
	ms := m.LP
	if err := m.CloseLP(); err != nil {
		return err
	}
	ms.pool = nil
	ms.known = map[string]int{}
	ms.pending = nil
	ms.Entries = 0
	for r := range int32(len(m.Links.Rows)) {
		for _, coef := range [2]float64{-1, 1} {
			ms.pending = append(ms.pending, schedule.Column{Upper: math.Inf(1), Rows: []int32{r}, Coefs: []float64{coef}})
		}
	}
	ms.pending = append(ms.pending, m.StaticLPVariables()...)
	lp, err := m.Solver.NewLP(ms.LHS, ms.RHS)
	if err == nil {
		ms.solver = lp
	}
	return err
}

// CloseLP frees the restricted LP. The next solve builds it again.
func (m *Master) CloseLP() error {
	lp := m.LP.solver
	m.LP.solver = nil
	if lp == nil {
		return nil
	}
	return lp.Free()
}

// include adds a column, unless it has it or no LP could hold it. It returns its place in the pool, or -1.
func (m *Master) include(b int, column decomposition.Column) int {
	ms, key := m.LP, binary.AppendUvarint(nil, uint64(b))
	for _, u := range column {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(u.Item)), bits.Reverse64(math.Float64bits(u.Steps)))
	}
	if at, isKnown := ms.known[string(key)]; isKnown {
		return at
	}
	variable := m.LPVariableOf(b, column)
	isOutOfRange := func(entry float64) bool { return !(math.Abs(entry) < LargestEntry) }
	if isOutOfRange(variable.Profit) || slices.ContainsFunc(variable.Coefs, isOutOfRange) {
		return -1
	}
	ms.known[string(key)] = len(ms.pool)
	ms.pool = append(ms.pool, Weighted{b, column, 0})
	ms.pending = append(ms.pending, variable)
	ms.Entries += len(variable.Rows)
	return len(ms.pool) - 1
}

func (ms *restrictedLP) flush() error {
	variables := ms.pending
	ms.pending = nil
	return ms.solver.Add(variables)
}

// restrictLP leaves the linear program only the columns that the current node admits.
func (m *Master) restrictLP() error {
	ms, taken := m.LP, map[int]float64{}
	for b := range m.Blocks {
		for _, column := range m.Blocks[b].Taken {
			taken[m.include(b, column)]++
		}
	}
	lower := make([]float64, 2*len(m.Links.Rows))
	upper := slices.Repeat([]float64{math.Inf(1)}, len(lower))
	for _, variable := range m.Static {
		lower = append(lower, m.Node.Lower[variable])
		upper = append(upper, m.Node.Upper[variable])
	}
	for at, s := range ms.pool {
		most := taken[at]
		if block := &m.Blocks[s.Block]; len(block.Open) > 0 && block.IsInBox(s.Column) {
			most = math.Inf(1)
		}
		lower = append(lower, taken[at])
		upper = append(upper, most)
	}
	m.LPSteps += 2 * ms.Entries
	return errors.Join(ms.flush(), ms.solver.(schedule.TreeLP).SetBounds(lower, upper))
}

// solution returns the values of the static variables and the open copies' columns, and how far the stabilisation slacks are used.
func (m *Master) solution() (static []float64, mix []Weighted, traded float64) {
	const noise = tolerance.Zero
	ms, slacks := m.LP, 2*len(m.Links.Rows)
	lp, ok := ms.solver.(schedule.TreeLP)
	if !ok {
		return nil, nil, 0
	}
	values := lp.Values()
	for k, value := range values[:slacks] {
		traded += value / ms.Units[k/2]
	}
	for at, weight := range values[slacks+len(m.Static):] {
		s := ms.pool[at]
		for i := 0; weight > noise && i < len(m.Blocks[s.Block].Taken); i++ {
			if slices.Equal(m.Blocks[s.Block].Taken[i], s.Column) {
				weight--
			}
		}
		s.Weight = weight
		if weight > noise {
			mix = append(mix, s)
		}
	}
	return values[slacks : slacks+len(m.Static)], mix, traded
}

// PointOf fills each block's open copies, one after another, with its weighted columns.
func (m *Master) PointOf(static []float64, mix []Weighted) []float64 {
	x, filled := slices.Clone(m.LP.Anchors), make([]float64, len(m.Blocks))
	for i, variable := range m.Static {
		x[variable] = static[i]
	}
	for b := range m.Blocks {
		block := &m.Blocks[b]
		for nth := range block.Copies {
			if !slices.Contains(block.Open, nth) {
				block.AddTo(x, nth, block.ColumnAt(m.Node.Lower, nth), 1)
			}
		}
	}
	for _, s := range mix {
		block := &m.Blocks[s.Block]
		from, to := filled[s.Block], filled[s.Block]+s.Weight
		for k := int(from); float64(k) < to && k < len(block.Open); k++ {
			block.AddTo(x, block.Open[k], s.Column, min(to, float64(k+1))-max(from, float64(k)))
		}
		filled[s.Block] = to
	}
	return x
}

// Rounded is a copy of x with its integer variables rounded.
func (m *Master) Rounded(x []float64) []float64 {
	x = slices.Clone(x)
	for variable, isContinuous := range m.Links.Continuous {
		if !isContinuous {
			x[variable] = math.Round(x[variable])
		}
	}
	return x
}
