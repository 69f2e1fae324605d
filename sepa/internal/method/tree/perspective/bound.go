package perspective

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// bounder maximises the Lagrangian over a node, with the coupling terms at their tangents.
type bounder struct {
	iterate *iterate

	best     []float64 // by amount: its best value when it is on
	gain     []float64 // by amount: its worth there; by switch: that of turning it on
	exact    []float64 // the same with whole values for integer amounts, and the best multipliers for the counts
	knapsack dfs.Knapsack

	last, noise float64 // the last bound, and the round-off in it
	work        int
}

func newBounder(r *iterate) bounder {
	p := r.problem
	return bounder{iterate: r, best: make([]float64, p.amounts), gain: make([]float64, len(p.columns)), exact: make([]float64, len(p.columns))}
}

// bound takes a priced iterate. It is +Inf if that is of no use.
func (b *bounder) bound() float64 {
	r := b.iterate
	p, n := r.problem, r.node
	total, magnitude := b.constant()
	for _, s := range r.switches {
		b.gain[s], b.exact[s] = r.reduced[s], r.reduced[s]
	}
	for _, i := range r.live {
		b.respond(i)
		if s := p.domains.SwitchOf[i]; s >= 0 {
			b.gain[s] += b.gain[i]
			b.exact[s] += b.exact[i]
		} else {
			total += b.exact[i]
		}
		// Amounts under a switch count too: large multipliers may cancel in the gain of turning the switch on.
		magnitude += math.Abs(b.exact[i])
	}
	for _, row := range p.counts {
		change := b.reprice(row)
		total += change
		magnitude += math.Abs(change)
	}
	for _, s := range r.switches {
		if n.Lower[s] > 0 || n.Upper[s] > 0 && !(b.exact[s] <= 0) {
			total += b.exact[s]
			magnitude += math.Abs(b.exact[s])
		}
	}
	b.work += len(r.live) + len(r.switches)/2
	b.noise = tolerance.SumNoise * magnitude
	b.last = total + b.noise
	if math.IsNaN(b.last) {
		b.last = math.Inf(1)
	}
	return b.last
}

// constant is the Lagrangian's where all variables are zero.
func (b *bounder) constant() (total, magnitude float64) {
	r := b.iterate
	p, n := r.problem, r.node
	for s, weight := range r.weights {
		if weight == 0 {
			continue
		}
		t := &r.tangents[s]
		total += weight * (p.sums[s].constant + t.value)
		magnitude += weight * (math.Abs(p.sums[s].constant) + t.magnitude)
		for _, i := range r.coupled {
			if n.X[i] != 0 {
				total -= weight * t.gradient[i] * n.X[i]
				magnitude += weight * math.Abs(t.gradient[i]*n.X[i])
			}
		}
	}
	for k := p.termRows(); k < len(n.Multipliers); k++ {
		if multiplier := n.Multipliers[k]; multiplier != 0 {
			total += multiplier * p.heldSide(k, multiplier)
			magnitude += math.Abs(multiplier) * (math.Abs(p.heldSide(k, multiplier)) + p.rowShifts[k-p.termRows()])
		}
	}
	return total, magnitude
}

// respond maximises an amount's reduced profit and own terms.
func (b *bounder) respond(i int32) {
	r := b.iterate
	p, n := r.problem, r.node
	rate, lo, hi := r.reduced[i], n.Lower[i], n.Upper[i]
	if !r.ownEvaluator.hasOnlySquares(i) {
		b.best[i], b.gain[i] = b.peak(i)
		b.exact[i] = b.gain[i]
		return
	}
	bend := 0.0
	for s, weight := range r.weights {
		bend += weight * p.sums[s].bend[i]
	}
	at := n.X[i]
	if excess := rate - bend*at; excess != 0 && (at == 0 || !b.isRoundOff(i, excess)) {
		at = rate / bend
	}
	at = linear.Clamp(at, lo, hi)
	b.best[i] = at
	b.gain[i] = worthAt(at, rate, bend)
	b.exact[i] = b.gain[i]
	if p.domains.IsInteger[i] {
		b.exact[i] = worthAt(math.Round(at), rate, bend)
	}
}

// peak is rough for an amount in lifted cuts, which is never at a leaf. One that is off keeps its peak as the next guess.
func (b *bounder) peak(i int32) (at, most float64) {
	const rough = 0.003
	r := b.iterate
	n := r.node
	search := peakSearch{ownEvaluator: &r.ownEvaluator, amount: i, rate: r.reduced[i], weights: r.weights, lo: n.Lower[i], hi: n.Upper[i]}
	if r.isUndecided[i] {
		search.roughness = rough
	}
	at, most = search.from(r.ray[i])
	if r.openness(i) == 0 && n.X[i] == 0 {
		r.ray[i] = at
	}
	return at, most
}

func worthAt(x, rate, bend float64) float64 {
	if bend == 0 {
		return rate * x
	}
	return x * (rate - bend*x/2)
}

// isRoundOff reports a slope that is within the error of computing it, and which a far bound would only magnify.
func (b *bounder) isRoundOff(i int32, slope float64) bool {
	r := b.iterate
	p := r.problem
	if int(i) >= p.coupled || p.domains.IsInteger[i] {
		return false
	}
	size := 0.0
	for s, weight := range r.weights {
		size += weight * (r.tangents[s].sizeOf(&p.sums[s], i) + math.Abs(p.sums[s].affine[i]))
	}
	return math.Abs(slope) <= tolerance.Evaluation*size
}

// reprice gives a row of switches the multiplier of its fractional knapsack. Under sum y <= k that
// leaves the k largest gains. It returns the change of the Lagrangian's constant.
func (b *bounder) reprice(number int) float64 {
	r := b.iterate
	p, n := r.problem, r.node
	k, row := p.termRows()+number, &p.rows[number]
	old := n.Multipliers[k]
	best := b.knapsack.Multiplier(n, row, b.exact, old)
	if !linear.Finite(best) {
		return 0
	}
	for e, s := range row.Index {
		b.exact[s] -= (best - old) * row.Coefs[e]
	}
	charge := func(multiplier float64) float64 {
		if multiplier == 0 {
			return 0
		}
		return multiplier * p.heldSide(k, multiplier)
	}
	return charge(best) - charge(old)
}

// fix turns the switches on or off that would else lose more than the room between the last bound and the cutoff.
func (b *bounder) fix(room float64) {
	n := b.iterate.node
	for _, s := range b.iterate.switches {
		switch {
		case n.Lower[s] == n.Upper[s]:
		case b.exact[s] > room:
			n.Lower[s] = 1
		case -b.exact[s] > room:
			n.Upper[s] = 0
		}
	}
}
