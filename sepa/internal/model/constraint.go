package model

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Constraint is one constraint of the user's: Sum >= 0, or = 0 if Equal. Its forms are
// over its own slots: first the inputs, then the values of its terms, in order. A
// term's form may hold earlier terms. It is immutable.
type Constraint struct {
	Terms []Term
	Sum   linear.Form
	Equal bool
	Locks []Lock // one for each input
}

// NewConstraint takes ownership of the terms and the sum. It turns each term so that more
// of it helps, and scales it for an LP. box bounds the inputs in every solution.
func NewConstraint(box lifting.Box, terms []Term, sum linear.Form, equal bool) *Constraint {
	inputs := len(box.Lower)
	c := &Constraint{Terms: terms, Sum: sum, Equal: equal, Locks: make([]Lock, inputs, inputs+len(terms))}
	lower, upper := slices.Clone(box.Lower), slices.Clone(box.Upper)
	for i := range terms {
		t := &terms[i]
		t.Curve = t.Curve.Blurred(blur(t.Form, lower, upper))
		t.W = int32(inputs + i)
		least, most := t.Curve.Range(t.Form.Range(lower, upper))
		lower = append(lower, least)
		upper = append(upper, most)
	}
	locks := c.locksWithin(lower, upper)
	factors := slices.Repeat([]float64{1}, len(locks))
	isNested := make([]bool, len(locks))
	for _, t := range terms {
		for _, slot := range t.Form.Index {
			isNested[slot] = true
		}
	}
	for i := range terms {
		t := &terms[i]
		if len(terms) > 1 || len(sum.Index) > 2 {
			factors[t.W] = t.unit(lower, upper)
		}
		if isNested[t.W] { // the function around it, as in a norm, makes even its largest values matter
			factors[t.W] *= min(1, ScaleIntoRange(factors[t.W]*lower[t.W], factors[t.W]*upper[t.W]))
		}
		if locks[t.W] == Up {
			factors[t.W] *= -1
		}
		t.Curve = t.Curve.Scaled(factors[t.W])
		t.Equal = equal || locks[t.W] == Both
	}
	c.eachForm(func(form linear.Form) {
		for k, slot := range form.Index {
			form.Coefs[k] /= factors[slot]
		}
	})
	for input, lock := range locks[:inputs] {
		c.Locks[input] = lock
		if equal {
			c.Locks[input] = Both
		}
	}
	return c
}

// Unbounded is the box of inputs whose bounds may still change.
func Unbounded(inputs int) lifting.Box {
	return lifting.Box{Lower: slices.Repeat([]float64{math.Inf(-1)}, inputs), Upper: slices.Repeat([]float64{math.Inf(1)}, inputs)}
}

// Inputs counts the slots that are variables.
func (c *Constraint) Inputs() int { return len(c.Locks) }

func (c *Constraint) eachForm(visit func(linear.Form)) {
	for _, t := range c.Terms {
		visit(t.Form)
	}
	visit(c.Sum)
}

// Row is the sum with its sides.
func (c *Constraint) Row() linear.Row {
	if c.Equal {
		return linear.NewRow(0, c.Sum, 0)
	}
	return linear.NewRow(0, c.Sum, math.Inf(1))
}

// IsDirect reports whether the constraint only bounds one variable by a concave term. The
// LP then needs no variable for the term.
func (c *Constraint) IsDirect() bool {
	return len(c.Terms) == 1 && len(c.Sum.Index) <= 2 && c.Terms[0].Curve.IsConcave() && slices.Contains(c.Sum.Index, c.Terms[0].W)
}

// locksWithin passes the lock of Sum >= 0 down to every slot.
func (c *Constraint) locksWithin(lower, upper []float64) []Lock {
	locks := make([]Lock, len(lower))
	pass := func(form linear.Form, lock Lock) {
		for k, slot := range form.Index {
			locks[slot] |= lock.Through(form.Coefs[k])
		}
	}
	pass(c.Sum, Down)
	for _, t := range slices.Backward(c.Terms) {
		lo, hi := t.Form.Range(lower, upper)
		pass(t.Form, t.LockOnForm(locks[t.W], lo, hi))
	}
	return locks
}

// LockOnForm passes a lock on the term's value to its form, which ranges over [lo, hi], and adds those of its domain.
func (t *Term) LockOnForm(onValue Lock, lo, hi float64) (lock Lock) {
	rises, falls := t.Curve.Runs(lo, hi)
	if rises {
		lock |= onValue
	}
	if falls {
		lock |= onValue.Through(-1)
	}
	if t.Curve.Lo > lo || t.Curve.Lo == lo && linear.Finite(lo) && math.IsInf(t.Curve.Value(lo), -1) {
		lock |= Down
	}
	if t.Curve.Hi < hi || t.Curve.Hi == hi && linear.Finite(hi) && math.IsInf(t.Curve.Value(hi), -1) {
		lock |= Up
	}
	return lock
}

// blur is the round-off in a form where its summands cancel, as they do at the edge of a root's domain.
func blur(form linear.Form, lower, upper []float64) float64 {
	positive, negative := max(0, form.Constant), max(0, -form.Constant)
	for k, slot := range form.Index {
		const far = 1e3 // stands in for a missing bound
		a := form.Coefs[k] * max(lower[slot], min(-far, upper[slot]))
		b := form.Coefs[k] * min(upper[slot], max(far, lower[slot]))
		positive += max(0, a, b)
		negative += max(0, -a, -b)
	}
	return tolerance.Evaluation * min(positive, negative)
}

// unit is the power of two that brings a term's changes to where an LP sees them: up if
// all of them are small, and down if even its last step before the top is huge.
func (t *Term) unit(lower, upper []float64) float64 {
	const huge, largest = 1e4, 1e4 // a term that is all but fixed has a spread of round-off, and must not grow by that
	lo, hi := t.Curve.Clip(t.Form.Range(lower, upper))
	if spread := upper[t.W] - lower[t.W]; 0 < spread && spread < 1 {
		return math.Exp2(min(60, math.Ceil(-math.Log2(max(spread, math.Abs(upper[t.W])/largest)))))
	}
	step := (hi - lo) / float64(1+4*len(t.Form.Index))
	flattest := min(math.Abs(t.Curve.Value(lo+step)-t.Curve.Value(lo)), math.Abs(t.Curve.Value(hi)-t.Curve.Value(hi-step)))
	if rises, falls := t.Curve.Runs(lo, hi); rises && falls {
		flattest /= float64(1 + 16*len(t.Form.Index)*len(t.Form.Index))
	}
	if flattest > huge && linear.Finite(flattest) {
		return math.Exp2(-math.Floor(math.Log2(flattest / huge)))
	}
	return 1
}

// ScaleIntoRange is the power of two that brings the finite ends of an interval to where an LP works well. It is 1 if they are there.
func ScaleIntoRange(lo, hi float64) float64 {
	const smallest, largest, target = 0.001, 1e6, 1 << 13
	size := 0.0
	for _, end := range [2]float64{lo, hi} {
		if linear.Finite(end) {
			size = max(size, math.Abs(end))
		}
	}
	switch {
	case size > largest:
		return math.Exp2(math.Floor(math.Log2(target / size)))
	case 0 < size && size < smallest && linear.Finite(hi-lo):
		return math.Exp2(min(60, math.Ceil(-math.Log2(size))))
	}
	return 1
}

// Residual is how a point stands to a constraint.
type Residual struct {
	Slack     float64 // the value of the sum; -Inf where a term has none
	Magnitude float64
	IsOutside bool // some argument is past the end of its interval, if only by round-off
	equal     bool
}

// Residual evaluates the constraint. slots holds the inputs, and has room for the terms.
func (c *Constraint) Residual(slots []float64) Residual {
	isOutside := false
	for _, t := range c.Terms {
		z := t.Form.At(slots)
		slots[t.W] = t.Curve.Value(z)
		if !linear.Finite(slots[t.W]) {
			return Residual{Slack: math.Inf(-1)}
		}
		isOutside = isOutside || z < t.Curve.Lo || z > t.Curve.Hi
	}
	return Residual{c.Sum.At(slots), c.Sum.Magnitude(slots), isOutside, c.Equal}
}

// Violation is zero or less if the constraint holds exactly.
func (r Residual) Violation() float64 {
	if r.equal {
		return math.Abs(r.Slack)
	}
	return -r.Slack
}

// IsTight reports whether a stored solution may have this residual, under the solver's tolerance feastol.
func (r Residual) IsTight(feastol float64) bool {
	const small = 0.001 // below this magnitude the tolerance is absolute
	allowed := min(tolerance.Tight*max(small, r.Magnitude), feastol/10)
	if r.equal {
		return r.Violation() <= allowed+tolerance.Margin(r.Magnitude)/50
	}
	return r.Violation() <= allowed-tolerance.Margin(r.Magnitude)/2
}

// Compact renumbers the columns below limit that the forms hold as inputs, in order of
// appearance, and the column limit+i as the i-th term. It returns the inputs' columns.
// slots is scratch, all zero and as long as limit.
func Compact(terms []Term, sum linear.Form, slots []int32) (columns []int32) {
	c, limit := Constraint{Terms: terms, Sum: sum}, int32(len(slots))
	c.eachForm(func(form linear.Form) {
		for _, column := range form.Index {
			if column < limit && slots[column] == 0 {
				columns = append(columns, column)
				slots[column] = int32(len(columns))
			}
		}
	})
	c.eachForm(func(form linear.Form) {
		for k, column := range form.Index {
			form.Index[k] = column - limit + int32(len(columns))
			if column < limit {
				form.Index[k] = slots[column] - 1
			}
		}
	})
	for _, column := range columns {
		slots[column] = 0
	}
	return columns
}

// Restricted is the part of a box that the columns have.
func Restricted(box lifting.Box, columns []int32) lifting.Box {
	part := lifting.Box{Lower: make([]float64, len(columns)), Upper: make([]float64, len(columns))}
	for i, column := range columns {
		part.Lower[i], part.Upper[i] = box.Lower[column], box.Upper[column]
	}
	return part
}

// WithoutConstant splits a function into its constant and the rest. Only the rest can have a fast kernel, as 1 - exp(-z) has none and -exp(-z) has.
func WithoutConstant(f *curve.Expr) (rest *curve.Expr, constant float64) {
	operation := f.Operation()
	if operation.Name != "sum" || len(operation.Operands) != 1 {
		return f, 0
	}
	return curve.Scale(f, 1, -operation.Value), operation.Value
}
