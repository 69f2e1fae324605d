package hull

import (
	"errors"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/optional"
	"github.com/scipcc/scipcc/sepa/internal/reduce"
)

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

	firstArgument int // of the columns of the side terms
}

// decompose returns the blocks, and the model with only the rows that link them.
func decompose(whole *model.Model, feastol float64, checkpoint *optional.Checkpoint) (blocks []block, links *model.Model, err error) {
	const fewRows = 1000
	p := whole.Extensible()
	boundByRows(p, feastol)
	sorted, err := sortTerms(p)
	if err != nil {
		return nil, nil, err
	}
	for i, t := range sorted.beside {
		sorted.beside[i] = detach(p, t)
	}
	p.SetTerms(slices.Concat(sorted.inBlocks, sorted.beside))
	d := decomposition{model: p, firstArgument: whole.Columns()}
	d.group(sorted.inBlocks)
	hasMost := func(terms []model.Term) bool { return len(terms) > maxTerms && 3*len(terms) > 2*len(p.Terms) }
	if len(d.terms) < 2 || slices.ContainsFunc(d.terms, hasMost) {
		return nil, nil, errShared
	}
	d.findSwitches()
	own, linking := d.sortRows()
	if len(linking) > fewRows && 2*len(linking) > p.Columns() {
		return nil, nil, errors.New("the rows that link the terms are about as many as the variables")
	}
	links = &model.Model{Box: p.Box, Profit: p.Profit, Constant: p.Constant, Terms: p.Terms, Rows: linking}
	position := make([]int32, p.Columns())
	for b := range d.terms {
		blocks = append(blocks, d.newBlock(b, own[b], position, feastol))
		checkpoint.Pass(blocks[b].setUpWork())
	}
	blocks = mergeAlike(links, blocks, checkpoint)
	for _, t := range sorted.beside {
		blocks = append(blocks, newSideBlock(p, t))
	}
	return blocks, links, nil
}

// setUpWork is about that of building the block, or of describing it.
func (b *block) setUpWork() int { return 100 * len(b.items) * (len(b.terms) + len(b.cells)) }

// boundByRows gives the unbounded columns of terms the bounds that the rows imply.
func boundByRows(p *model.Model, feastol float64) {
	var implied lifting.Box
	for column, isInForm := range p.InForms() {
		if !isInForm || linear.Finite(p.Upper[column]-p.Lower[column]) {
			continue
		}
		if implied.Lower == nil {
			implied = reduce.ImpliedBox(p, feastol)
		}
		p.Tighten(int32(column), implied.Lower[column], implied.Upper[column])
	}
}

func (d *decomposition) newBlock(b int, own []linear.Row, position []int32, feastol float64) block {
	var extra []int32
	if d.switches[b] != nobody && len(own) > 0 {
		extra = []int32{d.switches[b]}
	}
	block := newBlock(d.model, d.terms[b], extra, position)
	for at, column := range block.copies[0] {
		position[column] = int32(at)
	}
	block.addCells(own, len(extra) > 0, position, feastol)
	if len(block.terms) > maxTerms {
		block.searched = block.alone(d.model, own, position)
	}
	return block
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

// isConstant is false for the columns of terms, whose bounds hold only through their curves, and for side terms' arguments.
func (d *decomposition) isConstant(column int32) bool {
	return d.model.IsFixed(column) && d.model.TermOf(column) < 0 && int(column) < d.firstArgument
}

func (d *decomposition) withoutFixed(form linear.Form) (out linear.Form) {
	if !slices.ContainsFunc(form.Index, d.isConstant) {
		return form
	}
	for k, column := range form.Index {
		if d.isConstant(column) {
			out.Constant += form.Coefs[k] * d.model.Lower[column]
		} else {
			out.Add(column, form.Coefs[k])
		}
	}
	return out
}

// group joins the terms that share a column, and then those of a row that holds only a few terms and their columns.
// They are the model's first.
func (d *decomposition) group(terms []model.Term) {
	groups := d.joinByColumns(terms)
	d.joinByRows(groups)
	number := slices.Repeat([]int32{nobody}, len(groups))
	for t, term := range terms {
		root := groups.find(int32(t))
		if number[root] == nobody {
			number[root] = int32(len(d.terms))
			d.terms = append(d.terms, nil)
		}
		d.terms[number[root]] = append(d.terms[number[root]], term)
	}
	for column, t := range d.owner {
		if t != nobody {
			d.owner[column] = number[groups.find(t)]
		}
	}
}

// joinByColumns leaves a term's number as the owner of each of its columns.
func (d *decomposition) joinByColumns(terms []model.Term) forest {
	groups := newForest(len(terms))
	d.owner = slices.Repeat([]int32{nobody}, d.model.Columns())
	for t, term := range terms {
		d.owner[term.W] = int32(t)
		for _, column := range term.Form.Index {
			if other := d.owner[column]; other != nobody {
				groups.join(other, int32(t))
			}
			d.owner[column] = int32(t)
		}
	}
	return groups
}

func (d *decomposition) joinByRows(groups forest) {
	isLoose := func(column int32) bool {
		return d.model.Continuous[column] && d.owner[column] == nobody && !d.isConstant(column)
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
		case column == except || d.isConstant(column) && b == nobody:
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
