// Package decomposition sorts a model into blocks and linking rows, as Dantzig and Wolfe do.
//
// A block is a set of terms with their integer variables and the rows that touch nothing else. Each of those variables is an item, which
// counts its steps from one of its bounds, the anchor. A column lists the items that have left their anchors, so it is short.
package decomposition

import (
	"errors"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/optional"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Decomposition is a model as blocks, and the rows that link them.
type Decomposition struct {
	Whole  *normal.Form // as it came
	Links  *normal.Form // with only the linking rows, and a variable for the argument of each side term
	Blocks []Block
	Static []int32 // the unfixed variables outside all blocks
}

// Of has an error that says why the model does not fall into blocks. It tells the checkpoint, which may be nil, of its work.
func Of(whole *normal.Form, feastol float64, checkpoint *optional.Checkpoint) (*Decomposition, error) {
	const fewRows = 1000
	if haveCommonVariable(whole) { // all terms would form one block, and this test is far cheaper than grouping them
		return nil, errShared
	}
	p := whole.Edit()
	boundByRows(p, feastol)
	sorted, err := sortTerms(p.Model)
	if err != nil {
		return nil, err
	}
	for i, t := range sorted.beside {
		sorted.beside[i] = detach(p, t)
	}
	p.SetTerms(slices.Concat(sorted.inBlocks, sorted.beside))
	d := sorter{model: p.Model, firstArgument: whole.Columns()}
	d.group(sorted.inBlocks)
	hasMost := func(terms []model.Term) bool { return len(terms) > maxTerms && 3*len(terms) > 2*len(p.Terms) }
	if len(d.terms) < 2 || slices.ContainsFunc(d.terms, hasMost) {
		return nil, errShared
	}
	d.findSwitches()
	own, linking := d.sortRows()
	if len(linking) > fewRows && 2*len(linking) > p.Columns() {
		return nil, errors.New("the rows that link the terms are about as many as the variables")
	}
	links := p.Edit()
	links.SetRows(linking)
	var blocks []Block
	position := make([]int32, p.Columns())
	for b := range d.terms {
		blocks = append(blocks, d.newBlock(b, own[b], position, feastol))
		checkpoint.Pass(blocks[b].setUpWork())
	}
	blocks = mergeAlike(links.Model, blocks, checkpoint)
	for _, t := range sorted.beside {
		blocks = append(blocks, newSideBlock(p.Model, t))
	}
	return &Decomposition{Whole: whole, Links: normal.Freeze(links), Blocks: blocks, Static: staticOf(whole, blocks)}, nil
}

// haveCommonVariable reports that some unfixed variable is in every term.
func haveCommonVariable(whole *normal.Form) bool {
	for variable := range int32(whole.Columns()) {
		if whole.InTerms().Count(variable) == len(whole.Terms) && !whole.IsFixed(variable) {
			return true
		}
	}
	return false
}

func staticOf(whole *normal.Form, blocks []Block) (static []int32) {
	inBlock := make([]bool, whole.Columns())
	for b := range blocks {
		for _, variable := range slices.Concat(blocks[b].Copies...) {
			if int(variable) < len(inBlock) {
				inBlock[variable] = true
			}
		}
	}
	for variable := range int32(whole.Columns()) {
		if !inBlock[variable] && !whole.IsFixed(variable) {
			static = append(static, variable)
		}
	}
	return static
}

// LacksTerms reports that some terms are left out, so that their variables are static and the bound is that of a relaxation.
func (m *Decomposition) LacksTerms() bool { return len(m.Links.Terms) < len(m.Whole.Terms) }

// IsSymmetric reports that some blocks are alike.
func (m *Decomposition) IsSymmetric() bool {
	return slices.ContainsFunc(m.Blocks, func(b Block) bool { return len(b.Open) > 1 && len(b.Items) > 0 })
}

// OutsideBlocks lists the static variables and those of the side terms.
func (m *Decomposition) OutsideBlocks() []int32 {
	variables := slices.Clone(m.Static)
	for b := range m.Blocks {
		if m.Blocks[b].IsSide {
			variables = append(variables, m.Blocks[b].Copies[0]...)
		}
	}
	return variables
}
