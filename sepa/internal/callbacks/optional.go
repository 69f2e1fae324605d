package callbacks

import (
	"errors"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/optional"
)

// try runs work that the solve can do without. Once it has panicked it is skipped, and SCIP goes on.
// The work must leave SCIP's problem valid wherever it stops.
func (p *Plugin) try(name string, work func() error) error {
	if _, isDropped := p.solve.tally.Dropped[name]; isDropped {
		return nil
	}
	err := optional.Run(work)
	if !errors.As(err, new(*optional.Panic)) {
		return err
	}
	p.warn(name, err)
	return nil
}

// tryStep is [Plugin.try] for work with a result for SCIP, which is DidNotRun if the work is dropped.
func (p *Plugin) tryStep(name string, step func() (scipgo.Result, error)) (result scipgo.Result, err error) {
	result = scipgo.DidNotRun
	err = p.try(name, func() (err error) {
		result, err = step()
		return err
	})
	return result, err
}

// warn says once that some work is dropped. An inner solve has no log, so it tells the outer one.
func (p *Plugin) warn(name string, cause error) {
	if _, isDropped := p.solve.tally.Dropped[name]; isDropped {
		return
	}
	p.solve.tally.Dropped[name] = cause
	if p.outer != nil {
		p.outer.warn(name+" in an inner solve", cause)
		return
	}
	p.scip.Logf("scipcc: warning: %s has failed, and the solve goes on without it: %v", name, cause)
}
