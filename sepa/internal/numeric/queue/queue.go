// Package queue holds the open nodes of a best-first search that maximises.
package queue

import (
	"container/heap"
	"math"
	"slices"
	"sort"
)

// Queue gives out the node with the highest bound, and of several such the newest. The zero value is empty.
type Queue[Node any] struct {
	entries entries[Node]
	pushes  int
}

// Len counts the nodes.
func (q *Queue[Node]) Len() int { return len(q.entries) }

// Bound is the highest of all nodes, or -Inf if there is none.
func (q *Queue[Node]) Bound() float64 {
	if len(q.entries) == 0 {
		return math.Inf(-1)
	}
	return q.entries[0].bound
}

// Push adds a node.
func (q *Queue[Node]) Push(node Node, bound float64) {
	q.pushes++
	heap.Push(&q.entries, entry[Node]{node, bound, q.pushes})
}

// Pop removes the best node. The queue must not be empty.
func (q *Queue[Node]) Pop() Node { return heap.Pop(&q.entries).(entry[Node]).node }

// PopWorst removes that many nodes with the lowest bounds, and returns the best of them first.
func (q *Queue[Node]) PopWorst(count int) []Node {
	sort.Sort(q.entries) // which leaves a valid heap
	kept := len(q.entries) - count
	worst := q.entries[kept:].nodes()
	q.entries = slices.Delete(q.entries, kept, len(q.entries))
	return worst
}

// Prune drops the nodes whose bounds do not exceed the cutoff.
func (q *Queue[Node]) Prune(cutoff float64) {
	before := len(q.entries)
	q.entries = slices.DeleteFunc(q.entries, func(e entry[Node]) bool { return e.bound <= cutoff })
	if len(q.entries) < before {
		heap.Init(&q.entries)
	}
}

// Nodes lists them all. The best comes first.
func (q *Queue[Node]) Nodes() []Node { return q.entries.nodes() }

type entry[Node any] struct {
	node   Node
	bound  float64
	number int // of its push
}

// entries implements [heap.Interface].
type entries[Node any] []entry[Node]

func (e entries[Node]) Len() int      { return len(e) }
func (e entries[Node]) Swap(i, j int) { e[i], e[j] = e[j], e[i] }

func (e entries[Node]) Less(i, j int) bool {
	return e[i].bound > e[j].bound || e[i].bound == e[j].bound && e[i].number > e[j].number
}

func (e *entries[Node]) Push(added any) { *e = append(*e, added.(entry[Node])) }

func (e *entries[Node]) Pop() any {
	last := len(*e) - 1
	removed := (*e)[last]
	*e = slices.Delete(*e, last, last+1)
	return removed
}

func (e entries[Node]) nodes() []Node {
	nodes := make([]Node, len(e))
	for i := range e {
		nodes[i] = e[i].node
	}
	return nodes
}
