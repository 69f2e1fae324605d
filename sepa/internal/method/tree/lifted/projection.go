package lifted

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"gonum.org/v1/gonum/floats"
)

// projector finds the point of a box and some rows that is nearest to a target t, where variable i moves with the ease e_i:
//
//	x(u) = t - e A'u, put into the box,
//
// for the multipliers u at which the rows hold. It takes turns between solving for one row's multiplier at a
// time, and a Newton step on all that are not zero. A row that holds without a multiplier costs one look.
type projector struct {
	node   *dfs.Node
	rows   []linear.Row
	moving []int32
	joined []int32   // the variables that the rows hold
	target []float64 // t - e A'u
	ease   []float64 // zero for a variable that cannot move
	work   int

	active                             []int
	inside                             []linear.Form // by active row: its entries that are between their bounds
	direction, residual, search, image []float64     // by active row
	diagonal                           []float64
	pull                               []float64 // by variable
	joint                              linear.Row
}

// step moves the node's point along the cut's gradient and back to the rows, and returns its work.
func (p *projector) step(n *dfs.Node, c *cut, scales []float64, length float64) (work int) {
	const passes = 4
	p.start(n, c, scales, length)
	for range passes {
		changes := 0
		for r, before := range n.Multipliers {
			n.Multipliers[r] = p.balance(&p.rows[r], before, math.Inf(1))
			if n.Multipliers[r] != before {
				changes++
			}
		}
		if changes == 0 || len(p.rows) == 1 {
			break
		}
		p.moveTogether()
	}
	for _, i := range c.part.moving {
		n.X[i] = linear.Clamp(p.target[i], n.Lower[i], n.Upper[i])
	}
	return p.work
}

func (p *projector) start(n *dfs.Node, c *cut, scales []float64, length float64) {
	const longestMove = 1e12
	p.node = n
	p.rows = c.rows
	p.moving, p.joined = c.part.moving, c.part.unfixed
	p.work = len(p.moving) + len(n.X)/8
	p.target = append(p.target[:0], n.X...)
	p.ease = vector.Resized(p.ease, len(n.X))
	for _, i := range p.moving {
		scale := scales[i]
		p.ease[i] = 0
		if change := length * c.gradient[i] / scale; n.Lower[i] < n.Upper[i] && !math.IsNaN(change) {
			p.ease[i] = length / scale
			p.target[i] += linear.Clamp(change, -longestMove, longestMove)
		}
	}
	for r, multiplier := range n.Multipliers {
		p.charge(&p.rows[r], multiplier)
	}
}

func (p *projector) charge(row *linear.Row, multiplier float64) {
	if multiplier == 0 {
		return
	}
	coefs := row.Coefs[:len(row.Index)]
	for k, i := range row.Index {
		p.target[i] -= multiplier * coefs[k] * p.ease[i]
	}
}

// balance finds the multiplier, up to a limit, at which the target, put into the box, meets the row. The
// activity falls piecewise linearly with the multiplier, so this is Newton's method within a bracket.
func (p *projector) balance(row *linear.Row, multiplier, limit float64) float64 {
	const maxSteps = 30
	lo, hi := math.Inf(-1), math.Inf(1)
	reach := 1.0 // of a step from a flat piece
	for range maxSteps {
		activity, give := p.respond(row)
		excess := activity - linear.Clamp(activity, row.LHS, row.RHS)
		if multiplier != 0 {
			excess = activity - side(row, multiplier)
		}
		if math.Abs(excess) <= tolerance.Slack(tolerance.Tight, activity) || excess > 0 && multiplier >= limit {
			break
		}
		if excess > 0 {
			lo = multiplier
		} else {
			hi = multiplier
		}
		if give == 0 {
			give = p.mostGive(row, excess) / reach
			reach *= 4
		}
		if give == 0 && excess*multiplier >= 0 { // the row cannot be met
			break
		}
		next := multiplier + excess/give
		changesSide := next*multiplier < 0 && lo < 0 && 0 < hi
		if changesSide {
			next = 0
		} else if !(lo < next && next < hi) {
			next = (lo + hi) / 2
		}
		if !linear.Finite(next) {
			break
		}
		next = min(next, limit)
		p.charge(row, next-multiplier)
		multiplier = next
	}
	return multiplier
}

// respond returns the row's activity, and its fall per unit of multiplier.
func (p *projector) respond(row *linear.Row) (activity, give float64) {
	lower, upper := p.node.Lower, p.node.Upper
	activity = row.Constant
	coefs := row.Coefs[:len(row.Index)]
	for k, i := range row.Index {
		switch coef, at := coefs[k], p.target[i]; {
		case at <= lower[i]:
			activity += coef * lower[i]
		case at >= upper[i]:
			activity += coef * upper[i]
		default:
			activity += coef * at
			give += coef * coef * p.ease[i]
		}
	}
	p.work += 1 + len(row.Index)/3
	return activity, give
}

// mostGive is the most that one variable adds to that fall, among those that can still lessen the excess.
func (p *projector) mostGive(row *linear.Row, excess float64) (most float64) {
	for k, i := range row.Index {
		coef := row.Coefs[k]
		canFall, canRise := p.target[i] > p.node.Lower[i], p.target[i] < p.node.Upper[i]
		if coef*excess > 0 && canFall || coef*excess < 0 && canRise {
			most = max(most, coef*coef*p.ease[i])
		}
	}
	return most
}

// moveTogether takes the Newton step, and searches along it until a multiplier would change sides.
func (p *projector) moveTogether() {
	if !p.gatherActive() {
		return
	}
	p.solve()
	multipliers := p.node.Multipliers
	p.joint = linear.Row{Form: linear.Form{Index: p.joint.Index[:0], Coefs: p.joint.Coefs[:0]}, LHS: math.Inf(-1)}
	limit, blocked := math.Inf(1), -1
	p.clearPull()
	for a, r := range p.active {
		row, rate := &p.rows[r], p.direction[a]
		for k, i := range row.Index {
			p.pull[i] += rate * row.Coefs[k]
		}
		p.joint.RHS += rate * (side(row, multipliers[r]) - row.Constant)
		if room := -multipliers[r] / rate; row.LHS != row.RHS && 0 < room && room < limit {
			limit, blocked = room, r
		}
	}
	for _, i := range p.joined {
		if p.pull[i] != 0 {
			p.joint.Add(i, p.pull[i])
		}
	}
	if !p.joint.IsFinite() {
		return
	}
	share := p.balance(&p.joint, 0, limit)
	for a, r := range p.active {
		multipliers[r] += share * p.direction[a]
		if share == limit && r == blocked || math.IsInf(side(&p.rows[r], multipliers[r]), 0) {
			multipliers[r] = 0
		}
	}
}

// gatherActive lists the rows that have a multiplier, with their excess as the residual. It returns false if there is nothing to do.
func (p *projector) gatherActive() (isOff bool) {
	n := p.node
	p.active = p.active[:0]
	p.residual = p.residual[:0]
	p.diagonal = p.diagonal[:0]
	for r, multiplier := range n.Multipliers {
		if multiplier == 0 {
			continue
		}
		row := &p.rows[r]
		activity, give := p.respond(row)
		excess := activity - side(row, multiplier)
		isOff = isOff || math.Abs(excess) > tolerance.Slack(tolerance.Tight, activity)
		if give > 0 {
			p.active = append(p.active, r)
			p.residual = append(p.residual, excess)
			p.diagonal = append(p.diagonal, give)
		}
	}
	if !isOff || len(p.active) < 2 {
		return false
	}
	p.inside = vector.Resized(p.inside, len(p.active))
	for a, r := range p.active {
		inside := linear.Form{Index: p.inside[a].Index[:0], Coefs: p.inside[a].Coefs[:0]}
		for k, i := range p.rows[r].Index {
			if n.Lower[i] < p.target[i] && p.target[i] < n.Upper[i] {
				inside.Add(i, p.rows[r].Coefs[k])
			}
		}
		p.inside[a] = inside
	}
	return true
}

// solve sets the direction d with A e A'd = residual, over the inside entries, by conjugate gradients.
func (p *projector) solve() {
	const maxIterations, enough = 40, 1e-12 // of the squared residual
	count := len(p.active)
	p.direction = vector.Resized(p.direction, count)
	p.search = vector.Resized(p.search, count)
	p.image = vector.Resized(p.image, count)
	p.pull = vector.Resized(p.pull, len(p.target))
	clear(p.direction)
	floats.DivTo(p.search, p.residual, p.diagonal)
	size := floats.Dot(p.search, p.residual)
	goal := enough * size
	for iteration := 0; iteration < min(count, maxIterations) && size > goal; iteration++ {
		p.multiply()
		length := size / floats.Dot(p.search, p.image)
		floats.AddScaled(p.direction, length, p.search)
		floats.AddScaled(p.residual, -length, p.image)
		floats.DivTo(p.image, p.residual, p.diagonal)
		next := floats.Dot(p.image, p.residual)
		floats.AddScaledTo(p.search, p.image, next/size, p.search)
		size = next
	}
}

func (p *projector) clearPull() {
	for _, i := range p.joined {
		p.pull[i] = 0
	}
}

// multiply sets image to the matrix, with a ridge, times search.
func (p *projector) multiply() {
	p.clearPull()
	for a := range p.inside {
		inside := &p.inside[a]
		for k, i := range inside.Index {
			p.pull[i] += p.search[a] * inside.Coefs[k] * p.ease[i]
		}
		p.work += 1 + len(inside.Index)/3
	}
	for a := range p.inside {
		p.image[a] = p.inside[a].At(p.pull) + tolerance.Ridge*p.diagonal[a]*p.search[a]
	}
}
