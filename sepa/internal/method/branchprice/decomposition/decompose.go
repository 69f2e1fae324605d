package decomposition

import (
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/unionfind"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
)

// Values of an owner other than a block's number.
const (
	nobody  = -1
	several = -2
)

// sorter sorts a model's variables and rows into blocks.
type sorter struct {
	model    *model.Model
	owner    []int32 // by variable
	terms    [][]model.Term
	switches []int32 // by block, or nobody

	firstArgument int // of the variables of the side terms
}

// setUpWork is about that of building the block, or of describing it.
func (b *Block) setUpWork() int { return 100 * len(b.Items) * (len(b.Terms) + len(b.Cells)) }

// boundByRows gives the unbounded variables of terms the bounds that the rows imply.
func boundByRows(p *model.Draft, feastol float64) {
	var implied lifting.Box
	for variable, isInForm := range p.InForms() {
		if !isInForm || linear.Finite(p.Upper[variable]-p.Lower[variable]) {
			continue
		}
		if implied.Lower == nil {
			implied = presolve.ImpliedBox(p.Model, feastol)
		}
		p.Tighten(int32(variable), implied.Lower[variable], implied.Upper[variable])
	}
}

func (d *sorter) newBlock(b int, own []linear.Row, position []int32, feastol float64) Block {
	var extra []int32
	if d.switches[b] != nobody && len(own) > 0 {
		extra = []int32{d.switches[b]}
	}
	block := newBlock(d.model, d.terms[b], extra, position)
	for at, variable := range block.Copies[0] {
		position[variable] = int32(at)
	}
	block.addCells(own, len(extra) > 0, position, feastol)
	if len(block.Terms) > maxTerms {
		block.Searched = block.alone(d.model, own, position)
	}
	return block
}

// sortRows gives each block the rows on its variables alone, up to maxInequalities that are more than bounds.
func (d *sorter) sortRows() (own [][]linear.Row, linking []linear.Row) {
	own = make([][]linear.Row, len(d.terms))
	limits := make([]int, len(d.terms))
	for _, row := range d.model.Rows {
		row = linear.NewRow(row.LHS, d.withoutFixed(row.Form), row.RHS)
		b := d.ownerOf(row.Index, nobody)
		if b >= 0 && !d.isBound(row, b) {
			limits[b]++
			if limits[b] > maxInequalities {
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

// isBound reports a row that has one variable once the block's switch is set.
func (d *sorter) isBound(row linear.Row, b int32) bool {
	return len(row.Index) < 2 || len(row.Index) == 2 && slices.Contains(row.Index, d.switches[b])
}

// isConstant is false for the variables of terms, whose bounds hold only through their curves, and for side terms' arguments.
func (d *sorter) isConstant(variable int32) bool {
	return d.model.IsFixed(variable) && d.model.TermOf(variable) < 0 && int(variable) < d.firstArgument
}

func (d *sorter) withoutFixed(form linear.Form) (out linear.Form) {
	if !slices.ContainsFunc(form.Index, d.isConstant) {
		return form
	}
	for k, variable := range form.Index {
		if d.isConstant(variable) {
			out.Constant += form.Coefs[k] * d.model.Lower[variable]
		} else {
			out.Add(variable, form.Coefs[k])
		}
	}
	return out
}

// group joins the terms that share a variable, and then those of a row that holds only a few terms and their variables.
// They are the model's first.
func (d *sorter) group(terms []model.Term) {
	groups := d.joinByVariables(terms)
	d.joinByRows(groups)
	number := slices.Repeat([]int32{nobody}, len(groups))
	for t, term := range terms {
		root := groups.Find(int32(t))
		if number[root] == nobody {
			number[root] = int32(len(d.terms))
			d.terms = append(d.terms, nil)
		}
		d.terms[number[root]] = append(d.terms[number[root]], term)
	}
	for variable, t := range d.owner {
		if t != nobody {
			d.owner[variable] = number[groups.Find(t)]
		}
	}
}

// joinByVariables leaves a term's number as the owner of each of its variables.
func (d *sorter) joinByVariables(terms []model.Term) unionfind.Sets {
	groups := unionfind.New(len(terms))
	d.owner = slices.Repeat([]int32{nobody}, d.model.Columns())
	for t, term := range terms {
		d.owner[term.W] = int32(t)
		for _, variable := range term.Form.Index {
			if other := d.owner[variable]; other != nobody {
				groups.Join(other, int32(t))
			}
			d.owner[variable] = int32(t)
		}
	}
	return groups
}

func (d *sorter) joinByRows(groups unionfind.Sets) {
	isStatic := func(variable int32) bool {
		return d.model.Continuous[variable] && d.owner[variable] == nobody && !d.isConstant(variable)
	}
	for _, row := range d.model.Rows {
		var held []int32
		for _, variable := range row.Index {
			if t := d.model.TermOf(variable); t >= 0 {
				held = append(held, t)
			}
		}
		hasFew := len(held) > 1 && len(held) <= min(maxTerms, len(groups)/2)
		if !hasFew || slices.ContainsFunc(row.Index, isStatic) {
			continue
		}
		for _, t := range held {
			groups.Join(t, held[0])
		}
	}
}

// ownerOf is the block that has all of these variables other than one, if there is such a block.
func (d *sorter) ownerOf(variables []int32, except int32) int32 {
	owner := int32(several)
	for _, variable := range variables {
		switch b := d.owner[variable]; {
		case variable == except || d.isConstant(variable) && b == nobody:
		case b == nobody || owner >= 0 && b != owner:
			return several
		default:
			owner = b
		}
	}
	return owner
}

// findSwitches gives a block the binary variable that keeps most rows from being its own.
func (d *sorter) findSwitches() {
	d.switches = slices.Repeat([]int32{nobody}, len(d.terms))
	most := make([]int, len(d.terms))
	for variable := range int32(d.model.Columns()) {
		if d.owner[variable] != nobody || d.model.Continuous[variable] || d.model.Upper[variable]-d.model.Lower[variable] != 1 {
			continue
		}
		rows, _ := d.model.InRows().Of(variable)
		owner, count := int32(nobody), 0
		for _, r := range rows {
			if b := d.ownerOf(d.model.Rows[r].Index, variable); b >= 0 && (owner == nobody || owner == b) {
				owner = b
				count++
			} else if b >= 0 {
				owner = several
			}
		}
		if owner >= 0 && count > most[owner] {
			d.switches[owner], most[owner] = variable, count
		}
	}
	for b, variable := range d.switches {
		if variable != nobody {
			d.owner[variable] = int32(b)
		}
	}
}
