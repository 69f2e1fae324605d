// Package pool keeps the best few points of a model that differ in a decision, which is an integer column of the user's.
package pool

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Point is one with its objective.
type Point struct {
	X     []float64
	Value float64
}

// Pool has them in Points, the best first.
type Pool struct {
	Points []Point

	normalised *normal.Form
	decisions  []int32
	size       int
	repeats    int // points that differed from a kept one only in integer columns that are no decisions
}

// New takes the integer columns in which points must differ. It returns nil if all are fixed, or if the normal form has removed one.
func New(whole *working.Model, normalised *normal.Form, decisions []int32, size int) *Pool {
	free := slices.DeleteFunc(slices.Clone(decisions), whole.IsFixed)
	if len(free) == 0 || slices.ContainsFunc(free, normalised.IsFixed) {
		return nil
	}
	return &Pool{normalised: normalised, decisions: free, size: size}
}

// Keep takes an evaluated point of the normal form. It returns the value that the next must exceed.
func (p *Pool) Keep(x []float64) (threshold float64) {
	point := Point{x, p.normalised.Objective(x)}
	twin := slices.IndexFunc(p.Points, func(other Point) bool { return p.AreAlike(x, other.X) })
	if twin >= 0 && p.differInHelper(x, p.Points[twin].X) {
		p.repeats++
	}
	if twin >= 0 && p.Points[twin].Value >= point.Value {
		return p.Threshold()
	}
	if twin >= 0 {
		p.Points = slices.Delete(p.Points, twin, twin+1)
	}
	at, _ := slices.BinarySearchFunc(p.Points, point, func(a, b Point) int { return cmp.Compare(b.Value, a.Value) })
	p.Points = slices.Insert(p.Points, at, point)
	p.Points = p.Points[:min(len(p.Points), p.size)]
	return p.Threshold()
}

// Threshold is -Inf until the pool is full.
func (p *Pool) Threshold() float64 {
	if len(p.Points) < p.size {
		return math.Inf(-1)
	}
	return p.Points[p.size-1].Value
}

// IsSwamped reports that the search spends its time on the same decisions with other values of helper
// columns. There may be exponentially many of those, so that one solve for each point is faster.
func (p *Pool) IsSwamped() bool {
	const repeatsPerPoint = 200
	return p.repeats > repeatsPerPoint*len(p.Points)
}

func (p *Pool) differInHelper(a, b []float64) bool {
	for column, isContinuous := range p.normalised.Continuous {
		if !isContinuous && math.Round(a[column]) != math.Round(b[column]) {
			return true
		}
	}
	return false
}

// AreAlike reports that two points agree in the decisions.
func (p *Pool) AreAlike(a, b []float64) bool {
	return !slices.ContainsFunc(p.decisions, func(column int32) bool { return math.Round(a[column]) != math.Round(b[column]) })
}
