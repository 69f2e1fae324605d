package dfs

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// knapsack is the simplest relaxation: binaries under one row, bounded by its best multiplier.
type knapsack struct {
	Relaxation
	profits    []float64
	row        linear.Row
	task       *Task
	multiplier Knapsack
	propagator Propagator
}

func drawKnapsack(seed uint64, items int) *knapsack {
	rng := rand.New(rand.NewPCG(seed, 1))
	k := &knapsack{propagator: Propagator{Domains: Domains{IsInteger: slices.Repeat([]bool{true}, items)}}}
	for i := range int32(items) {
		k.profits = append(k.profits, rng.NormFloat64())
		k.row.Add(i, float64(rng.IntN(9))-2.5)
	}
	k.row.LHS = float64(rng.IntN(8))
	k.row.RHS = k.row.LHS + float64(rng.IntN(3))
	return k
}

func (k *knapsack) root() *Node {
	n := len(k.profits)
	return &Node{Lower: make([]float64, n), Upper: slices.Repeat([]float64{1}, n), X: make([]float64, n), Bound: math.Inf(1)}
}

func (k *knapsack) NewWorker() Worker  { return k }
func (k *knapsack) Begin(t *Task)      { k.task, k.multiplier.Work = t, 0 }
func (k *knapsack) Work() int          { return k.multiplier.Work }
func (k *knapsack) LevelBytes(int) int { return k.task.Start.Bytes() }

func (k *knapsack) Propagate(n *Node, _ int) bool {
	return k.task.Propagate(n, func() bool { return k.propagator.Rows(n, []linear.Row{k.row}) })
}

func (k *knapsack) boundAt(n *Node, u float64) float64 {
	bound := max(u*k.row.LHS, u*k.row.RHS)
	for i, profit := range k.profits {
		reduced := profit - u*k.row.Coefs[i]
		bound += max(reduced*n.Lower[i], reduced*n.Upper[i])
	}
	return bound
}

func (k *knapsack) Solve(n *Node, _ int) Split {
	if !k.task.Tighten(n, k.boundAt(n, k.multiplier.Multiplier(n, &k.row, k.profits, 0))+1e-12) {
		return NoSplit
	}
	for i := range n.Lower {
		if n.Lower[i] < n.Upper[i] {
			return Split{Variable: int32(i), Above: 1, IsUpFirst: k.profits[i] > 0}
		}
	}
	worth := floats.Dot(k.profits, n.Lower)
	k.task.Note(Candidate{X: slices.Clone(n.Lower), Value: worth})
	k.task.Finish(n, worth, func(bound, value float64) bool { return bound <= value+1e-9 })
	return NoSplit
}

// solutions lists the feasible points, the best first.
func (k *knapsack) solutions() (all []Candidate) {
	root := k.root()
	for x := range modeltest.Points(lifting.Box{Lower: root.Lower, Upper: root.Upper}, len(k.profits)) {
		if k.row.HoldsAt(x, 0) {
			all = append(all, Candidate{x, floats.Dot(k.profits, x)})
		}
	}
	slices.SortFunc(all, func(a, b Candidate) int { return cmp.Compare(b.Value, a.Value) })
	return all
}

func knownAt(k *knapsack, x []float64) *debugsol.Solution {
	root := k.root()
	return debugsol.New(debugsol.NewCheck(), working.New(lifting.Box{Lower: root.Lower, Upper: root.Upper, Continuous: make([]bool, len(x))}, k.profits), x)
}

func TestTasksOfAnySizeTogetherFindTheOptimum(t *testing.T) {
	handedBack := 0
	for seed := range uint64(300) {
		k := drawKnapsack(seed, 9)
		all := k.solutions()
		if len(all) == 0 {
			continue
		}
		driver, value, known := NewDriver(k), math.Inf(-1), knownAt(k, all[0].X)
		for open := []*Node{k.root()}; len(open) > 0; {
			task := Task{Start: open[0], Budget: MaxBudget, NodeLimit: 1 + int(seed%7), Value: value, Unresolved: math.Inf(-1), Known: known}
			task.CutoffAt = func(value float64) float64 { return value + 1e-9 }
			driver.Run(&task)
			task.CheckPruning()
			if task.Nodes > task.NodeLimit || !math.IsInf(task.Unresolved, -1) {
				t.Fatalf("seed %d: %+v", seed, task)
			}
			open, value = append(open[1:], task.Open...), task.Value
			handedBack += len(task.Open)
		}
		if !modeltest.IsNear(value, all[0].Value) || known.Err() != nil {
			t.Fatalf("seed %d: %v, want %v (%v)", seed, value, all[0].Value, known.Err())
		}
	}
	if handedBack < 1000 {
		t.Errorf("only %d nodes were handed back", handedBack)
	}
}

func TestNoOtherMultiplierGivesALowerBound(t *testing.T) {
	for seed := range uint64(300) {
		k := drawKnapsack(seed, 9)
		if len(k.solutions()) == 0 {
			continue
		}
		best := k.boundAt(k.root(), k.multiplier.Multiplier(k.root(), &k.row, k.profits, 0))
		for u := -3.0; u < 3; u += 0.01 {
			if other := k.boundAt(k.root(), u); other < best-1e-9 {
				t.Fatalf("seed %d: the multiplier %v gives %v, below %v", seed, u, other, best)
			}
		}
	}
}

func TestAFixingThatLosesTheKnownSolutionIsNamed(t *testing.T) {
	k := drawKnapsack(1, 9)
	x := k.solutions()[0].X
	task, n := Task{Known: knownAt(k, x), Value: math.Inf(-1)}, k.root()
	task.Fix(n, func() bool {
		n.Lower[0], n.Upper[0] = 1-x[0], 1-x[0]
		return true
	})
	if err := task.Known.Err(); err == nil || !strings.Contains(err.Error(), "reduced-cost fixing") {
		t.Errorf("got %v", err)
	}
}

// The variables 0 and 1 are semicontinuous, with the switches 3 and 4.
func TestPropagationKeepsEveryPointOfARowWithSwitches(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	p := Propagator{Domains: Domains{IsInteger: []bool{false, true, false, true, true}, SwitchOf: []int32{3, 4, -1}}, NarrowsContinuous: true}
	turnedOff := 0
	for range 1000 {
		whole := &Node{Lower: []float64{2, -3, -1, float64(rng.IntN(2)), 0}, Upper: []float64{4, -1, 2, 1, 1}}
		row := linear.NewRow(float64(rng.IntN(10)-12), modeltest.Over([]int32{0, 1, 2, 3, 4}, func() float64 { return float64(rng.IntN(6)) - 2.5 }), float64(rng.IntN(5)-2))
		n := Enclosure([]*Node{whole})
		isOpen := p.Rows(n, []linear.Row{row})
		if isOpen && n.Upper[3]+n.Upper[4] < 2 {
			turnedOff++
		}
		for x := range modeltest.Points(lifting.Box{Lower: whole.Lower, Upper: whole.Upper}, 5) {
			x[0] *= x[3]
			x[1] *= x[4]
			for i := range int32(5) {
				if lo, hi := p.Range(i, n.Lower, n.Upper); row.HoldsAt(x, 0) && (!isOpen || x[i] < lo || x[i] > hi) {
					t.Fatalf("%v lost %v, and left %+v", row, x, n)
				}
			}
		}
	}
	if turnedOff < 30 {
		t.Errorf("only %d switches were turned off", turnedOff)
	}
}

func TestPseudocostsAreMeanFallsPerUnitOfDistance(t *testing.T) {
	task := Task{Pseudocosts: &Pseudocosts{}, Cutoff: 4}
	for _, falls := range [][2]float64{{1, 3}, {2, 9}} {
		up := &Node{Lower: []float64{0, 0}, Upper: []float64{1, 1}, X: []float64{0, 0.25}, Bound: 10}
		down := &Node{}
		down.CopyFrom(up)
		Split{Variable: 1, Above: 1, IsUpFirst: true}.apply(up, down)
		down.Bound -= falls[0]
		up.Bound -= falls[1]
		task.learnFrom(down, false)
		task.learnFrom(up, up.Bound <= task.Cutoff)
	}
	// The last fall ends at the cutoff. A variable that has never been split is an average one.
	for variable := range int32(3) {
		if down, up := task.Pseudocosts.Falls(variable, 0.5); down != 0.5*1.5/0.25 || up != 0.5*4.5/0.75 {
			t.Errorf("variable %d falls by %v and %v", variable, down, up)
		}
	}
}
