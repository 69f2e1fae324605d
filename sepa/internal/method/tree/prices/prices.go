// Package prices bounds concave terms by their own convex hulls, without an LP.
//
// Each entry of a term f(z + a'y) has a price p, and the term gives the cut
//
//	f(z + a'x) <= p'x + max over whole y in the box of (f(z + a'y) - p'y).
//
// That holds at any prices. A sweep moves each price by how far the best y lies from the tree's point x, and at the best prices
// the cuts add up to the bound of all hulls together. Where that maximum is dear, the term takes a running mean of the
// paper's cuts at the points instead, which is a cut too.
//
// Each entry counts a variable's steps from one of its bounds, so all sizes a are positive. A slot is a variable together with that
// bound: 2i counts variable i up from its lower bound, and 2i+1 down from its upper. The package assumes that f is concave and finite on the box.
package prices

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Curve is the function shape(turn * z).
type Curve struct {
	Shape *shape.Shape
	Turn  float64
}

// Value implements [lifting.Func].
func (c Curve) Value(z float64) float64 {
	value, _ := c.Shape.At(c.Turn * z)
	return value
}

// Slope implements [lifting.Func].
func (c Curve) Slope(z float64) float64 {
	_, slope := c.Shape.At(c.Turn * z)
	return c.Turn * slope
}

// Term is curve(start + sizes'steps), with the steps of these slots counted from the node's box.
type Term struct {
	Curve
	Start float64
	Slots []int32
	Sizes []float64
	// Stored is its cut between two visits: a price for each slot and then the constant, with the steps counted from the root's box.
	// The constant is NaN until there is one.
	Stored []float64
}

// Box is a node's, by slot.
type Box struct {
	Moved        []float64 // how far the bound has come in since the root
	Widths       []float64
	IsContinuous []bool
}

// CutSet holds the cuts of a node's terms. The zero value is ready for [CutSet.Begin].
type CutSet struct {
	box      Box
	families schedule.Families
	terms    []term
	entries  []entry
	pricers  []pricer // by thread
	point    lifting.Point
	zeros    []float64
}

// kind says how a term's cut is found.
type kind uint8

const (
	even  kind = iota // all sizes are equal, so that only the number of steps matters
	short             // its best point is searched for
	long              // it takes the paper's cuts
)

type term struct {
	Term
	kind            kind
	family          schedule.Family // of its last cut
	from, to        int32           // its entries
	rest            float64         // its value at no step
	constant        float64
	cancelled       float64       // the size of numbers that went into the constant, and that it does not show
	worth           float64       // of a short term's mixture, above rest
	count, capacity float64       // of an even term: its best number of steps, and the most
	paper           *lifting.Term // of a long one
	order           []int32       // its entries by falling size
}

// entry is a free variable of a term.
type entry struct {
	slot         int32
	mixed, ahead float32 // its steps in a short term's mixture, and with their last change added once more
	price        float64
	first, last  float64 // what its first step gains alone, and its last after all others
	size         float64 // or under a plain exponential, what one step multiplies the value by
}

// Begin starts on a node without terms. The families are those that the user allows.
func (s *CutSet) Begin(box Box, families schedule.Families) {
	s.box, s.families = box, families
	s.terms, s.entries = s.terms[:0], s.entries[:0]
	s.zeros = vector.Resized(s.zeros, len(box.Widths))
}

// Add takes a term with its stored cut. One that has none yet begins with a tangent at the steps.
func (s *CutSet) Add(given Term, steps []float64) {
	isStored := !math.IsNaN(given.Stored[len(given.Slots)])
	t := term{Term: given, from: int32(len(s.entries)), rest: given.Value(given.Start)}
	if !isStored {
		s.storeTangent(given, steps)
	}
	t.constant = given.Stored[len(given.Slots)]
	for k, slot := range given.Slots {
		t.constant += given.Stored[k] * s.box.Moved[slot]
		t.cancelled += math.Abs(given.Stored[k] * s.box.Moved[slot])
		if s.box.Widths[slot] > 0 {
			s.entries = append(s.entries, entry{slot: slot, price: given.Stored[k], size: given.Sizes[k]})
		}
	}
	t.to = int32(len(s.entries))
	switch t.kind = s.kindOf(s.entriesOf(&t)); t.kind {
	case even:
		t.prepareEven(s.entriesOf(&t), s.box.Widths)
	case short:
		t.prepareShort(s.entriesOf(&t), s.box.Widths)
		if !isStored {
			raisePrices(s.entriesOf(&t))
		}
	case long:
		t.prepareLong(s.entriesOf(&t))
	}
	s.terms = append(s.terms, t)
}

func (s *CutSet) entriesOf(t *term) []entry { return s.entries[t.from:t.to] }

func (s *CutSet) storeTangent(t Term, steps []float64) {
	z := t.Start
	for k, slot := range t.Slots {
		z += t.Sizes[k] * steps[slot]
	}
	slope := t.Slope(z)
	constant := t.Value(z) - slope*(z-t.Start)
	for k, slot := range t.Slots {
		t.Stored[k] = slope * t.Sizes[k]
		constant -= t.Stored[k] * s.box.Moved[slot]
	}
	t.Stored[len(t.Slots)] = constant
}

// kindFor chooses for a term of integers, whose entries can take that many steps together.
func kindFor(isEven bool, steps float64) kind {
	const mostSteps = 24 // beyond which the search for the best point takes too long
	switch {
	case isEven:
		return even
	case steps <= mostSteps:
		return short
	}
	return long
}

// HasCheapHull reports whether a term of integers with these sizes and steps gets its exact hull.
func HasCheapHull(sizes []float64, steps float64) bool { return kindFor(IsEven(sizes), steps) != long }

// IsEven reports equal sizes.
func IsEven(sizes []float64) bool { return slices.Min(sizes) == slices.Max(sizes) }

// kindOf leaves a term to the paper's cuts also if the user has chosen among them, since its hull implies them all.
func (s *CutSet) kindOf(entries []entry) kind {
	isEven, steps := true, 0.0
	for _, e := range entries {
		if s.box.IsContinuous[e.slot] {
			return long
		}
		isEven = isEven && e.size == entries[0].size
		steps += s.box.Widths[e.slot]
	}
	if !s.families.Has(schedule.Hull) {
		return long
	}
	return kindFor(isEven && len(entries) > 0, steps)
}

// Move is how a sweep changes the cuts.
type Move struct {
	Steps []float64 // the tree's point, by slot
	Ahead []float64 // that point with its last move added once more
	Rate  float64   // between 0 and 1. The first sweep of a node has none, and only finds the best points.
}

// Sweep moves all cuts, and returns its work. The result does not depend on the number of threads.
func (s *CutSet) Sweep(move Move, threads int) (work int) {
	const termsPerJob = 256
	s.point.Reset(lifting.Box{Lower: s.zeros, Upper: s.box.Widths, Continuous: s.box.IsContinuous}, move.Steps)
	s.pricers = vector.Resized(s.pricers, threads)
	schedule.InParallel(threads, (len(s.terms)+termsPerJob-1)/termsPerJob, func(thread, job int) {
		for k := job * termsPerJob; k < min(len(s.terms), (job+1)*termsPerJob); k++ {
			s.pricers[thread].move(s, &s.terms[k], &move)
		}
	})
	for i := range s.pricers {
		work += s.pricers[i].work
		s.pricers[i].work = 0
	}
	return work
}

// pricer moves the terms' cuts on one thread, in memory of its own.
type pricer struct {
	search    search
	separator lifting.Separator
	coefs     []float64
	work      int
}

func (p *pricer) move(s *CutSet, t *term, move *Move) {
	entries := s.entriesOf(t)
	switch t.kind {
	case even:
		p.work += t.moveEven(entries, move)
	case short:
		if !moveShort(entries, move) && move.Rate > 0 {
			p.work += 1 + len(entries)/4
			return
		}
		work, isExact := p.search.run(t, entries, s.box.Widths)
		p.work += work
		if isExact {
			p.search.mixIn(move.Rate)
		} else {
			t.giveUpSearch(entries, s.box.Widths)
			p.moveLong(s, t, 1)
		}
	case long:
		p.moveLong(s, t, move.Rate)
	}
}

// AddCut adds a multiple of the k-th term's prices to the coefficients, by slot. It returns that multiple
// of the constant, and of the size of the numbers that made it.
func (s *CutSet) AddCut(k int32, weight float64, coefs []vector.Parts) (constant, magnitude float64) {
	const roundings = 100 // in a chain of steps, or in a running mean
	t := &s.terms[k]
	for _, e := range s.entriesOf(t) {
		coefs[e.slot][0] += weight * e.price
	}
	return weight * t.constant, weight * (roundings*(math.Abs(t.constant)+math.Abs(t.rest)) + t.cancelled)
}

// AddStiffness adds a multiple of how strongly the k-th term's prices answer a move of the point, by variable.
func (s *CutSet) AddStiffness(k int, weight float64, stiffness []float64) {
	for _, e := range s.entriesOf(&s.terms[k]) {
		stiffness[e.slot/2] += weight * (e.first - e.last)
	}
}

// Store writes the cuts back into the terms' own memory.
func (s *CutSet) Store() {
	for i := range s.terms {
		t := &s.terms[i]
		constant, next := t.constant, t.from
		for k, slot := range t.Slots {
			t.Stored[k] = 0
			if s.box.Widths[slot] > 0 {
				t.Stored[k] = s.entries[next].price
				next++
			}
			constant -= t.Stored[k] * s.box.Moved[slot]
		}
		t.Stored[len(t.Slots)] = constant
	}
}

// Entries counts the entries that the node leaves unfixed.
func (s *CutSet) Entries() int { return len(s.entries) }

// Counts counts the terms by the family of their last cut.
func (s *CutSet) Counts() (counts schedule.CutCounts) {
	for i := range s.terms {
		counts[s.terms[i].family]++
	}
	return counts
}
