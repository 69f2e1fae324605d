package decomposition

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
	"gonum.org/v1/gonum/floats"
)

// isAllowed judges an integer point by the blocks and the linking rows alone.
func isAllowed(d *Decomposition, point []float64) bool {
	x := make([]float64, d.Links.Columns())
	copy(x, point)
	d.Whole.Evaluate(x)
	for b := range d.Blocks {
		block := &d.Blocks[b]
		if block.IsSide { // its argument follows from its linking row
			z := block.Items[0].Variable
			rows, _ := d.Links.InRows().Of(z)
			tie := d.Links.Rows[rows[0]]
			x[z] = tie.Solved(slices.Index(tie.Index, z), tie.LHS).At(x)
			continue
		}
		for nth := range block.Copies {
			if !block.Admits(block.ColumnAt(x, nth)) {
				return false
			}
		}
	}
	free := slices.DeleteFunc(slices.Clone(d.Static), func(variable int32) bool { return !d.Links.Continuous[variable] })
	box := model.Restricted(d.Links.Box, free)
	return d.Links.Settle(x, free, box.Lower, box.Upper, 1e-9)
}

func TestBlocksAndLinkingRowsTogetherAllowJustTheSolutions(t *testing.T) {
	decomposed, symmetric, withSide, searched := 0, 0, 0, 0
	for seed, c := range modeltest.Decomposable(450) {
		d, err := Of(c.Form, 1e-6, nil)
		if err != nil || d.LacksTerms() {
			continue
		}
		decomposed++
		for b := range d.Blocks {
			d.Blocks[b].Restrict(d.Links.Box)
		}
		if d.IsSymmetric() {
			symmetric++
		}
		if len(d.OutsideBlocks()) > len(d.Static) {
			withSide++
		}
		if slices.ContainsFunc(d.Blocks, Block.IsSearched) {
			searched++
		}
		for x := range modeltest.Points(c.Box, c.Integers) {
			if isFeasible := !math.IsInf(c.Worth(x), -1); isAllowed(d, x) != isFeasible {
				t.Fatalf("seed %d: %v is misjudged; it is feasible: %v", seed, x, isFeasible)
			}
		}
	}
	if decomposed < 200 || min(symmetric, withSide, searched) < 10 {
		t.Errorf("%d models were decomposed, %d with alike blocks, %d with a side term and %d for the tree", decomposed, symmetric, withSide, searched)
	}
}

func TestTheValuesOfThePricedColumnsAddUpToTheObjective(t *testing.T) {
	checked := 0
	for seed, c := range modeltest.Decomposable(150) {
		d, err := Of(c.Form, 1e-6, nil)
		if err != nil || len(d.OutsideBlocks()) > 0 {
			continue
		}
		prices := floats.ScaleTo(make([]float64, d.Links.Columns()), -1, d.Links.Profit)
		for x := range modeltest.Points(c.Box, c.Integers) {
			rebuilt, value := make([]float64, len(x)), c.Constant
			for b := range d.Blocks {
				block := &d.Blocks[b]
				for nth, variables := range block.Copies {
					for i, item := range block.Items {
						rebuilt[variables[i]] = item.Anchor
						value += c.Profit[variables[i]] * item.Anchor
					}
					block.AddTo(rebuilt, nth, block.ColumnAt(x, nth), 1)
					value += block.PricedValue(block.ColumnAt(x, nth), prices)
				}
			}
			checked++
			if want := c.Worth(x); !slices.Equal(rebuilt, x) || !math.IsInf(want, -1) && !modeltest.IsNear(value, want) {
				t.Fatalf("seed %d: %v comes back as %v, worth %v, want %v", seed, x, rebuilt, value, want)
			}
		}
	}
	if checked < 10_000 {
		t.Errorf("only %d points were checked", checked)
	}
}

func TestTermsThatShareTheirVariablesAreDeclined(t *testing.T) {
	s := modeltest.Draw(1, modeltest.Shape{Functions: modeltest.Concave[:2], Integers: 12})
	if _, err := Of(s.Form(), 1e-6, nil); !errors.Is(err, errShared) {
		t.Errorf("got %v", err)
	}
}
