package perspective

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// lift turns the tangents of a coupling into single-phase lifted cuts, in the amounts whose switches are undecided.
//
// Let all switched amounts move the argument of a concave f the same way from a base z, by steps t >= 0. With h the tangent at z + u,
//
//	f(z + sum of t) <= h(z + sum of t) - sum over the steps t > u of (h - f)(z + t),
//
// since a concave function is subadditive. Each of those corrections is a concave term of one amount, which the bound keeps
// exact. The cut is lowest at a point with switches y where the reach u solves u = sum of y min(t, u), with the other amounts in full.
// That u jumps as the y of the long steps come to add up to one, so a share of the last u joins both sides as inertia.
type lift struct {
	coupling     *coupling
	evaluation   *evaluation // at the contacts z + u
	iterate      *iterate
	firstContact int // among a node's

	bases, reaches []float64 // by term
	masses, parts  []float64 // by term: the sums of y and of y t over its long steps
	arguments      []float64 // by term, at the point
	shortest       float64   // of the reaches
	hasLongSteps   bool

	known   []correction // by amount: the last that was asked for
	batch   shape.Batch
	entries []int32 // of the batch, in an amount's column
	columns []column
	filled  []float64
	work    int
}

// correction is the sum of those for one amount at a value. Its bend is a mean of minus the second derivative.
type correction struct{ at, value, slope, bend float64 }

// findTurns gives each term the sign of all its switched amounts' steps, or 0 if it has no such sign or no finite base.
func (p *Relaxation) findTurns(c *coupling) {
	for _, argument := range c.arguments {
		c.turns = append(c.turns, p.turnOf(argument))
	}
	c.isLiftable = slices.ContainsFunc(c.turns, func(turn float64) bool { return turn != 0 })
}

func (p *Relaxation) turnOf(argument linear.Form) float64 {
	for _, turn := range [2]float64{1, -1} {
		fits, switched := true, 0
		for k, i := range argument.Index {
			rate := turn * argument.Coefs[k]
			least := min(rate*p.lower[i], rate*p.upper[i])
			if p.domains.SwitchOf[i] >= 0 {
				switched++
				fits = fits && least >= 0
			} else {
				fits = fits && linear.Finite(least)
			}
		}
		if fits && switched > 0 {
			return turn
		}
	}
	return 0
}

// isActive reports that some cut may differ from its tangent.
func (l *lift) isActive() bool { return l.coupling.isLiftable && len(l.iterate.undecided) > 0 }

// enter finds the bases, with each amount that is on for good at its nearer bound.
func (l *lift) enter() {
	l.hasLongSteps = false
	if !l.isActive() {
		return
	}
	c, r := l.coupling, l.iterate
	l.shortest = math.Inf(1) // until there is a point
	l.forget()
	l.bases = append(l.bases[:0], c.starts...)
	for _, i := range r.coupled {
		if r.isUndecided[i] {
			continue
		}
		lo, hi := r.node.Lower[i], r.node.Upper[i]
		for k, coef := range c.columns[i].coefs {
			t := c.columns[i].termAt(k)
			if rate := c.turns[t] * coef; rate > 0 {
				l.bases[t] += coef * lo
			} else if rate < 0 {
				l.bases[t] += coef * hi
			}
		}
		l.work += len(c.columns[i].coefs) / 4
	}
}

// findContacts moves the arguments at the point to where their cuts are lowest. It is Newton's method on the reaches.
func (l *lift) findContacts(z []float64) {
	const passes = 4
	c := l.coupling
	l.arguments = append(l.arguments[:0], z...)
	l.masses = zeroed(l.masses, len(z))
	l.parts = zeroed(l.parts, len(z))
	l.hasLongSteps = false
	l.placeReaches()
	for pass, count := 0, 0; pass < passes; pass++ {
		before := count
		count = l.collectLongSteps()
		if count == before {
			break
		}
		l.hasLongSteps = true
		l.placeReaches()
	}
	for t, turn := range c.turns {
		if turn != 0 {
			z[t] = l.bases[t] + turn*l.reaches[t]
		}
	}
	l.forget()
}

func (l *lift) forget() {
	l.known = vector.Resized(l.known, len(l.coupling.columns))
	for _, i := range l.iterate.undecided {
		l.known[i].at = math.NaN()
	}
}

// inertia took the fewest nodes on media plans, where anything from 0.3 to 1 does nearly as well.
const inertia = 0.5

// restOf is the factor of a term's reach in its equation.
func (l *lift) restOf(t int) float64 {
	const least = 0.01
	return max(least, 1+inertia-l.masses[t])
}

func (l *lift) lastContacts() []float64 {
	return l.iterate.node.Contacts[l.firstContact:][:len(l.coupling.starts)]
}

func (l *lift) placeReaches() {
	l.reaches = vector.Resized(l.reaches, len(l.arguments))
	l.shortest = math.Inf(1)
	last := l.lastContacts()
	for t, turn := range l.coupling.turns {
		reach := turn * (l.arguments[t] - l.bases[t])
		if l.hasLongSteps {
			lastReach := linear.Clamp(turn*(last[t]-l.bases[t]), 0, math.Inf(1))
			reach = (reach - l.parts[t] + inertia*lastReach) / l.restOf(t)
		}
		if turn == 0 {
			reach = math.Inf(1)
		} else if reach < 0 {
			reach = 0
		}
		l.reaches[t] = reach
		if reach < l.shortest {
			l.shortest = reach
		}
	}
	l.work += len(l.reaches) / 3
}

// mayBeLong reports that an amount of that size may pass a reach.
func (l *lift) mayBeLong(i int32, x float64) bool {
	return math.Abs(x)*l.coupling.columns[i].largest > l.shortest
}

// longEntries lists the places in an amount's column where a value of it passes the reach.
func (l *lift) longEntries(i int32, x float64) []int32 {
	l.entries = l.entries[:0]
	if !l.mayBeLong(i, x) {
		return l.entries
	}
	own := &l.coupling.columns[i]
	for k, coef := range own.coefs {
		if math.Abs(coef*x) > l.reaches[own.termAt(k)] {
			l.entries = append(l.entries, int32(k))
		}
	}
	l.work += 1 + len(own.coefs)/4
	return l.entries
}

func (l *lift) collectLongSteps() (count int) {
	r := l.iterate
	clear(l.masses)
	clear(l.parts)
	for _, i := range r.undecided {
		y, own := r.openness(i), &l.coupling.columns[i]
		if y == 0 {
			continue
		}
		for _, k := range l.longEntries(i, r.ray[i]) {
			t := own.termAt(int(k))
			l.masses[t] += y
			l.parts[t] += l.coupling.turns[t] * own.coefs[k] * r.node.X[i]
			count++
		}
	}
	return count
}

// rise is what the tangents gain from their contacts to the point, with the size of its numbers.
func (l *lift) rise() (rise, magnitude float64) {
	for t, z := range l.arguments {
		part := l.evaluation.slopes[t] * (z - l.evaluation.batch.Z[t])
		rise += part
		magnitude += math.Abs(part)
	}
	return rise, magnitude
}

// at is the correction for an undecided amount.
func (l *lift) at(i int32, x float64) correction {
	if l.known[i].at == x {
		return l.known[i]
	}
	c, own, contacts := l.coupling, &l.coupling.columns[i], &l.evaluation.batch
	entries := l.longEntries(i, x)
	l.batch.Clear()
	for _, k := range entries {
		t := own.termAt(int(k))
		l.batch.Add(c.shapes[t], l.bases[t]+own.coefs[k]*x)
	}
	l.batch.Evaluate(c.catalogue.Shapes, c.catalogue.Common)
	out := correction{at: x}
	for e, k := range entries {
		t, coef := own.termAt(int(k)), own.coefs[k]
		distance := l.batch.Z[e] - contacts.Z[t]
		flattening := c.weights[t] * (contacts.Slopes[t] - l.batch.Slopes[e])
		out.value += c.weights[t] * (l.batch.Values[e] - contacts.Values[t] - contacts.Slopes[t]*distance)
		out.slope -= coef * flattening
		if bend := coef * coef * flattening / distance; bend > 0 && linear.Finite(bend) {
			out.bend += bend
		}
	}
	l.work += 2 + len(entries)
	l.known[i] = out
	return out
}

// addCurvature is that of the lowest cuts over some amounts and switches, without the corrections' own bends. A
// term bends along its reach, which a short step moves by its amount, and a long one by its switch.
func (l *lift) addCurvature(weight float64, variables []int32, matrix []float64) {
	e, count := l.evaluation, len(l.reaches)
	e.findBends(l.coupling, weight)
	for t := range e.bends {
		e.bends[t] /= l.restOf(t)
	}
	l.filled = zeroed(l.filled, len(variables)*count)
	l.columns = l.columns[:0]
	for a, variable := range variables {
		rates := l.filled[a*count:][:count]
		l.fillRates(variable, rates)
		l.columns = append(l.columns, column{coefs: rates})
	}
	l.work += len(l.filled) / 16
	e.addProducts(l.columns, matrix)
}

func (l *lift) fillRates(variable int32, rates []float64) {
	c, r := l.coupling, l.iterate
	if int(variable) < len(c.columns) {
		own := &c.columns[variable]
		own.addTo(rates, 1)
		if r.isUndecided[variable] {
			for _, k := range l.longEntries(variable, r.ray[variable]) {
				rates[own.termAt(int(k))] = 0
			}
		}
	}
	for _, i := range r.problem.members[variable] {
		if !r.isUndecided[i] {
			continue
		}
		for _, k := range l.longEntries(i, r.ray[i]) {
			t := c.columns[i].termAt(int(k))
			rates[t] += c.turns[t] * l.reaches[t]
		}
	}
}
