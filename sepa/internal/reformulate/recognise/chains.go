package recognise

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
)

// reading is a constraint as a sum of parts, or the reason why it is none.
type reading struct {
	sum detect.Parts
	err error
}

func (r *Rewriter[E]) read(source Source[E]) (s reading) {
	s.sum, s.err = r.detector.Split(source.Expr)
	for _, part := range s.sum.Parts {
		for _, column := range part.Form.Index {
			r.nonlinear[column] = true
		}
	}
	return s
}

// followChains reads constraints again, with g(form) in the place of each v that an equation v = g(form) defines. The equations stay.
func (r *Rewriter[E]) followChains(sources []Source[E], readings []reading) {
	const maxChain = 3
	known := map[int32]detect.Part{}
	r.detector.Known = known
	defer func() { r.detector.Known = nil }()
	for range maxChain {
		isNew := map[int32]bool{}
		for i, s := range readings {
			if v, value, ok := r.definedBy(sources[i], s); ok && known[v].Function == nil {
				known[v] = value
				isNew[v] = true
			}
		}
		for i := 0; i < len(sources) && len(isNew) > 0; i++ {
			if !readings[i].mayHold(isNew) {
				continue
			}
			if again := r.read(sources[i]); again.err == nil {
				readings[i] = again
			}
		}
	}
}

// mayHold reports whether one of the columns may be inside a function.
func (s reading) mayHold(columns map[int32]bool) bool {
	holds := func(part detect.Part) bool {
		return slices.ContainsFunc(part.Form.Index, func(column int32) bool { return columns[column] })
	}
	return s.err != nil || slices.ContainsFunc(s.sum.Parts, holds)
}

// definedBy recognises an equation between a continuous column and one function of integer ones.
func (r *Rewriter[E]) definedBy(source Source[E], s reading) (v int32, value detect.Part, ok bool) {
	isOneTerm := s.err == nil && s.sum.Outer == nil && len(s.sum.Parts) == 1 && len(s.sum.Positive) == 0 && !s.sum.HasZeroPower
	if source.LHS != source.RHS || !isOneTerm || len(s.sum.Linear.Index) != 1 {
		return 0, value, false
	}
	v, value = s.sum.Linear.Index[0], s.sum.Parts[0]
	coef := s.sum.Linear.Coefs[0]
	value.Function = curve.Scale(value.Function, -1/coef, (source.RHS-s.sum.Linear.Constant)/coef)
	return v, value, r.m.Continuous[v] && !slices.Contains(value.Form.Index, v) && r.summarise(nil, value.Form).Integers > 0
}
