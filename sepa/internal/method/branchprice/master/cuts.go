package master

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"gonum.org/v1/gonum/floats"
)

// BlockCut is the inequality with which one copy of a block enters the root's bound: the priced
// values of its terms are at most this form of its items. With the linking rows, these give an LP that bound.
func (m *Master) BlockCut(b, nth int) linear.Form {
	block := &m.Blocks[b]
	cut := linear.Form{Constant: m.RootDuals.Results[b].Bound}
	for i, it := range block.Items {
		price := m.RootDuals.Charges[it.Variable]
		cut.Add(block.Copies[nth][i], price)
		cut.Constant -= price * it.Anchor
	}
	return cut
}

// Cuts are those of all open copies, as forms that are at least zero.
func (m *Master) Cuts() (cuts []linear.Form) {
	for b := range m.RootDuals.Results {
		block := &m.Blocks[b]
		for _, nth := range block.Open {
			cut, heaviest := m.BlockCut(b, nth), 0.0
			for _, w := range block.Copies[nth][len(block.Items):] {
				cut.Add(w, m.RootDuals.Charges[w])
				heaviest = max(heaviest, -m.RootDuals.Charges[w])
			}
			// Terms that the prices hardly count, as under a slack max-min, give a row that only misleads the LP.
			if heaviest > tolerance.Violated*floats.Norm(cut.Coefs, math.Inf(1)) {
				cuts = append(cuts, cut.Scaled(1/heaviest))
			}
		}
	}
	return cuts
}
