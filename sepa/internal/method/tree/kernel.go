package tree

import "github.com/scipcc/scipcc/sepa/internal/method/tree/subtree"

// The problem is the kernel of lifted cuts.

func (p *problem) Columns() []int32 { return p.columns }

func (p *problem) Variables(x []float64) []float64 {
	values := make([]float64, len(p.columns))
	for i, column := range p.columns {
		values[i] = x[column]
	}
	return values
}

func (p *problem) NewWorker() func(*subtree.Task) { return newWorker(p).run }

func (p *problem) Entries() int { return len(p.root.slot) }

// TaskWork allows for laying out the root's frame, which each task does first.
func (p *problem) TaskWork() int { return 5 * p.Entries() }

func (p *problem) ValueOf(variable int, lower, upper []float64) (float64, bool) {
	return lower[variable], lower[variable] == upper[variable] && !p.isContinuous[variable]
}

func (p *problem) Adapt(open []*subtree.Node, done int, stopped func() bool) int {
	work := p.narrowRoot(open)
	if done == 0 && p.floors() > 0 && !stopped() {
		p.measureCurvature(open[len(open)-1].Multipliers)
	}
	return work
}

// narrowRoot drops the variables that no open node needs from the frame that all tasks start with. It returns its work.
func (p *problem) narrowRoot(open []*subtree.Node) int {
	isCheap := len(open)*len(p.columns) <= len(p.root.slot)
	if p.isSmooth || !isCheap {
		return 0
	}
	c := compiler{problem: p}
	if box := subtree.Enclosure(open); p.root.isWiderThan(box, muchNarrower) {
		c.compile(&p.root, &p.root, box.Lower, box.Upper, true)
	}
	return c.work
}
