package hull

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method"
)

// master is the linear program over the patterns found so far. Its rows are the linking ones,
// with every item at its anchor, and then one for each block. Its columns are two traders for each
// linking row, which buy and sell one unit of it; the loose columns; and the patterns.
type master struct {
	lhs, rhs []float64
	constant float64
	anchors  []float64 // the point with every item at its anchor, and all else that is not fixed at zero
	units    []float64 // each linking row's average coefficient, for a column of average bulk
	sums     []float64 // scratch, by row

	lp      method.LP
	pool    []share // the patterns, with their weights in the last solution
	known   map[string]int
	pending []method.Column
	entries int
}

// largestEntry is the most that an LP can hold beside entries near one.
const largestEntry = 1e15

// share is a block's pattern with a weight.
type share struct {
	block   int
	pattern pattern
	weight  float64
}

func (m *Method) newMaster() *master {
	p := m.model
	ms := &master{constant: p.Constant, sums: make([]float64, len(p.Rows)), anchors: make([]float64, p.Columns())}
	for column := range int32(p.Columns()) {
		if p.IsFixed(column) && p.TermOf(column) < 0 {
			ms.anchors[column] = p.Lower[column]
		}
	}
	for b := range m.blocks {
		for _, columns := range m.blocks[b].copies {
			for i := range m.blocks[b].items {
				ms.anchors[columns[i]] = m.blocks[b].items[i].anchor
			}
		}
	}
	ms.constant = p.Objective(ms.anchors)
	bulk := m.bulkOfColumns()
	for _, row := range p.Rows {
		activity := row.At(ms.anchors)
		total := 0.0
		size := 0.0
		for k, column := range row.Index {
			total += math.Abs(row.Coefs[k])
			size += bulk[column]
		}
		ms.lhs = append(ms.lhs, row.LHS-activity)
		ms.rhs = append(ms.rhs, row.RHS-activity)
		ms.units = append(ms.units, max(tolerance.Zero, total/max(tolerance.Zero, size)))
	}
	for b := range m.blocks {
		copies := float64(len(m.blocks[b].copies))
		ms.lhs = append(ms.lhs, copies)
		ms.rhs = append(ms.rhs, copies)
	}
	return ms
}

// bulkOfColumns compares each item's size with the others' in its block. Prices tend to follow it.
func (m *Method) bulkOfColumns() []float64 {
	const least = 0.01
	bulk := slices.Repeat([]float64{1}, m.model.Columns())
	for b := range m.blocks {
		block := &m.blocks[b]
		sizes, total := make([]float64, len(block.items)), 0.0
		roomiest := slices.IndexFunc(block.cells, func(c cell) bool { return c.capacity > 0 && len(c.steps) > 0 && c.steps[len(c.steps)-1].hi > 0 })
		for i, it := range block.items {
			sizes[i] = it.size
			if roomiest >= 0 {
				sizes[i] = block.cells[roomiest].sizes[i]
			}
			total += sizes[i]
		}
		for _, columns := range block.copies {
			for i, size := range sizes {
				bulk[columns[i]] = max(least, size*float64(len(sizes))/total)
			}
		}
	}
	return bulk
}

// patternColumn has the block's own row last.
func (m *Method) patternColumn(b int, pat pattern) method.Column {
	ms := m.master
	block := &m.blocks[b]
	column := method.Column{Upper: math.Inf(1)}
	var touched []int32
	add := func(at int32, amount float64) {
		column.Profit += amount * m.model.Profit[at]
		rows, coefs := m.model.InRows().Of(at)
		for k, r := range rows {
			ms.sums[r] += amount * coefs[k]
		}
		touched = append(touched, rows...)
	}
	for i := range block.terms {
		t := &block.terms[i]
		add(t.W, t.Curve.Value(t.argument(pat)))
	}
	for _, u := range pat {
		add(block.items[u.item].column, u.steps*block.items[u.item].sign)
	}
	for _, r := range touched {
		if ms.sums[r] != 0 {
			column.Rows = append(column.Rows, r)
			column.Coefs = append(column.Coefs, ms.sums[r])
			ms.sums[r] = 0
		}
	}
	column.Rows = append(column.Rows, int32(len(m.model.Rows)+b))
	column.Coefs = append(column.Coefs, 1)
	return column
}

func (m *Method) looseColumns() (columns []method.Column) {
	p := m.model
	for _, column := range m.loose {
		rows, coefs := p.InRows().Of(column)
		columns = append(columns, method.Column{
			Profit: p.Profit[column], Lower: m.node.Lower[column], Upper: m.node.Upper[column],
			Integer: !p.Continuous[column], Rows: rows, Coefs: coefs,
		})
	}
	return columns
}

// openLP starts the linear program afresh.
func (m *Method) openLP() (err error) {
	ms := m.master
	if err := m.closeLP(); err != nil {
		return err
	}
	ms.pool = nil
	ms.known = map[string]int{}
	ms.pending = nil
	ms.entries = 0
	for r := range int32(len(m.model.Rows)) {
		for _, coef := range [2]float64{-1, 1} {
			ms.pending = append(ms.pending, method.Column{Upper: math.Inf(1), Rows: []int32{r}, Coefs: []float64{coef}})
		}
	}
	ms.pending = append(ms.pending, m.looseColumns()...)
	lp, err := m.solver.NewLP(ms.lhs, ms.rhs)
	if err == nil {
		ms.lp = lp
	}
	return err
}

func (m *Method) closeLP() error {
	lp := m.master.lp
	m.master.lp = nil
	if lp == nil {
		return nil
	}
	return lp.Free()
}

// include makes a pattern a column, unless it is one or no LP could hold it. It returns its place in the pool, or -1.
func (m *Method) include(b int, pat pattern) int {
	ms, key := m.master, binary.AppendUvarint(nil, uint64(b))
	for _, u := range pat {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(u.item)), bits.Reverse64(math.Float64bits(u.steps)))
	}
	if at, isKnown := ms.known[string(key)]; isKnown {
		return at
	}
	column := m.patternColumn(b, pat)
	isOutOfRange := func(entry float64) bool { return !(math.Abs(entry) < largestEntry) }
	if isOutOfRange(column.Profit) || slices.ContainsFunc(column.Coefs, isOutOfRange) {
		return -1
	}
	ms.known[string(key)] = len(ms.pool)
	ms.pool = append(ms.pool, share{b, pat, 0})
	ms.pending = append(ms.pending, column)
	ms.entries += len(column.Rows)
	return len(ms.pool) - 1
}

func (ms *master) flush() error {
	columns := ms.pending
	ms.pending = nil
	return ms.lp.Add(columns)
}

// restrictLP leaves the linear program only the columns that the current node admits.
func (m *Method) restrictLP() error {
	ms, taken := m.master, map[int]float64{}
	for b := range m.blocks {
		for _, pat := range m.blocks[b].taken {
			taken[m.include(b, pat)]++
		}
	}
	lower := make([]float64, 2*len(m.model.Rows))
	upper := slices.Repeat([]float64{math.Inf(1)}, len(lower))
	for _, column := range m.loose {
		lower = append(lower, m.node.Lower[column])
		upper = append(upper, m.node.Upper[column])
	}
	for at, s := range ms.pool {
		most := taken[at]
		if block := &m.blocks[s.block]; len(block.open) > 0 && block.isInBox(s.pattern) {
			most = math.Inf(1)
		}
		lower = append(lower, taken[at])
		upper = append(upper, most)
	}
	m.lpSteps += 2 * ms.entries
	return errors.Join(ms.flush(), ms.lp.(method.TreeLP).SetBounds(lower, upper))
}

// solution returns the values of the loose columns and the open copies' patterns, and how much was traded.
func (m *Method) solution() (loose []float64, shares []share, traded float64) {
	const noise = tolerance.Zero
	ms, traders := m.master, 2*len(m.model.Rows)
	lp, ok := ms.lp.(method.TreeLP)
	if !ok {
		return nil, nil, 0
	}
	values := lp.Values()
	for k, value := range values[:traders] {
		traded += value / ms.units[k/2]
	}
	for at, weight := range values[traders+len(m.loose):] {
		s := ms.pool[at]
		for i := 0; weight > noise && i < len(m.blocks[s.block].taken); i++ {
			if slices.Equal(m.blocks[s.block].taken[i], s.pattern) {
				weight--
			}
		}
		s.weight = weight
		if weight > noise {
			shares = append(shares, s)
		}
	}
	return values[traders : traders+len(m.loose)], shares, traded
}

// pointOf fills each block's open copies, one after another, with its shares.
func (m *Method) pointOf(loose []float64, shares []share) []float64 {
	x, filled := slices.Clone(m.master.anchors), make([]float64, len(m.blocks))
	for i, column := range m.loose {
		x[column] = loose[i]
	}
	for b := range m.blocks {
		block := &m.blocks[b]
		for nth := range block.copies {
			if !slices.Contains(block.open, nth) {
				block.addTo(x, nth, block.patternAt(m.node.Lower, nth), 1)
			}
		}
	}
	for _, s := range shares {
		block := &m.blocks[s.block]
		from, to := filled[s.block], filled[s.block]+s.weight
		for k := int(from); float64(k) < to && k < len(block.open); k++ {
			block.addTo(x, block.open[k], s.pattern, min(to, float64(k+1))-max(from, float64(k)))
		}
		filled[s.block] = to
	}
	return x
}

func (m *Method) rounded(x []float64) []float64 {
	x = slices.Clone(x)
	for column, isContinuous := range m.model.Continuous {
		if !isContinuous {
			x[column] = math.Round(x[column])
		}
	}
	return x
}
