// Package pool keeps the best few points of a model that differ in an integer column.
package pool

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Point is one with its objective.
type Point struct {
	X     []float64
	Value float64
}

// Pool has them in Points, the best first.
type Pool struct {
	Points []Point

	folded   *model.Model
	integers []int32
	size     int
}

// New returns nil if folding the model has removed an integer column, by which points might differ.
func New(whole, folded *model.Model, size int) *Pool {
	p := &Pool{folded: folded, size: size}
	for column := range whole.GivenColumns() {
		if whole.Continuous[column] || whole.IsFixed(column) {
			continue
		}
		if folded.IsFixed(column) {
			return nil
		}
		p.integers = append(p.integers, column)
	}
	return p
}

// Keep takes an evaluated point of the folded model. It returns the value that the next must exceed.
func (p *Pool) Keep(x []float64) (threshold float64) {
	point := Point{x, p.folded.Objective(x)}
	twin := slices.IndexFunc(p.Points, func(other Point) bool { return p.AreAlike(x, other.X) })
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

// AreAlike reports that two points agree in the integer columns.
func (p *Pool) AreAlike(a, b []float64) bool {
	return !slices.ContainsFunc(p.integers, func(column int32) bool { return math.Round(a[column]) != math.Round(b[column]) })
}
