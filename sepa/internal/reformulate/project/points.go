package project

import (
	"iter"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// openness is how far an option is open at x.
func (o option) openness(x []float64) float64 {
	if o.control < 0 {
		return 1
	}
	return x[o.control]
}

// taken yields the options that an integer point chooses.
func (c *choice) taken(x []float64) iter.Seq[option] {
	return func(yield func(option) bool) {
		for k, left := 0, c.limit; k < len(c.options) && left > 0; k++ {
			if c.options[k].openness(x) > 0.5 {
				left--
				if !yield(c.options[k]) {
					return
				}
			}
		}
	}
}

func (c *choice) worth(x []float64) float64 {
	total := 0.0
	for o := range c.taken(x) {
		total += o.size
	}
	return c.f.Value(c.offset + c.turn*total)
}

// Holds reports whether no choice is credited with more than it is worth at an integer point.
func (p *Projection) Holds(x []float64) bool {
	return !slices.ContainsFunc(p.choices, func(c choice) bool { return x[c.w] > c.worth(x)+tolerance.Slack(tolerance.Tight, x[c.w]) })
}

// Round makes x an integer point with the true values of its choices and terms, and returns the objective.
func (p *Projection) Round(x []float64) float64 {
	for column, isContinuous := range p.Continuous {
		if !isContinuous {
			x[column] = math.Round(x[column])
		}
	}
	for _, c := range p.choices {
		x[c.w] = c.worth(x)
	}
	return p.Evaluate(x)
}

// Locks says which columns the choices hold from falling, and which from rising.
func (p *Projection) Locks() (locks []model.Lock) {
	locks = make([]model.Lock, p.Columns())
	for _, c := range p.choices {
		locks[c.w] = model.Up
		for _, o := range c.options {
			if o.control >= 0 {
				locks[o.control] = model.Down
			}
		}
	}
	return locks
}

// postsolve is the source's point for an integer one of the projection.
func (p *Projection) postsolve(x []float64) []float64 {
	original := make([]float64, p.source.Columns())
	for column, source := range p.columns {
		original[source] += x[column]
	}
	for _, c := range p.choices {
		for o := range c.taken(x) {
			original[o.private] = 1
		}
	}
	return original
}

// crush is the projection's point for one of the source, and is worth no less. It is nil if a term has no value there.
func (p *Projection) crush(source []float64) []float64 {
	x, left := make([]float64, p.Columns()), slices.Clone(source)
	for column, original := range p.columns {
		x[column] = max(p.Lower[column], min(p.Upper[column], left[original]))
		left[original] -= x[column]
	}
	if !linear.Finite(p.Round(x)) {
		return nil
	}
	return x
}
