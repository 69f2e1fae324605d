package detect

import (
	"errors"
	"math"

	"github.com/scipcc/scipcc/sepa/curve"
)

// composite is f(inner), for an inner sum of several forms.
type composite struct {
	f     *curve.Expr
	inner sum
}

var errNested = errors.New("a function of several terms stands beside other terms; give it a constraint of its own")

func (s *sum) addComposite(c composite, scale float64) error {
	if s.outer != nil {
		return errNested
	}
	s.outer = &composite{curve.Scale(c.f, scale, 0), c.inner}
	return nil
}

// wrap applies a function to a sum that is no function of one form.
func wrap(inner sum, apply func(*curve.Expr) *curve.Expr) (composite, error) {
	switch {
	case inner.outer == nil:
		return composite{apply(curve.Line(1, 0)), inner}, nil
	case len(inner.parts)+len(inner.linear.Index) > 0:
		return composite{}, errNested
	}
	return composite{apply(curve.Scale(inner.outer.f, 1, inner.linear.Constant)), inner.outer.inner}, nil
}

// multiplyInLogarithms writes a product of factors that are never negative as the exponential of a sum.
func (w *walker[E]) multiplyInLogarithms(parts []part) (composite, error) {
	product := composite{f: curve.Exp(curve.Line(1, 0))}
	for _, p := range parts {
		lo, hi := p.form.Range(w.Lower, w.Upper)
		if !p.f.IsNonnegative(lo, hi) {
			return composite{}, errSeveralForms
		}
		factor, base, exponent := p.f.AsPower()
		if factor <= 0 || !base.IsNonnegative(lo, hi) {
			factor = 1
			base = p.f
			exponent = 1
		}
		p.f = curve.Scale(curve.Log(base), exponent, 0)
		p.floor = -vanishing / w.root
		product.inner.linear.Constant += math.Log(factor)
		product.inner.parts = append(product.inner.parts, p)
	}
	return product, nil
}

// ErrNoValue is the reason for an expression that no point within the bounds gives a value. A constraint on it cannot hold.
var ErrNoValue = errors.New("the bounds fix the argument of a logarithm or a root below zero")

// ErrUndefined is the reason for a constant that has no value, such as log(-1).
var ErrUndefined = errors.New("a constant in it is undefined, such as the logarithm or a root of a negative number")

// zeroPower recognises 0^x, which the reader of .nl files writes as exp(log(0) * x), and returns its exponent's node.
func (w *walker[E]) zeroPower(exponential Node[E], depth int) (exponent Node[E], ok bool) {
	product, err := w.child(exponential, 0, depth)
	if err != nil || product.Operator != "prod" || len(product.Children) != 2 || product.Value <= 0 {
		return exponent, false
	}
	for i := range 2 {
		if product.Indices[i] >= 0 {
			continue
		}
		if log := w.Read(product.Children[i]); log.Operator == "log" && log.Indices[0] < 0 {
			if base := w.Read(log.Children[0]); base.Operator == "val" && base.Value == 0 {
				exponent, err = w.child(product, 1-i, depth)
				return exponent, err == nil
			}
		}
	}
	return exponent, false
}

// addZeroPower needs an exponent that is never negative, and either zero or at least one step.
func (w *walker[E]) addZeroPower(into *sum, exponent Node[E], scale float64, depth int) error {
	var s sum
	if err := w.add(&s, exponent, 1, depth+1); err != nil {
		return err
	}
	w.scratch.Merge(&s.linear)
	lo, _ := s.linear.Range(w.Lower, w.Upper)
	step := math.Inf(1)
	if lo > 0 {
		step = lo
	}
	for k, column := range s.linear.Index {
		step = min(step, math.Abs(s.linear.Coefs[k]))
		if !w.Integral[column] {
			return ErrUndefined
		}
	}
	w.hasZeroPower = true
	if !s.isLinear() || lo < 0 {
		return ErrUndefined
	}
	p, err := w.collapse(s)
	p.f = curve.Exp(curve.Scale(p.f, -vanishing/w.root/min(1, step), 0))
	return errors.Join(err, into.addPart(p, scale))
}
