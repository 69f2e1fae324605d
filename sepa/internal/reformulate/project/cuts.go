package project

import (
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Cuts returns forms that are at least zero at every solution: one for each choice that x credits with
// too much, by more than a share of its range. At an integer point they are tight.
//
// For any threshold t >= 0, the k largest open sizes add up to at most k t + sum (a_j - t)^+ x_j. That is
// the argument of an ordinary term, which has the ordinary cuts.
func (p *Projection) Cuts(x []float64, share float64) (found []linear.Form) {
	s := separator{coefs: make([]float64, p.Columns()), lifted: lifting.Separator{Rule: lifting.Rule{Seeds: 2, Moves: 4}}}
	s.point.Reset(p.Box, x)
	for i := range p.choices {
		c := &p.choices[i]
		s.least = x[c.w] - max(share*(p.Upper[c.w]-p.Lower[c.w]), tolerance.Slack(tolerance.RoundOff, x[c.w]))
		s.isFound = false
		for _, threshold := range c.thresholds(x) {
			s.try(c, threshold)
		}
		if s.isFound {
			s.best.Add(c.w, -1)
			found = append(found, s.best)
		}
	}
	return found
}

// thresholds are the sizes at which x opens the last unit of the limit. With a limit of one, the least is best.
func (c *choice) thresholds(x []float64) (sizes []float64) {
	left := float64(c.limit)
	for _, o := range c.options {
		openness := o.openness(x)
		left -= openness
		if left < tolerance.Fractional {
			return append(sizes, o.size)
		} else if openness > tolerance.Fractional && left < 1 && c.limit > 1 {
			sizes = append(sizes, o.size)
		}
	}
	return append(sizes, 0)
}

// separator keeps the cut that is lowest at a point.
type separator struct {
	point   lifting.Point
	tangent lifting.LiftedTangent
	lifted  lifting.Separator
	scratch linear.Scratch
	coefs   []float64

	best    linear.Form
	least   float64
	isFound bool
}

func (s *separator) try(c *choice, threshold float64) {
	form := linear.Form{Constant: c.offset + c.turn*float64(c.limit)*threshold}
	for k := 0; k < len(c.options) && c.options[k].size > threshold; k++ {
		if o := c.options[k]; o.control < 0 {
			form.Constant += c.turn * (o.size - threshold)
		} else {
			form.Add(o.control, c.turn*(o.size-threshold))
		}
	}
	s.scratch.Merge(&form) // options may share a control
	term := lifting.NewTerm(c.f, form.Constant, form.Index, form.Coefs)
	offer := func(rhs float64, write func(coefs []float64) (float64, bool)) {
		if !(rhs < s.least) {
			return
		}
		if constant, ok := write(s.coefs); ok {
			s.best = linear.Form{Index: slices.Clip(term.Index), Coefs: slices.Clone(s.coefs[:len(term.Index)]), Constant: constant}
			s.least = rhs
			s.isFound = true
		}
	}
	offer(s.tangent.Search(&term, &s.point), s.tangent.Cut)
	s.lifted.Load(&term, &s.point)
	offer(s.lifted.Search(lifting.Tangent), func(coefs []float64) (float64, bool) { return s.lifted.Cut(lifting.Tangent, coefs) })
	for family := lifting.SinglePhase; family < lifting.Tangent && c.limit > 1; family++ {
		offer(s.lifted.Search(family), func(coefs []float64) (float64, bool) { return s.lifted.Cut(family, coefs) })
	}
}
