package hull

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// maxTerms is the most terms in a block.
const maxTerms = 8

// Values of an owner other than a block's number.
const (
	nobody  = -1
	several = -2
)

// decomposition sorts a model's columns and rows into blocks.
type decomposition struct {
	*model.Model
	owner    []int32 // by column
	terms    [][]model.Term
	switches []int32 // by block, or nobody
}

// decompose returns the blocks, and the model with only the rows that link them.
func decompose(p *model.Model, feastol float64) (blocks []block, links *model.Model, err error) {
	if err := checkTerms(p); err != nil {
		return nil, nil, err
	}
	d := decomposition{Model: p}
	if err := d.group(); err != nil {
		return nil, nil, err
	}
	d.findSwitches()
	links = &model.Model{Box: p.Box, Profit: p.Profit, Constant: p.Constant, Terms: p.Terms}
	own, limits := make([][]linear.Row, len(d.terms)), make([]int, len(d.terms))
	for _, row := range p.Rows {
		row = linear.NewRow(row.LHS, d.withoutFixed(row.Form), row.RHS)
		b := d.ownerOf(row.Index, nobody)
		if b >= 0 && (len(row.Index) > 2 || len(row.Index) == 2 && !slices.Contains(row.Index, d.switches[b])) {
			limits[b]++
			if limits[b] > maxLimits {
				b = several
			}
		}
		if b >= 0 {
			own[b] = append(own[b], row)
		} else {
			links.Rows = append(links.Rows, row)
		}
	}
	if len(links.Rows) > 1000 && 2*len(links.Rows) > p.Columns() {
		return nil, nil, errors.New("the rows that link the terms are about as many as the variables")
	}
	blocks, position := make([]block, len(d.terms)), make([]int32, p.Columns())
	for b, terms := range d.terms {
		extra := slices.DeleteFunc([]int32{d.switches[b]}, func(column int32) bool { return column == nobody || len(own[b]) == 0 })
		blocks[b] = newBlock(p, terms, extra, position)
		for at, column := range blocks[b].copies[0] {
			position[column] = int32(at)
		}
		blocks[b].addCells(own[b], len(extra) > 0, position, feastol)
	}
	return mergeAlike(links, blocks), links, nil
}

// withoutFixed keeps the terms' columns, whose bounds hold only through their curves.
func (d *decomposition) withoutFixed(form linear.Form) (out linear.Form) {
	isFixed := func(column int32) bool { return d.IsFixed(column) && d.TermOf(column) < 0 }
	if !slices.ContainsFunc(form.Index, isFixed) {
		return form
	}
	for k, column := range form.Index {
		if isFixed(column) {
			out.Constant += form.Coefs[k] * d.Lower[column]
		} else {
			out.Add(column, form.Coefs[k])
		}
	}
	return out
}

func checkTerms(p *model.Model) error {
	for _, t := range p.Terms {
		lo, hi := p.Range(t.Form)
		switch {
		case slices.ContainsFunc(t.Form.Index, func(column int32) bool { return p.Continuous[column] }) || !linear.Finite(hi-lo):
			return fmt.Errorf("a term of %s has a continuous or unbounded variable; it needs bounded integers", p.NameOf(t.W))
		case !p.OnlyHelps(t):
			return fmt.Errorf("a term of %s is in an equation, or both helps and harms; it needs an inequality", p.NameOf(t.W))
		case t.Curve.Envelope(lo, hi) == nil:
			return fmt.Errorf("a term of %s has no finite bound; bound its variables", p.NameOf(t.W))
		case p.Profit[t.W] > 0 && isConvex(t, lo, hi):
			return errors.New("a term of the objective is convex, and greedy cuts give its hull")
		}
	}
	return nil
}

func isConvex(t model.Term, lo, hi float64) bool {
	convex, concave := t.Curve.Bends(lo, hi)
	return convex && !concave
}

// group joins the terms that share a column, and then those of a row that holds only a few terms and their columns.
func (d *decomposition) group() error {
	leader := make([]int32, len(d.Terms))
	find := func(t int32) int32 {
		for leader[t] != t {
			t, leader[t] = leader[t], leader[leader[t]]
		}
		return t
	}
	d.owner = slices.Repeat([]int32{nobody}, d.Columns())
	for t, term := range d.Terms {
		leader[t], d.owner[term.W] = int32(t), int32(t)
		for _, column := range term.Form.Index {
			if other := d.owner[column]; other != nobody {
				leader[find(other)] = find(int32(t))
			}
			d.owner[column] = int32(t)
		}
	}
	for _, row := range d.Rows {
		var held []int32
		for _, column := range row.Index {
			if t := d.TermOf(column); t >= 0 {
				held = append(held, t)
			}
		}
		isLoose := func(column int32) bool {
			return d.Continuous[column] && d.owner[column] == nobody && !d.IsFixed(column)
		}
		if len(held) > 1 && len(held) <= min(maxTerms, len(d.Terms)/2) && !slices.ContainsFunc(row.Index, isLoose) {
			for _, t := range held {
				leader[find(t)] = find(held[0])
			}
		}
	}
	number := slices.Repeat([]int32{nobody}, len(d.Terms))
	for t, term := range d.Terms {
		b := &number[find(int32(t))]
		if *b == nobody {
			*b = int32(len(d.terms))
			d.terms = append(d.terms, nil)
		}
		d.terms[*b] = append(d.terms[*b], term)
		if len(d.terms[*b]) > maxTerms {
			return fmt.Errorf("more than %d terms share their variables, as in %s", maxTerms, d.NameOf(term.W))
		}
	}
	for column, t := range d.owner {
		if t != nobody {
			d.owner[column] = number[find(t)]
		}
	}
	if len(d.terms) < 2 {
		return errors.New("the terms share their variables, or there is only one")
	}
	return nil
}

// ownerOf is the block that has all of these columns other than one, if there is such a block.
func (d *decomposition) ownerOf(columns []int32, except int32) int32 {
	owner := int32(several)
	for _, column := range columns {
		switch b := d.owner[column]; {
		case column == except || d.IsFixed(column) && b == nobody:
		case b == nobody || owner >= 0 && b != owner:
			return several
		default:
			owner = b
		}
	}
	return owner
}

// findSwitches gives a block the binary column that keeps most rows from being its own.
func (d *decomposition) findSwitches() {
	d.switches = slices.Repeat([]int32{nobody}, len(d.terms))
	most := make([]int, len(d.terms))
	for column := range int32(d.Columns()) {
		if d.owner[column] != nobody || d.Continuous[column] || d.Upper[column]-d.Lower[column] != 1 {
			continue
		}
		rows, _ := d.InRows().Of(column)
		owner, count := int32(nobody), 0
		for _, r := range rows {
			if b := d.ownerOf(d.Rows[r].Index, column); b >= 0 && (owner == nobody || owner == b) {
				owner = b
				count++
			} else if b >= 0 {
				owner = several
			}
		}
		if owner >= 0 && count > most[owner] {
			d.switches[owner], most[owner] = column, count
		}
	}
	for b, column := range d.switches {
		if column != nobody {
			d.owner[column] = int32(b)
		}
	}
}

// mergeAlike makes blocks that no pattern and no price can tell apart into copies of one.
func mergeAlike(links *model.Model, blocks []block) (merged []block) {
	counts, known := map[uint64]int{}, map[string]int{}
	for i := range blocks {
		counts[blocks[i].fingerprint()]++
	}
	orders := map[int][]int{}
	for i := range blocks {
		b := &blocks[i]
		if counts[b.fingerprint()] == 1 {
			merged = append(merged, *b)
			continue
		}
		text, order := b.describe(links)
		first, isKnown := known[text]
		if !isKnown {
			known[text] = len(merged)
			orders[len(merged)] = order
			merged = append(merged, *b)
			continue
		}
		columns := slices.Clone(b.copies[0])
		for k, at := range orders[first] {
			columns[at] = b.copies[0][order[k]]
		}
		class := &merged[first]
		class.open = append(class.open, len(class.copies))
		class.copies = append(class.copies, columns)
	}
	return merged
}

func (b *block) fingerprint() (sum uint64) {
	for i := range b.terms {
		for _, step := range b.terms[i].perStep {
			sum += math.Float64bits(step)
		}
	}
	return sum
}

// describe spells the block out, with its items in an order that does not depend on the model's.
func (b *block) describe(links *model.Model) (description string, order []int) {
	inLinks := func(column int32) string {
		rows, coefs := links.InRows().Of(column)
		return fmt.Sprint(links.Profit[column], links.Lower[column], links.Upper[column], rows, coefs)
	}
	var text strings.Builder
	lines := make([]string, len(b.items))
	for i, it := range b.items {
		lines[i] = fmt.Sprint(inLinks(it.column), it.sign, it.part)
		order = append(order, i)
	}
	addColumn := func(value func(i int) any) {
		for i := range lines {
			lines[i] += fmt.Sprint(" ", value(i))
		}
	}
	for _, t := range b.terms {
		fmt.Fprintln(&text, t.Curve.Key(), t.base, inLinks(t.W))
		addColumn(func(i int) any { return t.perStep[i] })
	}
	for _, c := range b.cells {
		fmt.Fprintln(&text, c.arguments)
		if c.steps != nil {
			addColumn(func(i int) any { return c.steps[i] })
		}
		for _, l := range c.limits {
			fmt.Fprintln(&text, l.perTerm, l.room)
			addColumn(func(i int) any { return l.perStep[i] })
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(lines[a], lines[b]) })
	for _, i := range order {
		fmt.Fprintln(&text, lines[i])
	}
	return text.String(), order
}
