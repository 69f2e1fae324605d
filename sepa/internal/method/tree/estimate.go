package tree

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// estimate is of the size of a proof. It takes a node whose bound lies g above the cutoff to have exp(rate * g) nodes
// below it, as in the model of Le Bodic and Nemhauser. It is mostly too high at first, and good to a factor of ten after a tenth of the tree.
type estimate struct {
	rate float64
	work float64 // that is left; +Inf if nothing is known
}

// estimateRest finds the rate at which the root's nodes, less those of the open ones, are the nodes done. The gaps
// are the bounds less the cutoff.
func estimateRest(rootGap float64, openGaps []float64, nodes, work int) estimate {
	const mostExponent, halvings, classes = 100, 20, 256
	if !(rootGap > 0) || !linear.Finite(rootGap) || nodes == 0 {
		return estimate{work: math.Inf(1)}
	}
	var counts [classes + 1]float64
	for _, gap := range openGaps {
		counts[int(math.Round(classes*linear.Clamp(gap/rootGap, 0, 1)))]++
	}
	nodesLeft := func(exponent float64) (left float64) {
		growth := math.Exp(exponent / classes)
		for class := classes; class >= 0; class-- {
			left = left*growth + counts[class]
		}
		return left
	}
	lo, hi := 0.0, float64(mostExponent)
	for range halvings {
		if middle := (lo + hi) / 2; math.Exp(middle)-nodesLeft(middle) < float64(nodes) {
			lo = middle
		} else {
			hi = middle
		}
	}
	if counts[classes] > 0 { // an open node is as hard as the root, and round-off alone has ended the search
		hi = mostExponent
	}
	return estimate{rate: hi / rootGap, work: nodesLeft(hi) * float64(work) / float64(nodes)}
}

// estimateRest is for the current root.
func (t *tree) estimateRest() estimate {
	if t.root == nil {
		return estimate{work: math.Inf(1)}
	}
	cutoff := t.model.Cutoff(t.value)
	gaps := make([]float64, t.open.Len())
	for i, n := range t.open.Nodes() {
		gaps[i] = n.Bound - cutoff
	}
	return estimateRest(t.root.Bound-cutoff, gaps, t.nodes-t.nodesAtRoot, t.work-t.workAtRoot)
}

// remaining is the estimate for the scheduler, or 0 if it reaches too far beyond what the tree has seen.
func (t *tree) remaining(rest estimate) float64 {
	const furthest = 32 // times the work so far
	if t.trial.isOn {   // the bound stands still while the prices settle, which is no sign of a stall
		return min(t.trial.rest.work, math.MaxFloat64)
	}
	if rest.work > furthest*float64(t.work) {
		return 0
	}
	return rest.work
}
