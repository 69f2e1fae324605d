// Package pricing searches the columns of one block: for the best at given prices, and for all that come near it.
//
// With a price p_j on each variable and a weight on each term, a column x is worth
//
//	sum of weight * f(a'x) over the block's terms - p'(x - anchors).
//
// The search is exact unless it runs out of steps, and even then returns a valid bound.
package pricing

import (
	"slices"
	"sync/atomic"

	"github.com/scipcc/scipcc/sepa/internal/method/branchprice/decomposition"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Pool prices all blocks, each goroutine with a pricer of its own.
type Pool struct {
	blocks  []decomposition.Block
	pricers []Pricer
	stopped func() bool
	// Steps is the work of all its searches so far.
	Steps int
}

// NewPool takes a function that any goroutine may call to learn of an inequality.
func NewPool(blocks []decomposition.Block, threads int, feastol float64, stopped func() bool) *Pool {
	return &Pool{blocks: blocks, pricers: slices.Repeat([]Pricer{{stopped: stopped, feastol: feastol}}, threads), stopped: stopped}
}

// EachBlock runs work for every block that has an open copy. It returns false if an inequality has stopped it.
func (pool *Pool) EachBlock(work func(p *Pricer, b int)) bool {
	const pollEvery = 32
	var isStopped atomic.Bool
	schedule.InParallel(len(pool.pricers), len(pool.blocks), func(thread, b int) {
		if b%pollEvery == 0 && pool.stopped() {
			isStopped.Store(true)
		}
		if !isStopped.Load() && len(pool.blocks[b].Open) > 0 {
			work(&pool.pricers[thread], b)
		}
	})
	for i := range pool.pricers {
		pool.Steps += pool.pricers[i].spent
		pool.pricers[i].spent = 0
	}
	return !isStopped.Load()
}
