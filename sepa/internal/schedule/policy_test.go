package schedule

import (
	"errors"
	"math"
	"sort"
	"strings"
	"testing"
)

// progress is a gap at some work. The curves below are rounded from traces of real solves.
type progress struct{ work, gap float64 }

// replay plays a curve as a method. Its objective is -1 at the incumbent, so a gap of 1 is a bound of 0.
type replay struct {
	curve     []progress
	stronger  bool
	estimates bool // it knows the work of its proof
	spent     float64
}

func gapOn(curve []progress, work float64) float64 {
	next := sort.Search(len(curve), func(i int) bool { return curve[i].work > work })
	switch next {
	case 0:
		return math.Inf(1)
	case len(curve):
		return curve[next-1].gap
	}
	from, to := curve[next-1], curve[next]
	return from.gap + (to.gap-from.gap)*math.Log(work/from.work)/math.Log(to.work/from.work)
}

func (*replay) Close() error       { return nil }
func (r *replay) IsStronger() bool { return r.stronger }

func (r *replay) Step(Turn) (Findings, error) {
	const work = 2e5
	r.spent += work
	findings := Findings{Bound: gapOn(r.curve, r.spent) - 1, Work: work}
	if r.estimates {
		findings.Remaining = max(1, r.curve[len(r.curve)-1].work-r.spent)
	}
	return findings, nil
}

type replayHost struct {
	idleHost
	curve []progress
	trace []string
}

func (*replayHost) Value() float64             { return -1 }
func (h *replayHost) Bound() float64           { return gapOn(h.curve, float64(h.work)) - 1 }
func (h *replayHost) Trace(line func() string) { h.trace = append(h.trace, line()) }

var (
	steadyTree   = []progress{{2e5, 0.5}, {1e6, 0.45}, {1e7, 0.3}, {1e8, 0.1}, {3e8, 0}}
	slowStarter  = []progress{{2e5, 0.086}, {3e6, 0.084}, {7e6, 0.079}, {7e7, 0.05}, {1.4e8, 0}}
	zeroVariance = []progress{{2e5, 0.9995}, {2.5e8, 0.9994}}
	provesAtOnce = []progress{{2e5, 0.1}, {9.99e8, 0.1}, {1e9, 0}}
	quickLP      = []progress{{1e5, 0.2}, {1e6, 0.05}, {5e6, 0}}
	longLP       = []progress{{1e5, 0.2}, {1e7, 0.1}, {1e8, 0.03}, {4e8, 0}}
	stalledLP    = []progress{{1e5, 0.9}, {1e7, 0.8}, {1e11, 0.7}}
)

func TestASolveCostsLittleMoreThanItsBestParticipantAlone(t *testing.T) {
	for name, c := range map[string]struct {
		method replay
		solver []progress
		most   float64 // work of both together
		reason string  // that the trace must give
	}{
		"a steady method beside a stalled LP":     {replay{curve: steadyTree}, stalledLP, 1.25 * 3e8, "within its share"},
		"a stronger one is not interrupted":       {replay{curve: slowStarter, stronger: true}, stalledLP, 1.01 * 1.4e8, "head start"},
		"a useless bound yields at once":          {replay{curve: zeroVariance, stronger: true}, quickLP, 2 * 5e6, "of no use"},
		"an estimate stands in for a bound":       {replay{curve: provesAtOnce, estimates: true}, stalledLP, 1.01 * 1e9, "a proof is near"},
		"a stalled method beside a good LP":       {replay{curve: provesAtOnce}, longLP, 1.25 * 4e8, "has had its share"},
		"a wrong claim costs only the head start": {replay{curve: []progress{{2e5, 0.9}, {1e11, 0.1}}, stronger: true}, longLP, 1.25*4e8 + headStart, "has had its share"},
	} {
		s, kind, host := newScheduler(Records{}), kindOf(&c.method), &replayHost{curve: c.solver}
		for total := 0.0; !s.Closes(-1) && host.Bound() > -1; host.work += 1e5 {
			if err := offer(s, kind, host); err != nil {
				t.Fatal(err)
			}
			if total = c.method.spent + float64(host.work); total > c.most {
				t.Fatalf("%s: the method has done %.3g and branch-and-cut %.3g", name, c.method.spent, float64(host.work))
			}
		}
		if trace := strings.Join(host.trace, "\n"); !strings.Contains(trace, c.reason) {
			t.Errorf("%s: the trace lacks %q:\n%.1000s", name, c.reason, trace)
		}
	}
}

func TestAnEstimateThatNeverComesTrueLosesItsCredit(t *testing.T) {
	for name, c := range map[string]struct{ fall, least, most float64 }{
		"a bound that moves":        {0.1, patience / 2, patience},
		"a bound that stands still": {0, 5e7, 2e8},
	} {
		spent := 0.0
		s, kind := newScheduler(Records{}), kindOf(stepper(func(Turn) (Findings, error) {
			spent += 1e7
			return Findings{Bound: math.Pow(spent, -c.fall), Work: 1e7, Remaining: 1e6}, nil
		}))
		if err := offer(s, kind, &replayHost{curve: stalledLP}); err != nil || spent < c.least || spent > c.most {
			t.Errorf("%s: its turn ended after %g (%v)", name, spent, err)
		}
	}
}

func TestALongStepIsToldWhenItsTurnIsOver(t *testing.T) {
	work := 0
	s, kind := newScheduler(Records{}), kindOf(stepper(func(turn Turn) (Findings, error) {
		for work = 1e5; turn.Prove(2, work) && work < headStart; {
			work += 1e5
		}
		return Findings{Bound: 2, Work: work}, nil
	}))
	if err := offer(s, kind, &idleHost{}); err != nil || work > 2*s.firstWindow(kind) || s.records.Work() != work {
		t.Errorf("the step took %d, and %d were counted (%v)", work, s.records.Work(), err)
	}
}

// searchingHost gives a heuristic its turns between a method's steps. That one finds a better point until it has done so much work.
type searchingHost struct {
	replayHost
	scheduler        *Scheduler
	searched, paying float64
}

func (h *searchingHost) Submit([]float64) (bool, error) { return h.searched < h.paying, nil }

func (h *searchingHost) Interlude() error {
	search := kindOf(stepper(func(turn Turn) (Findings, error) {
		turn.Propose(nil)
		h.searched += float64(turn.Budget)
		return Findings{Bound: math.Inf(1), State: Resting, Work: turn.Budget}, nil
	}))
	search.Name, search.IsHeuristic = "search", true
	return offer(h.scheduler, search, h)
}

func TestTheSearchGetsAThirdOfTheWorkOnlyWhileNoProofIsInSight(t *testing.T) {
	const horizon = 2e9
	farOff := []progress{{2e5, 0.05}, {1e12, 0.04}}
	halves := []progress{{2e5, 0.5}, {2e6, 0.05}, {2e7, 5e-3}, {2e8, 5e-4}, {2e10, 0}}
	for name, c := range map[string]struct {
		curve               []progress
		paying, least, most float64
	}{
		"a bound that hardly moves": {farOff, math.Inf(1), 1.0 / 3, 0.45},
		"a gap that closes":         {halves, math.Inf(1), 0.05, 0.2},
		"a search that has failed":  {farOff, 1e6, 0.05, 0.2},
	} {
		method := &replay{curve: c.curve}
		host := &searchingHost{replayHost: replayHost{curve: stalledLP}, scheduler: newScheduler(Records{}), paying: c.paying}
		host.scheduler.tools.Stopped = func() bool { return method.spent > horizon }
		for ; method.spent+float64(host.work) < horizon; host.work += 1e6 {
			if err := errors.Join(offer(host.scheduler, kindOf(method), host), host.Interlude()); err != nil {
				t.Fatal(err)
			}
		}
		if share := host.searched / (host.searched + max(method.spent, float64(host.work))); share < c.least || share > c.most {
			t.Errorf("%s: the search has %.2f of the work", name, share)
		}
	}
}
