package sepa

import (
	"math"
	"slices"
	"time"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/program"
)

// round is the input of one separation round.
type round struct {
	x, rounded []float64
	rule       lifting.Rule
	enabled    [familyCount]bool
	enforcing  bool
	adaptive   bool
}

// jobSize is the most terms that one goroutine sums. Jobs do not depend on the
// number of goroutines and are added up in order, so neither do the cuts.
const jobSize = 32

// job is a slice of a group, with its last result.
type job struct {
	members []member
	columns []int32 // of all its terms' forms, if it is part of a sum
	cut     cut
	wins    [familyCount]int // terms for which each family gave the best cut
	failed  bool
}

// worker is one goroutine's scratch.
type worker struct {
	engine lifting.Separator
	coef   []float64
	dense  []float64
	spent  [familyCount]time.Duration
}

// cutter computes the cuts of a round.
type cutter struct {
	*model
	groups   []group
	jobs     []job
	firstJob []int // of each group, and one past the last
	workers  []worker
	point    lifting.Point
	total    cut
	rounds   int
	// rests says for how many rounds each family is skipped between two tries.
	rests     [familyCount]int
	nextSplit int64
}

func (c *cutter) regroup(groups []group) {
	c.groups, c.jobs, c.firstJob = groups, nil, []int{0}
	for _, g := range groups {
		for members := range slices.Chunk(g, jobSize) {
			j := job{members: members}
			if len(g) > 1 {
				j.columns = c.columnsOf(members)
			}
			c.jobs = append(c.jobs, j)
		}
		c.firstJob = append(c.firstJob, len(c.jobs))
	}
}

func (c *cutter) columnsOf(members []member) []int32 {
	present, columns := make([]bool, len(c.vars)), []int32{}
	for _, mb := range members {
		for _, column := range c.terms[mb.term].Index {
			if !present[column] {
				present[column], columns = true, append(columns, column)
			}
		}
	}
	return columns
}

// hasStalled reports whether the tree has grown enough to pay for finer groups.
func (c *cutter) hasStalled(nodes int64) bool {
	const firstSplit, splitFactor = 200, 4
	if c.nextSplit == 0 {
		c.nextSplit = nodes + firstSplit
	}
	if nodes < c.nextSplit || len(c.groups) == len(c.terms) {
		return false
	}
	c.nextSplit = nodes * splitFactor
	return true
}

func (c *cutter) cutAll(r round, threads int, stats *Statistics) {
	c.point.Reset(c.box, r.x)
	for len(c.workers) < threads {
		c.workers = append(c.workers, worker{coef: make([]float64, len(c.vars)), dense: make([]float64, len(c.vars))})
	}
	c.rounds++
	for family, rest := range c.rests {
		r.enabled[family] = r.enabled[family] && (!r.adaptive || c.rounds%(rest+1) == 0)
	}
	program.InParallel(threads, len(c.jobs), func(thread, i int) {
		w := &c.workers[thread]
		w.engine.Rule = r.rule
		c.run(w, &c.jobs[i], &r)
	})
	for i := range c.workers {
		for family, spent := range c.workers[i].spent {
			stats.familyTime[family] += spent
		}
		c.workers[i].spent = [familyCount]time.Duration{}
	}
	if r.adaptive {
		c.adapt(r)
	}
}

// adapt rests the families that gave few of this round's best cuts, and wakes the others.
func (c *cutter) adapt(r round) {
	const maxRest = 15
	var wins [familyCount]int
	total := 0
	for i := range c.jobs {
		for family, count := range c.jobs[i].wins {
			wins[family], total = wins[family]+count, total+count
		}
	}
	for family, count := range wins {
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

// timeEvery is the number of terms of which one is timed: reading the clock costs as much as a search.
const timeEvery = 16

// best loads a term and returns the family with the lowest cut at the point.
func (w *worker) best(t *term, point *lifting.Point, r *round, isTimed bool) (best lifting.Family, least float64) {
	w.engine.Load(&t.Term, point)
	least = math.Inf(1)
	for family := range lifting.Family(familyCount) {
		if !r.enabled[family] {
			continue
		}
		var start time.Time
		if isTimed {
			start = time.Now()
		}
		// Among equals the earlier family wins.
		if rhs := w.engine.Search(family); rhs < least-1e-12*math.Abs(rhs) {
			best, least = family, rhs
		}
		if isTimed {
			w.spent[family] += timeEvery * time.Since(start)
		}
	}
	return best, least
}

func (c *cutter) run(w *worker, j *job, r *round) {
	j.cut.reset()
	j.wins, j.failed = [familyCount]int{}, true
	if j.columns == nil {
		c.runAlone(w, j, r)
		return
	}
	for _, mb := range j.members {
		t := &c.terms[mb.term]
		family, rhs := w.best(t, &c.point, r, (mb.term+c.rounds)%timeEvery == 0)
		if math.IsInf(rhs, 1) {
			family = lifting.Tangent // a sum needs something for every term
		}
		constant, ok := w.engine.Cut(family, w.coef)
		if !ok {
			continue // the sum of the others is valid too
		}
		j.wins[family]++
		j.cut.constant += mb.weight * constant
		j.cut.subtract(t.left, mb.weight)
		dense, coef := w.dense, w.coef[:len(t.Index)]
		for k, column := range t.Index {
			dense[column] += mb.weight * coef[k]
		}
	}
	j.failed = false
	for _, column := range j.columns {
		if value := w.dense[column]; value != 0 {
			j.cut.index, j.cut.coef, w.dense[column] = append(j.cut.index, column), append(j.cut.coef, value), 0
		}
	}
}

// runAlone computes the dense coefficients only if the term's cut is violated.
func (c *cutter) runAlone(w *worker, j *job, r *round) {
	t := &c.terms[j.members[0].term]
	family, rhs := w.best(t, &c.point, r, (j.members[0].term+c.rounds)%timeEvery == 0)
	if violation := t.left.At(r.x) - rhs; violation <= 1e-10 || !r.enforcing && violation <= minViolation {
		return
	}
	constant, ok := w.engine.Cut(family, w.coef)
	if !ok {
		return
	}
	j.failed, j.wins[family], j.cut.constant = false, 1, constant
	j.cut.index, j.cut.coef = append(j.cut.index, t.Index...), append(j.cut.coef, w.coef[:len(t.Index)]...)
	j.cut.subtract(t.left, 1)
}

// sum returns a group's cut, or nil, and the family that gave most of it.
func (c *cutter) sum(g int) (*cut, lifting.Family) {
	c.total.reset()
	var wins [familyCount]int
	for i := c.firstJob[g]; i < c.firstJob[g+1]; i++ {
		j := &c.jobs[i]
		if j.failed {
			return nil, 0
		}
		c.total.constant += j.cut.constant
		c.total.index, c.total.coef = append(c.total.index, j.cut.index...), append(c.total.coef, j.cut.coef...)
		for family, count := range j.wins {
			wins[family] += count
		}
	}
	return &c.total, lifting.Family(slices.Index(wins[:], slices.Max(wins[:])))
}
