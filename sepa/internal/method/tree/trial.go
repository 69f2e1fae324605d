package tree

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/lifted"
	"github.com/scipcc/scipcc/sepa/internal/numeric/queue"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Prices on the terms' hulls give far better bounds than gradient steps where the terms are sparse, but a node costs ten to a hundred
// times as much. So a tree that is far from a proof sets its nodes aside, bounds its root by prices, and goes on with the better of the two.

// trial is the state of that comparison.
type trial struct {
	isOn, isOver bool

	// The tree as it stood when the trial began.
	open        queue.Queue[*dfs.Node]
	root        *dfs.Node
	cuts        schedule.CutCounts
	rest        estimate
	nodes, work int
}

// isPriced reports whether the open nodes are bounded by prices on the terms' hulls.
func (t *tree) isPriced() bool { return t.trial.isOn || t.hasKeptPrices }

// priceable is the relaxation if the tree may have priced nodes, and else nil.
func (t *tree) priceable() *lifted.Relaxation {
	relaxation, isLifted := t.relaxation.(*lifted.Relaxation)
	if !isLifted || !relaxation.CanPrice() || t.settings.prices == never {
		return nil
	}
	return relaxation
}

// considerPrices begins the trial once a priced root would cost little beside the work that is left.
func (t *tree) considerPrices(rest estimate) {
	const leastRatio = 10 // of the work that is left to that of the priced root
	relaxation := t.priceable()
	isReady := t.root != nil && t.open.Len() > 0 && !t.isListing
	if relaxation == nil || !isReady || t.isPriced() || t.trial.isOver {
		return
	}
	if t.outlook.Work == 0 {
		t.outlook = relaxation.OutlookAt(t.root)
	}
	if !math.IsInf(t.value, -1) && float64(t.work) >= waitBeforeTrial(t.outlook) && rest.work >= leastRatio*t.outlook.Work {
		t.beginTrial(rest)
	}
}

func (t *tree) beginTrial(rest estimate) {
	t.trial = trial{isOn: true, open: t.open, root: t.root, cuts: t.cuts, rest: rest, nodes: t.nodes, work: t.work}
	t.open, t.root = queue.Queue[*dfs.Node]{}, nil
	t.push(t.priceable().PricedRoot(dfs.Enclosure(t.trial.open.Nodes()), t.trial.root))
}

// waitBeforeTrial is the work that the tree does first. Terms that are not sparse gain less from prices. Small models are
// mostly proven without them, and the first estimates would not say so.
func waitBeforeTrial(outlook lifted.Outlook) float64 {
	const sparseWait, denseWait = 0.05, 5 // relative to the priced root's work
	const small = 4e6
	if outlook.Work < small {
		return denseWait * small
	}
	denseShare := 1 - outlook.SparseShare
	return outlook.Work * (sparseWait + denseWait*denseShare*denseShare)
}

// judgeTrial keeps the priced root if its tree should take less work than the one set aside, given that both grow alike with the gap.
func (t *tree) judgeTrial() {
	const rootsWorth = 2 // the work of a priced tree for each node that the rate foretells, in priced roots
	if !t.trial.isOn || t.root == nil && t.open.Len() > 0 {
		return
	}
	aside := t.trial
	t.trial = trial{isOver: true}
	if t.open.Len() == 0 {
		return
	}
	gap := t.root.Bound - t.model.Cutoff(t.value)
	pricedWork := rootsWorth * float64(t.work-aside.work) * math.Exp(aside.rest.rate*gap)
	t.hasKeptPrices = t.root.Bound < aside.open.Bound() && pricedWork < aside.rest.work
	if t.hasKeptPrices {
		t.nodesAtRoot, t.workAtRoot = aside.nodes, aside.work
		t.pseudocosts = dfs.Pseudocosts{}
		return
	}
	t.ceiling = min(t.ceiling, t.root.Bound)
	t.open = aside.open
	t.root = aside.root
	t.cuts = aside.cuts
	t.workAtRoot += t.work - aside.work
	t.open.Prune(t.model.Cutoff(t.value))
}
