package callbacks

import (
	"errors"

	"github.com/scipcc/scipcc/scipgo"
)

// bystander is the part of a constraint handler without constraints that does nothing.
type bystander struct{}

func (bystander) Check([]scipgo.Cons, scipgo.Sol, bool) (bool, error) { return true, nil }
func (bystander) IncludeIn(*scipgo.SCIP) error                        { return nil }
func (bystander) Enter(scipgo.Phase) error                            { return nil }
func (bystander) Propagate() (scipgo.Result, error)                   { return scipgo.DidNotRun, nil }
func (bystander) Presolve(*scipgo.Reductions) (scipgo.Result, error)  { return scipgo.DidNotFind, nil }
func (bystander) Parse(string) (scipgo.ConsData, error)               { return nil, errors.ErrUnsupported }
func (bystander) Format(scipgo.ConsData) (string, error)              { return "", errors.ErrUnsupported }

func (bystander) Describe(scipgo.Cons, scipgo.SymmetryGraph) (bool, error) { return false, nil }

// callBystanders switches the rescue and the veto on or off. A SCIP that serves another has neither, since its failure costs nothing.
func (p *Plugin) callBystanders(isOn bool) {
	if p.rescue != nil {
		p.rescue.NeedsConstraints(!isOn)
		p.veto.NeedsConstraints(!isOn)
	}
}
