package pricing

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// tuner is a column search for the multipliers of a cell's inequalities. Any that are not negative give a valid surrogate.
type tuner struct {
	pricer *Pricer
	hint   decomposition.Column
	least  float64 // the surrogate's top so far
}

// tune moves the cell's multipliers, one at a time, to where the surrogate is lowest.
func (p *Pricer) tune(hint decomposition.Column) {
	t := tuner{pricer: p, hint: hint, least: p.prepare(hint, math.Inf(1))}
	for r := range p.cell.Inequalities {
		if p.cell.Multipliers[r] == 0 {
			t.leaveZero(r)
			t.scale(r, 2)
			t.scale(r, 1.3)
		}
		t.scale(r, 1.1)
	}
}

func (t *tuner) leaveZero(r int) {
	const guesses, factor = 4, 4
	guess := factor * t.pricer.typicalMultiplier(&t.pricer.cell.Inequalities[r])
	for range guesses {
		if t.try(r, guess) {
			return
		}
		guess /= factor
	}
}

// scale goes up by the factor for as long as that pays, or else down. After many moves it tries zero.
func (t *tuner) scale(r int, factor float64) {
	const maxMoves = 12
	multipliers := t.pricer.cell.Multipliers
	for _, factor := range [2]float64{factor, 1 / factor} {
		moves := 0
		for multipliers[r] > 0 && moves < maxMoves && t.try(r, factor*multipliers[r]) {
			moves++
		}
		if moves == maxMoves {
			t.try(r, 0)
		}
		if moves > 0 {
			return
		}
	}
}

// try keeps a multiplier if it lowers the surrogate.
func (t *tuner) try(r int, multiplier float64) bool {
	multipliers := t.pricer.cell.Multipliers
	before := multipliers[r]
	multipliers[r] = multiplier
	top := t.pricer.prepare(t.hint, math.Inf(1))
	if top < t.least-tolerance.Gap*math.Abs(t.least) {
		t.least = top
		return true
	}
	multipliers[r] = before
	return false
}

// typicalMultiplier compares what the items earn or cost with what they do to the inequality.
func (p *Pricer) typicalMultiplier(l *decomposition.Inequality) float64 {
	var money, effect float64
	for i, it := range p.block.Items {
		money += math.Abs(p.prices[it.Variable])
		effect += math.Abs(l.PerStep[i])
		if gain := math.Abs(it.FirstGain); int(it.Part) < len(l.PerTerm) && linear.Finite(gain) {
			money -= gain * p.prices[p.block.Terms[it.Part].W]
			effect -= gain * l.PerTerm[it.Part]
		}
	}
	if effect == 0 {
		return money
	}
	return money / effect
}
