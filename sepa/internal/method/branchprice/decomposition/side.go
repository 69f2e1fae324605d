package decomposition

import (
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// A side term is one that fits in no block, because it spans several or has a continuous variable. Its argument gets a
// continuous variable, which a linking row ties to the variables. It is then a block of its own with that one item, and its
// columns are the points of its curve. They cannot be listed, so a finish takes the term by its tangents or its true value.

// detach gives a term's argument a variable, and returns the term on that variable.
func detach(m *model.Draft, t model.Term) model.Term {
	lo, hi := t.Curve.Clip(m.Range(t.Form))
	z := m.AddColumnFrom(model.Helper, min(lo, hi), hi, true)
	tie := t.Form.Scaled(1)
	tie.Add(z, -1)
	m.AddRow(0, tie, 0)
	t.Form = linear.Single(z, 1)
	return t
}

func newSideBlock(m *model.Model, t model.Term) Block {
	z := t.Form.Index[0]
	reach := Span{m.Lower[z], m.Upper[z]}
	return Block{
		IsSide: true,
		Items:  []Item{{Variable: z, Sign: 1, Anchor: reach.Lo, Size: 1, Most: reach.Hi - reach.Lo}},
		Terms: []Term{{
			Term: t, Base: reach.Lo, PerStep: []float64{1}, Reach: reach, Allowed: Everywhere,
			Concave: t.Curve.Envelope(reach.Lo, reach.Hi).Function(), Turn: 1,
		}},
		Cells:  []Cell{{Arguments: []Span{Everywhere}}},
		Copies: [][]int32{{z, t.W}}, Open: []int{0},
	}
}
