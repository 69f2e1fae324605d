package hull

import (
	"fmt"
	"math"

	"github.com/scipcc/scipcc/sepa/internal/linear"
	"github.com/scipcc/scipcc/sepa/internal/method"
)

// stepper runs the method in steps: first the bound, and then one allowance each.
type stepper struct{ *Method }

func (stepper) Close() error { return nil }

func (s stepper) Step(turn method.Turn) (findings method.Findings, err error) {
	var ok bool
	before := s.steps + s.lpSteps
	if s.Value = max(s.Value, turn.Value); !s.isRelaxed {
		s.isRelaxed, err = true, s.Relax(turn.Incumbent, turn.Value)
		ok, findings.Note = !math.IsInf(s.Bound, 1), fmt.Sprintf("after %d pricing rounds", s.Rounds)
	} else {
		ok, err = s.listMore(turn.Budget, func(x []float64) error {
			findings.Points = append(findings.Points, x)
			return nil
		})
	}
	if !ok || s.Solved() {
		if findings.State = method.Done; s.Patterns > 0 {
			findings.Note = fmt.Sprintf("after listing %d patterns", s.Patterns)
		}
	}
	findings.Bound, findings.Work, findings.Bytes = s.Bound, s.steps+s.lpSteps-before, 64*s.model.Nonzeros()+1000*s.Patterns+s.tableBytes
	return findings, err
}

func (s stepper) Fixings(value float64) []Fixing {
	if s.Value = value; math.IsInf(s.Bound, 1) {
		return nil
	}
	return s.Method.Fixings()
}

func (s stepper) Cuts() (cuts []linear.Form) {
	for b := 0; b < len(s.blocks) && !math.IsInf(s.Bound, 1); b++ {
		if term, cut := s.blocks[b].term, s.Cut(b); term.weight > 0 {
			form := linear.Form{Index: cut.Index, Coefs: cut.Coef, Constant: cut.Constant}.Scaled(1 / term.weight)
			form.Add(term.W, -1)
			cuts = append(cuts, form)
		}
	}
	return cuts
}
