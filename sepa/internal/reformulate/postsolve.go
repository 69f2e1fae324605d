package reformulate

import (
	"math"
	"slices"
)

// Step relates a new model to the old one that it was made from. A map that is nil changes nothing.
type Step struct {
	// Point turns a point of the new model into one of the old. It may overwrite its argument.
	Point func(x []float64) []float64
	// Crush goes the other way. It returns nil for a point that has no counterpart.
	Crush func(x []float64) []float64
	// Column is the old column that a new one is, if it is any. Only a step that renumbers the columns needs it.
	Column func(column int32) (old int32, isKept bool)
	// Bound turns a bound on the new objective into one on the old.
	Bound func(bound float64) float64
	// Cutoff is the inverse of Bound. A step that has none cannot pass an incumbent's value on.
	Cutoff func(value float64) float64
}

// Postsolve is a stack of steps, in the order in which they were made.
type Postsolve []Step

// Point undoes all steps on a copy of x.
func (p Postsolve) Point(x []float64) []float64 {
	x = slices.Clone(x)
	for _, step := range slices.Backward(p) {
		if step.Point != nil {
			x = step.Point(x)
		}
	}
	return x
}

// Crush takes a point of the first model into the last. It passes nil on.
func (p Postsolve) Crush(x []float64) []float64 {
	for _, step := range p {
		if step.Crush != nil && x != nil {
			x = step.Crush(x)
		}
	}
	return x
}

// Column follows a column of the last model back to the first.
func (p Postsolve) Column(column int32) (old int32, isKept bool) {
	for _, step := range slices.Backward(p) {
		if step.Column == nil {
			continue
		}
		if column, isKept = step.Column(column); !isKept {
			return -1, false
		}
	}
	return column, true
}

// Bound takes a bound on the last model's objective back to the first.
func (p Postsolve) Bound(bound float64) float64 {
	for _, step := range slices.Backward(p) {
		if step.Bound != nil {
			bound = step.Bound(bound)
		}
	}
	return bound
}

// Cutoff takes a value of the first model's objective into the last. It is -Inf, which cuts nothing off, if some step cannot.
func (p Postsolve) Cutoff(value float64) float64 {
	for _, step := range p {
		switch {
		case step.Cutoff != nil:
			value = step.Cutoff(value)
		case step.Bound != nil:
			return math.Inf(-1)
		}
	}
	return value
}

// Fill is the step of a reformulation that keeps the numbers of the columns, and has removed some. fill gives those their values.
func Fill(fill func(x []float64)) Step {
	return Step{Point: func(x []float64) []float64 {
		fill(x)
		return x
	}}
}

// Renumber is the step to a model of that many columns. newColumns has the new number of each old column,
// or -1. A column without a counterpart gets NaN.
func Renumber(newColumns []int32, columns int) Step {
	oldColumns := slices.Repeat([]int32{-1}, columns)
	for old, column := range newColumns {
		if column >= 0 {
			oldColumns[column] = int32(old)
		}
	}
	return Step{
		Point: func(x []float64) []float64 { return gather(x, newColumns) },
		Crush: func(x []float64) []float64 { return gather(x, oldColumns) },
		Column: func(column int32) (int32, bool) {
			if int(column) >= columns {
				return -1, false
			}
			return oldColumns[column], oldColumns[column] >= 0
		},
	}
}

func gather(x []float64, columns []int32) []float64 {
	values := make([]float64, len(columns))
	for i, column := range columns {
		values[i] = math.NaN()
		if column >= 0 {
			values[i] = x[column]
		}
	}
	return values
}

// Rescale is the step after which the old objective is scale * new + shift, for a positive scale.
func Rescale(scale, shift float64) Step {
	return Step{
		Bound:  func(bound float64) float64 { return scale*bound + shift },
		Cutoff: func(value float64) float64 { return (value - shift) / scale },
	}
}
