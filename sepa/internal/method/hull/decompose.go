package hull

import (
	"errors"
	"fmt"
	"slices"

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
	model    *model.Model
	owner    []int32 // by column
	terms    [][]model.Term
	switches []int32 // by block, or nobody
}

// decompose returns the blocks, and the model with only the rows that link them.
func decompose(p *model.Model, feastol float64) (blocks []block, links *model.Model, err error) {
	const fewRows = 1000
	if err := checkTerms(p); err != nil {
		return nil, nil, err
	}
	d := decomposition{model: p}
	if err := d.group(); err != nil {
		return nil, nil, err
	}
	d.findSwitches()
	own, linking := d.sortRows()
	if len(linking) > fewRows && 2*len(linking) > p.Columns() {
		return nil, nil, errors.New("the rows that link the terms are about as many as the variables")
	}
	links = &model.Model{Box: p.Box, Profit: p.Profit, Constant: p.Constant, Terms: p.Terms, Rows: linking}
	position := make([]int32, p.Columns())
	for b, terms := range d.terms {
		var extra []int32
		if d.switches[b] != nobody && len(own[b]) > 0 {
			extra = []int32{d.switches[b]}
		}
		block := newBlock(p, terms, extra, position)
		for at, column := range block.copies[0] {
			position[column] = int32(at)
		}
		block.addCells(own[b], len(extra) > 0, position, feastol)
		blocks = append(blocks, block)
	}
	return mergeAlike(links, blocks), links, nil
}

// sortRows gives each block the rows on its columns alone, up to maxLimits that are more than bounds.
func (d *decomposition) sortRows() (own [][]linear.Row, linking []linear.Row) {
	own = make([][]linear.Row, len(d.terms))
	limits := make([]int, len(d.terms))
	for _, row := range d.model.Rows {
		row = linear.NewRow(row.LHS, d.withoutFixed(row.Form), row.RHS)
		b := d.ownerOf(row.Index, nobody)
		if b >= 0 && !d.isBound(row, b) {
			limits[b]++
			if limits[b] > maxLimits {
				b = several
			}
		}
		if b >= 0 {
			own[b] = append(own[b], row)
		} else {
			linking = append(linking, row)
		}
	}
	return own, linking
}

// isBound reports a row that has one column once the block's switch is set.
func (d *decomposition) isBound(row linear.Row, b int32) bool {
	return len(row.Index) < 2 || len(row.Index) == 2 && slices.Contains(row.Index, d.switches[b])
}

// withoutFixed keeps the terms' columns, whose bounds hold only through their curves.
func (d *decomposition) withoutFixed(form linear.Form) (out linear.Form) {
	isFixed := func(column int32) bool { return d.model.IsFixed(column) && d.model.TermOf(column) < 0 }
	if !slices.ContainsFunc(form.Index, isFixed) {
		return form
	}
	for k, column := range form.Index {
		if isFixed(column) {
			out.Constant += form.Coefs[k] * d.model.Lower[column]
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

// forest is a union-find structure over the terms.
type forest []int32

func (f forest) find(t int32) int32 {
	for f[t] != t {
		parent := f[t]
		f[t] = f[parent]
		t = parent
	}
	return t
}

func (f forest) join(t, into int32) { f[f.find(t)] = f.find(into) }

// group joins the terms that share a column, and then those of a row that holds only a few terms and their columns.
func (d *decomposition) group() error {
	groups := d.joinByColumns()
	d.joinByRows(groups)
	number := slices.Repeat([]int32{nobody}, len(groups))
	for t, term := range d.model.Terms {
		root := groups.find(int32(t))
		if number[root] == nobody {
			number[root] = int32(len(d.terms))
			d.terms = append(d.terms, nil)
		}
		b := number[root]
		d.terms[b] = append(d.terms[b], term)
		if len(d.terms[b]) > maxTerms {
			return fmt.Errorf("more than %d terms share their variables, as in %s", maxTerms, d.model.NameOf(term.W))
		}
	}
	for column, t := range d.owner {
		if t != nobody {
			d.owner[column] = number[groups.find(t)]
		}
	}
	if len(d.terms) < 2 {
		return errors.New("the terms share their variables, or there is only one")
	}
	return nil
}

// joinByColumns leaves a term's number as the owner of each of its columns.
func (d *decomposition) joinByColumns() forest {
	groups := make(forest, len(d.model.Terms))
	d.owner = slices.Repeat([]int32{nobody}, d.model.Columns())
	for i, term := range d.model.Terms {
		t := int32(i)
		groups[t] = t
		d.owner[term.W] = t
		for _, column := range term.Form.Index {
			if other := d.owner[column]; other != nobody {
				groups.join(other, t)
			}
			d.owner[column] = t
		}
	}
	return groups
}

func (d *decomposition) joinByRows(groups forest) {
	isLoose := func(column int32) bool {
		return d.model.Continuous[column] && d.owner[column] == nobody && !d.model.IsFixed(column)
	}
	for _, row := range d.model.Rows {
		var held []int32
		for _, column := range row.Index {
			if t := d.model.TermOf(column); t >= 0 {
				held = append(held, t)
			}
		}
		hasFew := len(held) > 1 && len(held) <= min(maxTerms, len(groups)/2)
		if !hasFew || slices.ContainsFunc(row.Index, isLoose) {
			continue
		}
		for _, t := range held {
			groups.join(t, held[0])
		}
	}
}

// ownerOf is the block that has all of these columns other than one, if there is such a block.
func (d *decomposition) ownerOf(columns []int32, except int32) int32 {
	owner := int32(several)
	for _, column := range columns {
		switch b := d.owner[column]; {
		case column == except || d.model.IsFixed(column) && b == nobody:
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
	for column := range int32(d.model.Columns()) {
		if d.owner[column] != nobody || d.model.Continuous[column] || d.model.Upper[column]-d.model.Lower[column] != 1 {
			continue
		}
		rows, _ := d.model.InRows().Of(column)
		owner, count := int32(nobody), 0
		for _, r := range rows {
			if b := d.ownerOf(d.model.Rows[r].Index, column); b >= 0 && (owner == nobody || owner == b) {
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
