package schedule

import (
	"errors"
	"maps"
	"math"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// closer multiplies the gap by a factor for each million units of work.
type closer struct {
	gap, factor float64
	spent       int
}

func (c *closer) Close() error { return nil }

func (c *closer) Step(Turn) (Findings, error) {
	const work = 1000
	c.gap *= math.Pow(c.factor, work/1e6)
	c.spent += work
	return Findings{Bound: c.gap, Work: work, Nodes: 1}, nil
}

type idleHost struct{ work int }

func (*idleHost) Value() float64                        { return 0 }
func (*idleHost) Points() ([]float64, []float64, error) { return nil, nil, nil }
func (*idleHost) Submit([]float64) (bool, error)        { return false, nil }
func (*idleHost) Report(Kind, float64, string) error    { return nil }
func (h *idleHost) Work() int                           { return h.work }
func (*idleHost) Bound() float64                        { return 1 }
func (*idleHost) Interlude() error                      { return nil }
func (*idleHost) Trace(func() string)                   {}
func (*idleHost) NodeLimits() NodeLimits                { return NodeLimits{-1, -1} }

func newScheduler(records Records) *Scheduler {
	tools := Tools{Stopped: func() bool { return false }}
	return NewScheduler(modeltest.Draw(1, modeltest.Shape{Functions: modeltest.Concave}).Model, tools, records)
}

func kindOf(m Method) Kind {
	return Kind{Name: "test", Window: 1000, Start: func(*normal.Form, Tools) (Method, error) { return m, nil }}
}

func offer(s *Scheduler, kind Kind, host Host) error {
	if !s.IsDue(kind, host) {
		return nil
	}
	return s.Give(kind, host, func(Method) error { return nil })
}

type limitedHost struct {
	idleHost
	nodes int
}

func (h *limitedHost) NodeLimits() NodeLimits { return NodeLimits{h.nodes, -1} }

func TestAMethodKeepsToTheNodeLimitAndResumesWhenItIsRaised(t *testing.T) {
	records := Records{}
	s, kind := newScheduler(records), kindOf(&closer{gap: 1, factor: 0.3})
	for _, limit := range []int{10, 10, 25} {
		if err := offer(s, kind, &limitedHost{nodes: limit}); err != nil || records.Of(kind.Name).Nodes != limit {
			t.Fatalf("%d nodes under the limit %d (%v)", records.Of(kind.Name).Nodes, limit, err)
		}
	}
}

// race lets branch-and-cut and a method multiply their gaps by a factor for each doubling of their work, and returns the work of both.
func race(t *testing.T, solversFactor, methodsFactor float64) (solver, method int) {
	t.Helper()
	const enough = 2e9
	r, s := &racer{factor: methodsFactor}, newScheduler(Records{})
	host := &racingHost{factor: solversFactor}
	for kind := kindOf(r); host.work+r.spent < enough && !s.Closes(0); host.work += 1e5 {
		if err := offer(s, kind, host); err != nil {
			t.Fatal(err)
		}
	}
	return host.work, r.spent
}

func gapAfter(work int, factor float64) float64 {
	return math.Pow(factor, math.Log2(1+float64(work)/1e5))
}

type racer struct {
	factor float64
	spent  int
}

func (*racer) Close() error { return nil }

func (r *racer) Step(Turn) (Findings, error) {
	const work = 1e5
	r.spent += work
	return Findings{Bound: gapAfter(r.spent, r.factor), Work: work}, nil
}

type racingHost struct {
	idleHost
	factor float64
}

func (h *racingHost) Bound() float64 { return gapAfter(h.work, h.factor) }

func TestWhoeverClosesTheGapFasterGetsFourFifthsOfTheWork(t *testing.T) {
	for _, factors := range [][2]float64{{0.8, 0.9}, {0.9, 1}, {0.6, 0.8}} {
		if solver, method := race(t, factors[0], factors[1]); 4*method > solver {
			t.Errorf("at %v the slower method did %d units beside %d", factors, method, solver)
		}
		if solver, method := race(t, factors[1], factors[0]); 4*solver > method {
			t.Errorf("at %v the faster method did %d units beside %d", factors, method, solver)
		}
	}
}

func TestAMethodKeepsItsTurnWhileItHalvesTheGap(t *testing.T) {
	s, kind := newScheduler(Records{}), kindOf(&closer{gap: 1, factor: 0.1})
	if err := offer(s, kind, &idleHost{}); err != nil || !s.Closes(0) {
		t.Errorf("it gave way at the gap %v (%v)", s.Bound, err)
	}
}

// yielder gives way at once.
type yielder struct{ firsts, steps int }

const deferredWork = 1_000_000

func (*yielder) Close() error { return nil }

func (y *yielder) Step(turn Turn) (Findings, error) {
	y.steps++
	if turn.IsFirst {
		y.firsts++
	}
	return Findings{Bound: 2, Work: 1, Deferred: deferredWork, State: Resting}, nil
}

func TestAMethodThatGivesWayWaitsAsAfterAWholeTurnAlsoOnANewModel(t *testing.T) {
	y, records := &yielder{}, Records{}
	kind := kindOf(y)
	for _, step := range []struct{ work, steps int }{{0, 1}, {5 * deferredWork, 1}, {50 * deferredWork, 2}} {
		s := newScheduler(records)
		if err := offer(s, kind, &idleHost{step.work}); err != nil || y.steps != step.steps || y.firsts != 1 {
			t.Fatalf("%+v after %d units of branch-and-cut, want %d steps (%v)", *y, step.work, step.steps, err)
		}
	}
}

// stepper is a method that does whatever the test says.
type stepper func(Turn) (Findings, error)

func (s stepper) Step(turn Turn) (Findings, error) { return s(turn) }
func (stepper) Close() error                       { return nil }

func TestAMethodThatPanicsOrFailsIsDroppedWithOneWarning(t *testing.T) {
	for name, failing := range map[string]stepper{
		"panic": func(Turn) (Findings, error) {
			InParallel(2, 8, func(_, i int) { _ = make([]int, 5)[i] })
			return Findings{}, nil
		},
		"error": func(Turn) (Findings, error) { return Findings{}, errors.New("no LP") },
	} {
		records, warnings := Records{}, 0
		for range 2 {
			s, kind := newScheduler(records), kindOf(failing)
			s.tools.Warn = func(string, error) { warnings++ }
			if err := offer(s, kind, &idleHost{}); err != nil || warnings != 1 || s.Takes(kind) {
				t.Errorf("%s: %d warnings (%v)", name, warnings, err)
			}
		}
	}
}

// storingHost takes the first entry of a point for its value.
type storingHost struct {
	idleHost
	value float64
}

func (h *storingHost) Value() float64 { return h.value }

func (h *storingHost) Submit(x []float64) (bool, error) {
	isBetter := x[0] > h.value
	h.value = max(h.value, x[0])
	return isBetter, nil
}

func TestOnlyAStoredSolutionClosesTheGap(t *testing.T) {
	records := Records{}
	s, kind := newScheduler(records), kindOf(stepper(func(turn Turn) (Findings, error) {
		if !turn.Prove(5, 0) || turn.Propose([]float64{3}) != 3 || turn.Propose([]float64{2}) != 3 || !turn.Prove(4, 0) {
			t.Error("the gap has closed early")
		}
		if turn.Propose([]float64{4}); turn.Prove(4, 0) {
			t.Error("the gap stays open")
		}
		return Findings{Bound: 4, State: Done}, nil
	}))
	kind.IsEarly = true
	if !s.IsEarly(kind) || s.Fit(kind) != nil || s.Bytes() == 0 {
		t.Fatal("the method has not started")
	}
	err := offer(s, kind, &storingHost{})
	records.Add(maps.Clone(records))
	if err != nil || !s.Closes(4) || records.Of(kind.Name).Solutions != 2*2 {
		t.Errorf("%+v (%v)", records.Of(kind.Name), err)
	}
}
