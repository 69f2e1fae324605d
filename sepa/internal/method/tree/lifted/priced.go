package lifted

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/prices"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// A priced node keeps a cut for each of the root's terms in its contacts, and its children start from those.

// pace is how a node's prices move: at a rate that falls geometrically over its sweeps.
type pace struct {
	sweeps      int
	first, last float64
}

// These were tuned on siting models with 2,000 to 20,000 points, each in reach of about ten sites.
var (
	rootPace  = pace{sweeps: 150, first: 0.35, last: 0.003}
	childPace = pace{sweeps: 24, first: 0.07, last: 0.01}
)

const (
	pointEase     = 0.7 // the length of the point's step at the rate 1. It grows as the root of the rate falls.
	sweepsPerLook = 8   // at whether a node may yet be closed
	evenSweeps    = 450 // more for a root of terms with equal sizes, whose sweeps cost a quarter and gain less
	hope          = 2   // times the pace since the last look, with which a node must still stay open to be split early
	leastSweeps   = 24  // of a task, for which loading the cuts pays
)

func (p pace) rateAt(sweep int) float64 {
	return p.first * math.Pow(p.last/p.first, float64(sweep)/float64(p.sweeps))
}

// Outlook is what to expect of a priced root.
type Outlook struct {
	Work float64
	// SparseShare is the share of that work that goes to sparse terms, since only they gain much. Such a term
	// has a cheap hull and at most half of the free variables, and the root's point takes few of its steps.
	SparseShare float64
}

// OutlookAt takes a bounded root.
func (p *Relaxation) OutlookAt(root *dfs.Node) Outlook {
	const perEntry, perLongEntry, fewSteps = 4, 12, 6
	f := &p.root
	freeVariables := float64(f.countFree())
	var work, sparse float64
	for _, t := range f.terms {
		var steps, taken float64
		for _, slot := range f.slot[t.from:t.to] {
			steps += f.upper[slot/2] - f.lower[slot/2]
			taken += f.stepsTo(slot, root.X[slot/2])
		}
		entries := float64(t.to - t.from)
		hasAmount := slices.ContainsFunc(f.slot[t.from:t.to], func(slot int32) bool { return p.isContinuous(slot / 2) })
		if hasAmount || !prices.HasCheapHull(f.size[t.from:t.to], steps) || !p.settings.Families.Has(schedule.Hull) {
			work += perLongEntry * entries
			continue
		}
		work += perEntry * entries
		if taken <= fewSteps && entries <= freeVariables/2 {
			sparse += perEntry * entries
		}
	}
	return Outlook{Work: float64(rootPace.sweeps) * work, SparseShare: sparse / max(1, work)}
}

// CanPrice reports that priced nodes may have better bounds than the others.
func (p *Relaxation) CanPrice() bool {
	return p.settings.IsLifted && !p.hasGreedy && len(p.root.terms) > 0
}

// PricedRoot is a priced node on a box, with another node's point and multipliers. From then on the root's frame stays as it is.
func (p *Relaxation) PricedRoot(box, start *dfs.Node) *dfs.Node {
	p.isPriced = true
	for k := range p.root.terms {
		p.root.terms[k].inRoot = int32(k)
	}
	for slot := range int32(2 * p.nonlinear) {
		p.isContinuousSlot = append(p.isContinuousSlot, p.isContinuous(slot/2))
	}
	p.rootPace = rootPace
	p.rootPace.sweeps += int(evenSweeps * p.evenShare())
	return &dfs.Node{
		Lower: box.Lower, Upper: box.Upper, X: slices.Clone(start.X), Multipliers: slices.Clone(start.Multipliers),
		Contacts: slices.Repeat([]float64{math.NaN()}, len(p.root.slot)+len(p.root.terms)), Bound: math.Inf(1),
	}
}

// evenShare is that of the entries which are in terms with equal sizes.
func (p *Relaxation) evenShare() float64 {
	even := 0
	for _, t := range p.root.terms {
		if sizes := p.root.size[t.from:t.to]; prices.IsEven(sizes) {
			even += len(sizes)
		}
	}
	return float64(even) / float64(len(p.root.size))
}

func isPriced(n *dfs.Node) bool { return len(n.Contacts) > 0 }

// pricedTerms are the terms of a node's frame, with their cuts.
type pricedTerms struct {
	cutSet         prices.CutSet
	shares         []linear.Form // by sum: its weight of each term
	change         boxChange     // since the root
	ahead          []float64     // by slot
	lastSteps      []float64
	scale, weights []float64
}

// load takes the node's cuts, and returns its work.
func (t *pricedTerms) load(p *Relaxation, f *frame, n *dfs.Node, steps []float64) (work int) {
	t.change.measure(p.root.nonlinear, p.root.lower, p.root.upper, f.lower, f.upper)
	slots := len(steps)
	t.cutSet.Begin(prices.Box{Moved: t.change.moved[:slots], Widths: t.change.widths[:slots], IsContinuous: p.isContinuousSlot}, p.settings.Families)
	for _, own := range f.terms {
		whole := p.root.terms[own.inRoot]
		t.cutSet.Add(prices.Term{
			Curve: prices.Curve{Shape: &p.shapes[own.shape], Turn: own.turn}, Start: own.start,
			Slots: p.root.slot[whole.from:whole.to], Sizes: p.root.size[whole.from:whole.to],
			Stored: n.Contacts[whole.from+own.inRoot : whole.to+own.inRoot+1],
		}, steps)
	}
	t.shares = p.sharesOf(f.terms, t.shares)
	t.measureScales(p, f, n)
	return 4 * t.cutSet.Entries()
}

// measureScales lets a variable move the less easily, the more strongly its prices answer.
func (t *pricedTerms) measureScales(p *Relaxation, f *frame, n *dfs.Node) {
	const leastShare = 0.01 // of its scale in gradient steps
	t.weights = p.weighWeightings(t.weights, n.Multipliers)
	t.scale = append(t.scale[:0], p.scale...)
	floats.Scale(leastShare, t.scale[:p.nonlinear])
	for k, own := range f.terms {
		t.cutSet.AddStiffness(k, own.weight*t.weights[own.weighting], t.scale)
	}
}

// relaxByPrices takes turns between a sweep of the prices and a step of the point. It returns false if the node is closed.
// If the task ends first, the node keeps the number of its steps.
func (w *worker) relaxByPrices(tiles *tiling, n *dfs.Node) (isOpen bool) {
	w.moveAllIntoBox(n)
	w.cutter.countSteps(tiles, n.X)
	w.work += w.priced.load(w.problem, tiles.layout.frame, n, w.cutter.steps)
	pace := childPace
	if n.Depth == 0 {
		pace = w.problem.rootPace
	}
	first, rate, lookedAt := n.Steps, 0.0, math.Inf(1)
	for n.Steps < pace.sweeps {
		w.sweep(tiles, n, rate)
		if !w.tighten(n) {
			return false
		}
		n.Steps++
		if n.Depth > 0 && n.Steps%sweepsPerLook == 0 {
			looksLeft := float64(pace.sweeps-n.Steps) / sweepsPerLook
			if n.Bound-hope*looksLeft*(lookedAt-n.Bound) > w.task.Cutoff {
				break
			}
			lookedAt = n.Bound
		}
		isSpent := n.Depth == 0 && n.Steps-first >= leastSweeps && w.Work() > w.task.Budget
		if n.Steps < pace.sweeps && (isSpent || w.task.IsStopped(w.Work())) {
			w.priced.cutSet.Store()
			return true
		}
		rate = pace.rateAt(n.Steps)
		w.work += w.mover.projector.step(n, w.cut, w.priced.scale, pointEase/math.Sqrt(rate))
		w.moveIntoBox(n, tiles.layout.frame.unfixed)
	}
	w.priced.cutSet.Store()
	n.Steps = 0
	return true
}

// sweep moves the prices towards the node's point, and sums the terms' cuts.
func (w *worker) sweep(tiles *tiling, n *dfs.Node, rate float64) {
	priced, c := &w.priced, &w.cutter
	priced.lastSteps = append(priced.lastSteps[:0], c.steps...)
	c.countSteps(tiles, n.X)
	priced.ahead = vector.Resized(priced.ahead, len(c.steps))
	for slot, steps := range c.steps {
		priced.ahead[slot] = 2*steps - priced.lastSteps[slot]
	}
	w.work += priced.cutSet.Sweep(prices.Move{Steps: c.steps, Ahead: priced.ahead, Rate: rate}, max(1, w.task.Threads))
	w.work += priced.cutSet.Entries() / 4
	c.assemble(tiles, n.X, w.cut, func(s int) (total partial) {
		shares := &priced.shares[s]
		for e, k := range shares.Index {
			constant, magnitude := priced.cutSet.AddCut(k, shares.Coefs[e], c.coefs)
			total.constant += constant
			total.magnitude += magnitude
		}
		return total
	})
}
