package perspective

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// iterate is a node at one point. There a switch y may lie between 0 and 1, and its amounts are then y times a ray,
// which is a value that they may have when it is on. Their own terms count as y times their value at the ray.
//
// A node's multipliers are first the term rows', which are not positive, and then the rows'.
type iterate struct {
	problem      *Relaxation
	node         *dfs.Node
	ownEvaluator ownEvaluator
	isExact      bool // see [tangent.take]

	live, coupled []int32 // the amounts that are not off for good, and those of them in coupling terms
	switches      []int32 // that may be on
	undecided     []int32 // the coupled amounts whose switches were so on entry, if any term can be lifted
	isUndecided   []bool  // by amount
	ray           []float64
	tangents      []tangent // by sum

	weights []float64 // of the sums in the Lagrangian
	reduced []float64 // its gradient by variable, without the own terms
	levels  []float64 // of the sums, and then the rows
	unit    []float64 // scratch for the weights that pick one sum
	work    int
}

func newIterate(p *Relaxation) *iterate {
	r := &iterate{problem: p, isUndecided: make([]bool, p.amounts), tangents: make([]tangent, len(p.sums))}
	r.ownEvaluator = ownEvaluator{problem: p, envelopes: make([]envelope, len(p.own.terms)), isLifted: r.isUndecided}
	r.ray = make([]float64, p.amounts)
	r.reduced = make([]float64, len(p.columns))
	r.levels = make([]float64, len(p.sums)+len(p.rows))
	r.weights = make([]float64, len(p.sums))
	r.unit = make([]float64, len(p.sums))
	contacts := 0
	for s := range p.sums {
		t := &r.tangents[s]
		t.gradient = make([]float64, p.coupled)
		t.lift = lift{coupling: &p.sums[s].terms, evaluation: &t.terms, iterate: r, firstContact: contacts}
		if p.sums[s].terms.isLiftable {
			r.ownEvaluator.lifts = append(r.ownEvaluator.lifts, liftOfSum{s, &t.lift})
			contacts += len(p.sums[s].terms.starts)
		}
	}
	return r
}

// openness is the value of an amount's switch, or 1 if it has none.
func (r *iterate) openness(i int32) float64 {
	if s := r.problem.domains.SwitchOf[i]; s >= 0 {
		return r.node.X[s]
	}
	return 1
}

// enter moves the node's point into its box. It returns false if an own term leaves the node without a bound.
func (r *iterate) enter(n *dfs.Node) bool {
	p := r.problem
	r.node = n
	r.live, r.switches = r.live[:0], r.switches[:0]
	for s := int32(p.amounts); int(s) < len(p.columns); s++ {
		n.X[s] = linear.Clamp(n.X[s], n.Lower[s], n.Upper[s])
		if n.Upper[s] > 0 {
			r.switches = append(r.switches, s)
		}
	}
	coupled := 0
	for i, s := range p.domains.SwitchOf {
		if s >= 0 && n.X[s] == 0 {
			n.X[i] = 0
		} else {
			y := r.openness(int32(i))
			r.ray[i] = linear.Clamp(n.X[i]/y, n.Lower[i], n.Upper[i])
			n.X[i] = y * r.ray[i]
		}
		if s < 0 || n.Upper[s] > 0 {
			r.live = append(r.live, int32(i))
		}
		if i < p.coupled {
			coupled = len(r.live)
		}
	}
	r.coupled = r.live[:coupled]
	r.work += len(p.columns) / 2
	r.enterLifts()
	for s := range r.tangents {
		r.tangents[s].findExcess(&p.sums[s].terms, r.coupled)
	}
	return r.ownEvaluator.enter(n)
}

// hasLongSteps reports that some cut at the point is more than a tangent.
func (r *iterate) hasLongSteps() bool {
	return slices.ContainsFunc(r.ownEvaluator.lifts, func(l liftOfSum) bool { return l.hasLongSteps })
}

// keepContacts lets the next cuts start from the last.
func (r *iterate) keepContacts() {
	for _, l := range r.ownEvaluator.lifts {
		copy(l.lastContacts(), l.evaluation.batch.Z)
	}
}

func (r *iterate) enterLifts() {
	if len(r.ownEvaluator.lifts) == 0 {
		return
	}
	clear(r.isUndecided)
	r.undecided = r.undecided[:0]
	for _, i := range r.coupled {
		if s := r.problem.domains.SwitchOf[i]; s >= 0 && r.node.Lower[s] == 0 {
			r.isUndecided[i] = true
			r.undecided = append(r.undecided, i)
		}
	}
	for _, l := range r.ownEvaluator.lifts {
		l.enter()
	}
}

func (r *iterate) takeTangents() {
	for s := range r.tangents {
		r.work += r.tangents[s].take(&r.problem.sums[s], r.node.X, r.coupled, r.isExact)
	}
}

// price finds the weights and the reduced profits for the node's multipliers, and that weight of the objective.
func (r *iterate) price(objective float64) {
	p, multipliers := r.problem, r.node.Multipliers
	r.weights[0] = objective
	for k := range p.termRows() {
		r.weights[1+k] = -multipliers[k]
	}
	clear(r.reduced)
	for s, weight := range r.weights {
		if weight == 0 {
			continue
		}
		vector.AddScaled(r.reduced, weight, p.sums[s].affine)
		vector.AddScaled(r.reduced[:p.coupled], weight, r.tangents[s].gradient)
		r.work += 2 + len(r.reduced)/16
	}
	for k, multiplier := range multipliers[p.termRows():] {
		if multiplier == 0 {
			continue
		}
		row := &p.rows[k]
		for e, i := range row.Index {
			r.reduced[i] -= multiplier * row.Coefs[e]
		}
		r.work += 1 + len(row.Index)/6
	}
}

// only returns the weights that pick one sum.
func (r *iterate) only(s int) []float64 {
	clear(r.unit)
	r.unit[s] = 1
	return r.unit
}

// gradientOf is that of a sum without the own terms.
func (r *iterate) gradientOf(s int, i int32) float64 {
	gradient := r.problem.sums[s].affine[i]
	if int(i) < r.problem.coupled {
		gradient += r.tangents[s].gradient[i]
	}
	return gradient
}

// measure finds the levels of the sums and the rows.
func (r *iterate) measure() {
	p, x := r.problem, r.node.X
	clear(r.levels)
	for s := range p.sums {
		r.levels[s] = p.sums[s].constant + r.tangents[s].value
	}
	for _, i := range r.live {
		if y := r.openness(i); y > 0 || x[i] != 0 {
			r.addVariable(i)
			r.addOwnTerms(i, y)
		}
	}
	for _, s := range r.switches {
		if x[s] > 0 {
			r.addVariable(s)
		}
	}
	r.work += len(r.live)/4 + len(r.levels)/8
}

func (r *iterate) addVariable(i int32) {
	p, value := r.problem, r.node.X[i]
	for s := range p.sums {
		r.levels[s] += p.sums[s].affine[i] * value
	}
	rows, coefs := p.inRows.Of(i)
	levels := r.levels[len(p.sums):]
	for k, row := range rows {
		levels[row] += coefs[k] * value
	}
	r.work += 1 + len(rows)/6
}

// addOwnTerms allows for an amount that is not quite y times its ray.
func (r *iterate) addOwnTerms(i int32, y float64) {
	for s := 0; y > 0 && s < len(r.problem.sums); s++ {
		value, slope := r.ownEvaluator.at(i, r.ray[i], r.only(s))
		r.levels[s] += y*value + slope*(r.node.X[i]-y*r.ray[i])
	}
}

// sidesOf are those of the row or term row with the k-th multiplier, whose level is levels[1+k].
func (p *Relaxation) sidesOf(k int) (lhs, rhs float64) {
	if k < p.termRows() {
		return 0, math.Inf(1)
	}
	row := &p.rows[k-p.termRows()]
	return row.LHS, row.RHS
}

// heldSide is the one that a multiplier holds its row to.
func (p *Relaxation) heldSide(k int, multiplier float64) float64 {
	lhs, rhs := p.sidesOf(k)
	if multiplier > 0 {
		return rhs
	}
	return lhs
}

// merit is the Lagrangian at the measured point, and the part of it that the rows' distances from their sides make up.
func (r *iterate) merit() (merit, unsure float64) {
	merit = r.levels[0]
	for k, multiplier := range r.node.Multipliers {
		if multiplier != 0 {
			charge := multiplier * (r.levels[1+k] - r.problem.heldSide(k, multiplier))
			merit -= charge
			unsure += math.Abs(charge)
		}
	}
	return merit, unsure
}

// holds reports that the measured point is within all sides, up to a tolerance.
func (r *iterate) holds(relative float64) bool {
	p := r.problem
	for k, level := range r.levels[1:] {
		var row linear.Row
		row.LHS, row.RHS = p.sidesOf(k)
		if k < p.termRows() {
			level /= max(1, math.Abs(p.sums[1+k].constant), math.Abs(r.tangents[1+k].value))
		}
		if !row.Allows(level, relative) {
			return false
		}
	}
	return true
}
