package schedule

import (
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/reformulate"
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
func (*idleHost) NodeLimits() NodeLimits                { return NodeLimits{-1, -1} }

func newScheduler(history History) *Scheduler {
	tools := Tools{Stopped: func() bool { return false }}
	return NewScheduler(modeltest.Draw(1, modeltest.Shape{Functions: modeltest.Concave}).Model, tools, history)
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
	history := History{}
	s, kind := newScheduler(history), kindOf(&closer{gap: 1, factor: 0.3})
	for _, limit := range []int{10, 10, 25} {
		if err := offer(s, kind, &limitedHost{nodes: limit}); err != nil || history.Of(kind.Name).Nodes != limit {
			t.Fatalf("%d nodes under the limit %d (%v)", history.Of(kind.Name).Nodes, limit, err)
		}
	}
}

// race lets branch-and-cut and a method multiply their gaps by a factor for each doubling of their work, and returns the work of both.
func race(t *testing.T, solversFactor, methodsFactor float64) (solver, method int) {
	t.Helper()
	const enough = 2e9
	r, s := &racer{factor: methodsFactor}, newScheduler(History{})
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
	s, kind := newScheduler(History{}), kindOf(&closer{gap: 1, factor: 0.1})
	if err := offer(s, kind, &idleHost{}); err != nil || !s.Closes(0) {
		t.Errorf("it gave way at the gap %v (%v)", s.Bound, err)
	}
}

// yielder gives way at once.
type yielder struct{ firsts, steps int }

const forgoneWork = 1_000_000

func (*yielder) Close() error { return nil }

func (y *yielder) Step(turn Turn) (Findings, error) {
	y.steps++
	if turn.IsFirst {
		y.firsts++
	}
	return Findings{Bound: 2, Work: 1, Forgone: forgoneWork, State: Resting}, nil
}

func TestAMethodThatGivesWayWaitsAsAfterAWholeTurnAlsoOnANewModel(t *testing.T) {
	y, history := &yielder{}, History{}
	kind := kindOf(y)
	for _, step := range []struct{ work, steps int }{{0, 1}, {5 * forgoneWork, 1}, {50 * forgoneWork, 2}} {
		s := newScheduler(history)
		if err := offer(s, kind, &idleHost{step.work}); err != nil || y.steps != step.steps || y.firsts != 1 {
			t.Fatalf("%+v after %d units of branch-and-cut, want %d steps (%v)", *y, step.work, step.steps, err)
		}
	}
}

// reporter proposes one point, and notes the values that it is told.
type reporter struct{ before, after float64 }

func (*reporter) Close() error { return nil }

func (r *reporter) Step(turn Turn) (Findings, error) {
	r.before = turn.Value
	r.after = turn.Propose([]float64{10, 11, 12})
	return Findings{Bound: 7}, nil
}

func TestASubsolverSeesItsOwnModelAndTheSolverTheNew(t *testing.T) {
	r := &reporter{}
	postsolve := reformulate.Postsolve{reformulate.Renumber([]int32{2, -1, 0}, 3), reformulate.Rescale(2, 1)}
	a := attached{subsolver: &Subsolver{Method: r}, postsolve: postsolve}
	var proposed []float64
	findings, err := a.Step(Turn{Value: 5, Propose: func(x []float64) float64 {
		proposed = x
		return 9
	}})
	if err != nil || *r != (reporter{2, 4}) || findings.Bound != 15 || !slices.Equal(proposed, []float64{12, 0, 10}) {
		t.Errorf("it was told %+v, and gave the point %v and the bound %v (%v)", *r, proposed, findings.Bound, err)
	}
}
