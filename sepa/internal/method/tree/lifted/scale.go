package lifted

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"gonum.org/v1/gonum/floats"
)

// guessMultipliers takes the term rows to be slack if the objective has terms, and else to be worth as much as it.
func (p *Relaxation) guessMultipliers() []float64 {
	multipliers := make([]float64, p.termRows())
	if p.termRows() == 0 || slices.ContainsFunc(p.root.terms, func(t term) bool { return p.weightings[t.weighting].Index[0] == 0 }) {
		return multipliers
	}
	worth := cmp.Or(floats.Norm(p.root.profit, 2), 1)
	for k, row := range p.cutAtRest().rows[:p.termRows()] {
		multipliers[k] = -worth / cmp.Or(floats.Norm(row.Coefs, 2), 1) / float64(p.termRows())
	}
	return multipliers
}

func (p *Relaxation) tiledRoot() *tiling {
	t := &tiling{}
	(&tiler{problem: p}).lay(&p.root, &layout{}, t)
	return t
}

func (p *Relaxation) cutAtRest() *cut {
	x := make([]float64, len(p.columns))
	for i := range x {
		x[i] = linear.Clamp(0, p.root.lower[i], p.root.upper[i])
	}
	c := p.newCut()
	(&cutter{problem: p}).cutAt(p.tiledRoot(), x, c)
	return c
}

// measureCurvature looks at how much each variable's gain in the Lagrangian falls over its first step from rest.
func (p *Relaxation) measureCurvature(multipliers []float64) {
	const leastShare = 0.1 // of the mean
	p.scale = make([]float64, p.moving)
	weights := p.weighWeightings(nil, multipliers)
	for _, t := range p.root.terms {
		p.checkpoint.Pass(10 * int(t.to-t.from))
		if weights[t.weighting] > 0 {
			p.addCurvature(t, weights[t.weighting])
		}
	}
	least := leastShare * floats.Sum(p.scale) / float64(max(1, p.nonlinear))
	for i := range p.scale {
		p.scale[i] = cmp.Or(p.scale[i]+least, 1)
	}
	if p.moving > p.nonlinear {
		p.loosenLinearVariables()
	}
}

func (p *Relaxation) addCurvature(t term, weight float64) {
	const stepsInRange = 8 // of a continuous variable
	f, s := &p.root, &p.shapes[t.shape]
	z := t.start
	for k := t.from; k < t.to; k++ {
		i := f.slot[k] / 2
		z += f.size[k] * f.stepsTo(f.slot[k], linear.Clamp(0, f.lower[i], f.upper[i]))
	}
	_, before := s.At(t.turn * z)
	for k := t.from; k < t.to; k++ {
		i, step := f.slot[k]/2, 1.0
		if p.isContinuous(i) {
			step = (f.upper[i] - f.lower[i]) / stepsInRange
		}
		_, after := s.At(t.turn * (z + step*f.size[k]))
		if bend := weight * t.weight * math.Abs(before-after) * f.size[k] / step; linear.Finite(bend) {
			p.scale[i] += bend
		}
	}
}

// loosenLinearVariables lets each variable outside the terms give way more easily than the nonlinear ones in any of its rows together.
func (p *Relaxation) loosenLinearVariables() {
	const ease = 4
	scales := slices.Repeat([]float64{math.Inf(1)}, p.moving)
	for _, row := range p.cutAtRest().rows {
		give := 0.0
		for k, i := range row.Index {
			if int(i) < p.nonlinear {
				give += row.Coefs[k] * row.Coefs[k] / p.scale[i]
			}
		}
		for k, i := range row.Index {
			if int(i) < p.moving && give > 0 {
				scales[i] = min(scales[i], row.Coefs[k]*row.Coefs[k]/(ease*give))
			}
		}
	}
	for i := p.nonlinear; i < p.moving; i++ {
		if scales[i] > 0 && linear.Finite(scales[i]) {
			p.scale[i] = scales[i]
		}
	}
}
