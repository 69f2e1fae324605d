package perspective

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/quadratic"
)

// diagonal is how the matrices' diagonals are shared out to the own terms. An amount's part d lowers a node's bound
// by d / 2 times its [Relaxation.variance], so those that the open nodes have not decided get more than the others.
type diagonal struct {
	wants   []quadratic.Want // by coupled amount
	cost    int              // the work of taking it once
	takenAt int              // the tree's work when it was last weighed
}

// addBend gives an amount the own term -bend x^2 / 2, or its chord if the amount has only two values.
func (p *Relaxation) addBend(s *sum, i int, bend float64) {
	lo, hi := p.lower[i], p.upper[i]
	if p.domains.IsInteger[i] && p.domains.SwitchOf[i] < 0 && hi == lo+1 {
		s.constant += bend * lo * hi / 2
		s.affine[i] -= bend * (lo + hi) / 2
	} else {
		s.bend[i] = max(0, s.bend[i]+bend)
	}
}

// firstDiagonal counts all amounts alike that have a switch or are integer. It returns its work.
func (p *Relaxation) firstDiagonal(stopped func() bool) (work int) {
	for i := range p.coupled {
		want := quadratic.Want{Some: math.IsInf(p.upper[i]-p.lower[i], 1)}
		if p.domains.SwitchOf[i] >= 0 || p.domains.IsInteger[i] {
			want.Weight = 1
		}
		p.diagonal.wants = append(p.diagonal.wants, want)
	}
	p.diagonal.cost = p.takeDiagonals(stopped)
	return p.diagonal.cost
}

func (p *Relaxation) takeDiagonals(stopped func() bool) (work int) {
	const largest = 1500
	for k := range p.sums {
		s := &p.sums[k]
		isFarFromDefinite := 2*len(s.squares.weights) < p.coupled
		if s.matrix != nil && p.coupled <= largest && !isFarFromDefinite {
			work += p.takeDiagonal(s, stopped)
		}
	}
	return work
}

// takeDiagonal keeps the old one unless the new one is worth more.
func (p *Relaxation) takeDiagonal(s *sum, stopped func() bool) int {
	n, m := p.coupled, s.matrix
	whole := mat.NewSymDense(n, slices.Clone(m.entries))
	for i := range n {
		whole.SetSym(i, i, s.wholeBend(i))
	}
	changes, work := quadratic.LargestDiagonal(whole, p.diagonal.wants, stopped)
	gain := 0.0
	for i, want := range p.diagonal.wants {
		changes[i] -= s.ridge[i] + m.taken[i]
		if changes[i] != 0 {
			gain += want.Weight * changes[i] / whole.At(i, i)
		}
	}
	for i := 0; gain > 0 && i < n; i++ {
		m.taken[i] += changes[i]
		m.entries[i*n+i] -= changes[i]
		p.addBend(s, i, changes[i])
	}
	return work
}

// wholeBend is that of all squares along a coupled amount. It takes a sum with a matrix.
func (s *sum) wholeBend(i int) float64 {
	return s.matrix.row(int32(i))[i] + s.matrix.taken[i] + s.ridge[i]
}

// Adapt weighs the diagonal anew, ever more rarely. The nodes' bounds hold whichever one gave them.
func (p *Relaxation) Adapt(open []*dfs.Node, done int, stopped func() bool) (work int) {
	const least, fresh = 0.05, 0.5 // of a mean weight, and the share of the new one in each
	const wait = 4                 // times the cost, so that it stays a small part of the work
	d := &p.diagonal
	if d.cost == 0 || done < d.takenAt+d.takenAt/2+wait*d.cost {
		return 0
	}
	share := fresh
	if d.takenAt == 0 {
		share = 1
	}
	d.takenAt = done
	needs := p.needsOf(open)
	mean := floats.Sum(needs) / float64(len(needs))
	work = len(open) * p.coupled / 2
	if !(mean > 0) {
		return work
	}
	for i, need := range needs {
		if want := &d.wants[i]; want.Weight > 0 {
			want.Weight += share * (least + need/mean - want.Weight)
		}
	}
	return work + p.takeDiagonals(stopped)
}

// needsOf is the root of what each coupled amount's whole bend would take off the nodes' bounds. Without
// the root a few amounts would get everything, and the nodes' points would move to the others.
func (p *Relaxation) needsOf(open []*dfs.Node) []float64 {
	needs := make([]float64, p.coupled)
	for i := range needs {
		variance, bend := 0.0, 0.0
		for _, n := range open {
			variance += p.variance(n, i)
		}
		for k := range p.sums {
			if s := &p.sums[k]; s.matrix != nil {
				bend += s.wholeBend(i)
			}
		}
		needs[i] = math.Sqrt(variance * max(0, bend))
	}
	return needs
}

// variance is that of an amount, if a node's point is read as a random choice of its switch, or between its nearest whole values.
func (p *Relaxation) variance(n *dfs.Node, i int) float64 {
	x := n.X[i]
	if s := p.domains.SwitchOf[i]; s >= 0 && 0 < n.X[s] && n.X[s] < 1 {
		return x * x * (1/n.X[s] - 1)
	}
	if p.domains.IsInteger[i] {
		fraction := x - math.Floor(x)
		return fraction * (1 - fraction)
	}
	return 0
}
