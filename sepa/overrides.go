package sepa

import (
	"fmt"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/linear"
)

// override is one of SCIP's parameters, changed until the run ends because a right answer needs it.
type override struct {
	name, users, ours string
	read              func() string
}

func setForRun[T int | float64](p *Plugin, name string, get func(string) T, value T) error {
	if p.scip.IsParamFixed(name) || slices.ContainsFunc(p.run.overridden, func(o override) bool { return o.name == name }) {
		return nil
	}
	read := func() string { return fmt.Sprint(get(name)) }
	p.run.overridden = append(p.run.overridden, override{name, read(), fmt.Sprint(value), read})
	return p.scip.SetParam(name, fmt.Sprint(value))
}

// undo leaves a value that the user has set since.
func (o override) undo(s *scipgo.SCIP) error {
	if o.read() != o.ours || s.IsParamFixed(o.name) {
		return nil
	}
	return s.SetParam(o.name, o.users)
}

// avoidSOS1Fault turns off the SOS1 handler's bound tightening. In SCIP 10.0 it cuts off
// solutions of rows whose variables have one finite bound, as the terms' variables often do.
func (p *Plugin) avoidSOS1Fault() error {
	if !p.scip.HasConss(handlerName) || !p.scip.HasConss("SOS1") {
		return nil
	}
	return setForRun(p, "constraints/SOS1/maxtightenbds", p.scip.IntParam, 0)
}

// sharpenLP lowers the dual tolerance if a range is so wide that slopes below it still move the objective.
func (pr *problem) sharpenLP() error {
	const name, finest, ordinaryRange = "numerics/dualfeastol", 1e-10, 100
	widest := 0.0
	for _, t := range pr.Implied {
		for _, column := range t.Form.Index {
			if width := pr.Upper[column] - pr.Lower[column]; linear.Finite(width) {
				widest = max(widest, width)
			}
		}
	}
	current := pr.scip.RealParam(name)
	if wanted := max(finest, current*ordinaryRange/widest); wanted <= current/10 {
		return setForRun(pr.Plugin, name, pr.scip.RealParam, wanted)
	}
	return nil
}
