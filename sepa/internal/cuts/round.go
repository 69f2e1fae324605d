package cuts

import (
	"math"
	"slices"
	"time"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// round is the input of one pass over the terms.
type round struct {
	x         []float64
	enabled   [Families]bool
	threshold float64 // of a single term's violation, in its unit
	leaning   float64 // towards earlier points, for greedy cuts
	adaptive  bool
}

// jobSize is the most terms that one goroutine sums. Jobs do not depend on the
// number of goroutines and are added up in order, so neither do the cuts.
const jobSize = 32

// job is a slice of a group, with its last result.
type job struct {
	members []member
	columns []int32 // of all its terms' forms, if it is part of a sum
	cut     linear.Form
	wins    [Families + 1]int // terms for which each family gave the best cut
}

// worker is one goroutine's scratch.
type worker struct {
	engine      lifting.Separator
	greedy      lifting.Greedy
	tangent     lifting.LiftedTangent
	coef, dense []float64
	spent       [Families]time.Duration
}

func (c *Cutter) regroup(groups []group) {
	c.groups = groups
	c.jobs = nil
	c.firstJob = []int{0}
	present := make([]int, c.m.Columns())
	for _, g := range groups {
		for members := range slices.Chunk(g, jobSize) {
			j := job{members: members}
			for i := 0; len(g) > 1 && i < len(members); i++ {
				for _, column := range c.terms[members[i].term].Index {
					if present[column] <= len(c.jobs) {
						present[column] = len(c.jobs) + 1
						j.columns = append(j.columns, column)
					}
				}
			}
			c.jobs = append(c.jobs, j)
		}
		c.firstJob = append(c.firstJob, len(c.jobs))
	}
}

func (c *Cutter) cutAll(r round) {
	c.shrink()
	c.point.Reset(c.m.Box, r.x)
	if c.hasSwitches {
		c.opened.Reset(c.m.Box, c.open(r.x))
	}
	for len(c.workers) < c.Threads {
		c.workers = append(c.workers, worker{coef: make([]float64, c.m.Columns()), dense: make([]float64, c.m.Columns())})
	}
	if c.sets != nil {
		c.lean(r.x, r.leaning)
	}
	c.rounds++
	for family, rest := range c.rests {
		r.enabled[family] = r.enabled[family] && (!r.adaptive || c.rounds%(rest+1) == 0)
	}
	schedule.InParallel(c.Threads, len(c.jobs), func(thread, i int) {
		w, j := &c.workers[thread], &c.jobs[i]
		w.engine.Rule = c.Rule
		j.wins = [Families + 1]int{}
		j.cut = linear.Form{Index: j.cut.Index[:0], Coefs: j.cut.Coefs[:0]}
		switch {
		case c.stopped():
		case j.columns == nil && len(j.members) == 1:
			c.runAlone(w, j, &r)
		default:
			c.runSum(w, j, &r)
		}
	})
	for i := range c.workers {
		for family, spent := range c.workers[i].spent {
			c.Spent[family] += spent
		}
		c.workers[i].spent = [Families]time.Duration{}
	}
	if r.adaptive {
		c.adapt(r)
	}
}

// adapt rests the families that gave few of this round's best cuts, and wakes the others.
func (c *Cutter) adapt(r round) {
	const maxRest = 15
	wins, total := winsOf(c.jobs)
	for family, count := range wins[:Families] {
		if !r.enabled[family] || total < 10 {
			continue
		}
		if 10*count < total {
			c.rests[family] = min(maxRest, 2*c.rests[family]+1)
		} else {
			c.rests[family] = 0
		}
	}
}

func winsOf(jobs []job) (wins [Families + 1]int, total int) {
	for i := range jobs {
		for family, count := range jobs[i].wins {
			wins[family] += count
			total += count
		}
	}
	return wins, total
}

// timeEvery is the number of terms of which one is timed: reading the clock costs as much as a search.
const timeEvery = 16

// best loads a term and returns the family with the lowest cut at the point.
func (c *Cutter) best(w *worker, i int, r *round) (best lifting.Family, least float64) {
	w.engine.Load(&c.terms[i].Term, c.pointFor(&c.terms[i]))
	least, isTimed := math.Inf(1), (i+c.rounds)%timeEvery == 0
	for family := range lifting.Family(Families) {
		if !r.enabled[family] {
			continue
		}
		var start time.Time
		if isTimed {
			start = time.Now()
		}
		// Among equals the earlier family wins.
		if rhs := w.engine.Search(family); rhs < least-tolerance.Cancelled*math.Abs(rhs) {
			best, least = family, rhs
		}
		if isTimed {
			w.spent[family] += timeEvery * time.Since(start)
		}
	}
	return best, least
}

func (c *Cutter) pointFor(t *term) *lifting.Point {
	if t.indicator == nil {
		return &c.point
	}
	return &c.opened
}

// cutTerm leaves a term's best cut in w.coef. Unless it is needed for a sum, the
// dense coefficients are computed only if it is violated.
func (c *Cutter) cutTerm(w *worker, i int, r *round, isNeeded bool) (family lifting.Family, constant float64, ok bool) {
	t := &c.terms[i]
	if t.convex != nil && c.Greedy {
		constant, ok = c.greedy(w, t)
		return Greedy, constant, ok
	}
	if t.F == nil {
		return 0, 0, false
	}
	family, rhs := c.best(w, i, r)
	isLifted := false
	if t.liftsTangents && r.enabled[lifting.Tangent] {
		if lower := w.tangent.Search(&t.Term, c.pointFor(t)); lower < rhs-minViolation*t.unit {
			family = lifting.Tangent
			rhs = lower
			isLifted = true
		}
	}
	switch {
	case isNeeded && math.IsInf(rhs, 1):
		family = lifting.Tangent
	case math.IsInf(rhs, 1), !isNeeded && t.indicator == nil && !(r.x[t.w]-rhs > r.threshold*t.unit):
		return family, 0, false
	case isLifted:
		constant, ok = w.tangent.Cut(w.coef)
		return family, constant, ok
	}
	constant, ok = w.engine.Cut(family, w.coef)
	// At a point that is far out, the constant is the difference of two numbers of the size of rhs.
	if linear.Finite(rhs) {
		constant += tolerance.Cancellation(math.Abs(rhs - constant))
	}
	return family, constant, ok
}

// runSum leaves out a term that has no cut: the sum of the others is valid too.
func (c *Cutter) runSum(w *worker, j *job, r *round) {
	for _, mb := range j.members {
		t := &c.terms[mb.term]
		family, constant, ok := c.cutTerm(w, mb.term, r, true)
		if !ok {
			continue
		}
		j.wins[family]++
		j.cut.Constant += mb.weight * constant
		j.cut.Add(t.w, -mb.weight)
		j.cut.AddScaled(t.strengthening(constant, w.coef), mb.weight)
		dense, coef := w.dense, w.coef[:len(t.Index)]
		for k, column := range t.Index {
			dense[column] += mb.weight * coef[k]
		}
	}
	for _, column := range j.columns {
		if value := w.dense[column]; value != 0 {
			j.cut.Add(column, value)
			w.dense[column] = 0
		}
	}
}

func (c *Cutter) runAlone(w *worker, j *job, r *round) {
	mb := j.members[0]
	t := &c.terms[mb.term]
	if family, constant, ok := c.cutTerm(w, mb.term, r, false); ok {
		j.wins[family] = 1
		j.cut.AddScaled(linear.Form{Index: t.Index, Coefs: w.coef[:len(t.Index)], Constant: constant}, mb.weight)
		j.cut.Add(t.w, -mb.weight)
		j.cut.AddScaled(t.strengthening(constant, w.coef), mb.weight)
	}
}

// sum returns a group's cut, which is empty if it has none.
func (c *Cutter) sum(g int) Cut {
	jobs := c.jobs[c.firstJob[g]:c.firstJob[g+1]]
	wins, _ := winsOf(jobs)
	cut := Cut{Family: lifting.Family(slices.Index(wins[:], slices.Max(wins[:]))), Summed: len(c.groups[g]) > 1, Local: c.m.Local}
	for i := range jobs {
		cut.AddScaled(jobs[i].cut, 1)
	}
	return cut
}
