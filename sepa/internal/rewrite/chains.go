package rewrite

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/detect"
)

// substituteEquations replaces v by g(form), inside the other constraints' functions of v
// alone, wherever an equation says v = g(form). The equations stay.
func (r *Rewriter[E]) substituteEquations(sources []Source[E], sums []detect.Parts) {
	const maxChain = 3
	defined := map[int32]*detect.Part{}
	for range maxChain {
		for i, s := range sums {
			isOneTerm := s.Outer == nil && len(s.Parts) == 1 && len(s.Positive) == 0
			if sources[i].LHS != sources[i].RHS || !isOneTerm || len(s.Linear.Index) != 1 {
				continue
			}
			v := s.Linear.Index[0]
			coef := s.Linear.Coefs[0]
			value := s.Parts[0]
			if r.m.Continuous[v] && !slices.Contains(value.Form.Index, v) && r.summarise(nil, value.Form).Integers > 0 {
				value.Function = curve.Scale(value.Function, -1/coef, (sources[i].RHS-s.Linear.Constant)/coef)
				defined[v] = &value
			}
		}
		for i := 0; i < len(sums) && len(defined) > 0; i++ {
			for k, part := range sums[i].Parts {
				if len(part.Form.Index) == 1 && defined[part.Form.Index[0]] != nil {
					sums[i].Parts[k] = composed(part, defined[part.Form.Index[0]])
				}
			}
		}
	}
}

// composed returns the part as it was if the composition cannot be analysed.
func composed(part detect.Part, value *detect.Part) detect.Part {
	f := part.Function.Compose(curve.Scale(value.Function, part.Form.Coefs[0], part.Form.Constant))
	if _, err := curve.Analyse(f, value.Lo, value.Hi); err != nil {
		return part
	}
	return detect.Part{Function: f, Form: value.Form, Lo: value.Lo, Hi: value.Hi, Floor: part.Floor, Composed: true}
}
