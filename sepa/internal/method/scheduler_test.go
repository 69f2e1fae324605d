package method

import (
	"math"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/modeltest"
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
	return Kind{Name: "test", Window: 1000, Start: func(*model.Model, Tools) (Method, error) { return m, nil }}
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

func TestAMethodKeepsItsTurnOnlyWhileItClosesTheGap(t *testing.T) {
	run := func(factor float64) (spent int, closes bool, host *idleHost) {
		c, s := &closer{gap: 1, factor: factor}, newScheduler(History{})
		kind := kindOf(c)
		for host = &(idleHost{}); host.work < 1e9 && !s.Closes(0); host.work += 1e5 {
			if err := offer(s, kind, host); err != nil {
				t.Fatal(err)
			}
		}
		return c.spent, s.Closes(0), host
	}
	if _, closes, host := run(0.3); !closes || host.work > 1e5 {
		t.Errorf("a method that closes the gap had to wait for %d units of branch-and-cut", host.work)
	}
	if spent, _, host := run(1); 5*spent > host.work || spent < 2e6 {
		t.Errorf("a method that gains nothing did %d units beside %d", spent, host.work)
	}
}

// rester gives a bound, and asks to rest.
type rester struct{ turns int }

const restersWork = 1_000_000

func (*rester) Close() error { return nil }

func (r *rester) Step(Turn) (Findings, error) {
	r.turns++
	return Findings{Bound: 2, Work: restersWork, State: Resting}, nil
}

func TestAMethodThatRestsDoesSoAcrossAChangeOfModel(t *testing.T) {
	r, history := &rester{}, History{}
	kind := kindOf(r)
	for _, step := range []struct{ work, turns int }{{0, 1}, {restersWork - 1, 1}, {restersWork, 2}} {
		s := newScheduler(history)
		if err := offer(s, kind, &idleHost{step.work}); err != nil || r.turns != step.turns {
			t.Fatalf("%d turns after %d units of branch-and-cut, want %d (%v)", r.turns, step.work, step.turns, err)
		}
	}
}

// yielder gives way at its first step.
type yielder struct{ firsts, steps int }

func (*yielder) Close() error { return nil }

func (y *yielder) Step(turn Turn) (Findings, error) {
	y.steps++
	if turn.IsFirst {
		y.firsts++
	}
	return Findings{Bound: 2, Work: 1, Forgone: restersWork, State: Resting}, nil
}

func TestAMethodThatGivesWayWaitsAsAfterAWholeTurn(t *testing.T) {
	y, history := &yielder{}, History{}
	kind := kindOf(y)
	for _, step := range []struct{ work, steps int }{{0, 1}, {restersWork, 1}, {restersWork + 1, 2}} {
		s := newScheduler(history)
		if err := offer(s, kind, &idleHost{step.work}); err != nil || y.steps != step.steps || y.firsts != 1 {
			t.Fatalf("%+v after %d units of branch-and-cut, want %d steps (%v)", *y, step.work, step.steps, err)
		}
	}
}
