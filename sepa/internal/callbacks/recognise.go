package callbacks

import (
	"errors"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/bridge"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// recognise runs once, as presolving starts. A sub-MIP or a worker has a problem that was already looked at.
func (p *Plugin) recognise() error {
	s := p.scip
	if p.solve.isRecognised || s.Role() != scipgo.Standalone {
		return nil
	}
	p.solve.isRecognised = true
	p.solve.tally.Terms = p.guest.CountTerms()
	if !s.BoolParam(bridge.ParamDetect) || !s.IsPlainSolve() {
		s.Logf("scipcc: recognition is off")
	} else if err := p.takeOver(); err != nil {
		return err
	}
	if p.solve.tally.Terms == 0 {
		return nil
	}
	// The plugin's points do not come from the LP, so what is only enforced must be checked too.
	return errors.Join(s.CheckEnforced(), p.guest.SpellOutCardinalities())
}

func (p *Plugin) takeOver() error {
	var decisions []bridge.Decision
	if p.scip.HasConss("nonlinear") {
		problem, err := p.guest.Read()
		if err != nil {
			return err
		}
		decisions = problem.Decide()
		p.solve.keepsWideIntegers, err = problem.KeepsWideIntegers(decisions)
		if err != nil {
			return err
		}
		if err := problem.TakeOver(decisions); err != nil {
			return err
		}
	}
	taken, assisted := 0, 0
	for _, d := range decisions {
		p.solve.tally.Terms += len(d.Plan.Terms) + len(d.Assisted)
		assisted += len(d.Assisted)
		if d.Plan.Reason == nil {
			taken++
		}
	}
	p.solve.assists = assisted > 0
	p.run.situation.HasTerms = taken > 0 // SCIP activates the new constraints only after this callback
	p.scip.Logf("scipcc: recognised %d terms; took over %d of %d nonlinear constraints, and %d terms are in the rest",
		p.solve.tally.Terms, taken, len(decisions), assisted)
	return nil
}

// Decisions says what recognition would do. It transforms the problem, and changes nothing else.
func (p *Plugin) Decisions() ([]bridge.Decision, error) {
	if err := p.scip.Transform(); err != nil {
		return nil, err
	}
	problem, err := p.guest.Read()
	if err != nil {
		return nil, err
	}
	return problem.Decide(), nil
}

// Fit is a method's name, and why it does not fit, or nil.
type Fit struct {
	Name   string
	Misfit error
}

// Foresee returns the folded model that the decisions would give, and how the exact methods stand to it.
func (p *Plugin) Foresee(decisions []bridge.Decision) (folded *model.Model, fits []Fit, err error) {
	problem, err := p.guest.ReadAfter(decisions)
	if err != nil {
		return nil, nil, err
	}
	pic := p.newPicture(problem)
	defer func() { err = errors.Join(err, pic.close()) }()
	for _, kind := range Kinds {
		if !kind.IsHeuristic {
			fits = append(fits, Fit{kind.Name, pic.scheduler.Fit(kind)})
		}
	}
	return pic.model.Fold(), fits, nil
}
