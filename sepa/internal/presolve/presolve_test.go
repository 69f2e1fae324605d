package presolve

import (
	"math"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

func TestPropagationAndImpliedRowsKeepEverySolution(t *testing.T) {
	narrowed, rows := 0, 0
	for seed := range uint64(400) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: slices.Concat(modeltest.Concave, modeltest.Other), Floors: true})
		box := lifting.Box{Lower: slices.Clone(s.Lower), Upper: slices.Clone(s.Upper), Continuous: s.Continuous}
		isOpen, implied := Propagate(s.Draft.Model, box, 1e-6), Cardinalities(s.Draft.Model, 1e-6)
		for _, term := range s.Terms {
			if row, ok := DomainRow(term, s.Box); ok {
				implied = append(implied, row)
			}
		}
		for x := range s.Solutions(s.Box) {
			for column, value := range x {
				if !isOpen || value < box.Lower[column]-1e-9 || value > box.Upper[column]+1e-9 {
					t.Fatalf("seed %d: column %d lost the value %v", seed, column, value)
				}
			}
			for _, row := range implied {
				if activity := row.At(x); activity < row.LHS-1e-9 || activity > row.RHS+1e-9 {
					t.Fatalf("seed %d: %+v excludes %v", seed, row, x)
				}
			}
		}
		rows += len(implied)
		if !slices.Equal(box.Lower[:s.Integers], s.Lower[:s.Integers]) {
			narrowed++
		}
	}
	if narrowed < 10 || rows < 50 {
		t.Errorf("only %d boxes were narrowed and %d rows found", narrowed, rows)
	}
}

func TestDominanceKeepsAnOptimumAndAsksTheLedger(t *testing.T) {
	never, fixed := func() bool { return false }, 0
	for seed := range uint64(1500) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave[:4]})
		want, dominated := s.Optimum(), Dominated(s.Form(), 1e-6, never)
		s.Unseen[0][0]++
		if Dominated(s.Form(), 1e-6, never) != nil {
			t.Fatalf("seed %d: a lock from outside was ignored", seed)
		}
		for _, column := range dominated {
			s.Upper[column] = 0
			fixed++
		}
		if got := s.Optimum(); math.Abs(got-want) > 1e-9 {
			t.Fatalf("seed %d: %v without %v, want %v", seed, got, dominated, want)
		}
	}
	if fixed < 10 {
		t.Errorf("only %d columns were dominated", fixed)
	}
}

func isWithin(box lifting.Box, x []float64) bool {
	for column, value := range x {
		if value < box.Lower[column]-1e-9 || value > box.Upper[column]+1e-9 {
			return false
		}
	}
	return true
}

func TestNarrowingKeepsEverySolutionThatReachesTheLevel(t *testing.T) {
	narrowed := 0
	for seed := range uint64(300) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Concave, Floors: true, Switches: true})
		form, level := s.Form(), s.Optimum()-0.2
		box, implied := form.Edit().Box, ImpliedBox(form.Model, 1e-6)
		isOpen := Narrow(form.Model, box, level, 1e-6)
		if !slices.Equal(box.Upper[:s.Integers], form.Upper[:s.Integers]) {
			narrowed++
		}
		for x, worth := range s.Solutions(s.Box) {
			if x = x[:s.Integers]; !isWithin(implied, x) || worth >= level && (!isOpen || !isWithin(box, x)) {
				t.Fatalf("seed %d: %v is lost", seed, x)
			}
		}
	}
	if narrowed < 20 {
		t.Errorf("only %d boxes were narrowed", narrowed)
	}
}

func TestASlackIsConfinedToWhatItsRowCanNeed(t *testing.T) {
	b, inf := modeltest.NewBuilder(), math.Inf(1)
	x, slack, gain := b.Integer(0, 7, 1), b.Real(0, inf, -1), b.Real(0, inf, 1)
	b.AtMost(modeltest.Sum(2, x, -1, slack), 4)
	b.AtMost(modeltest.Sum(1, x, -1, gain), 0)
	Confine(b.Draft.Model, b.Box, 1e9)
	if !modeltest.IsNear(b.Upper[slack], 2*7-4) || b.Upper[gain] != inf {
		t.Errorf("the bounds are %v", b.Upper)
	}
}

func TestASplitLeavesBothChildrenSmallerUntilAllIsFixed(t *testing.T) {
	for seed := range uint64(100) {
		s := modeltest.Draw(seed, modeltest.Shape{Functions: modeltest.Other})
		x := slices.Clone(s.Upper)
		for column := s.Integers; column < len(x); column++ {
			x[column] = linear.Clamp(1, s.Lower[column], s.Upper[column])
			if s.TermOf(int32(column)) >= 0 {
				x[column] = s.Upper[column] + 1
			}
		}
		splitter := NewSplitter(s.Model)
		for splits := 0; ; splits++ {
			split, ok := SplitAgainst(s.Model, x, []int{0}, false)
			if !ok {
				break
			}
			if splits > 20 || !(s.Node.Lower[split.Column] < split.At && split.At < s.Node.Upper[split.Column]) {
				t.Fatalf("seed %d: split %d is %+v in %v", seed, splits, split, s.Node)
			}
			s.Node.Upper[split.Column] = math.Floor(split.At)
		}
		if !slices.Equal(s.Node.Lower[:s.Integers], s.Node.Upper[:s.Integers]) {
			t.Fatalf("seed %d: %v has a free integer", seed, s.Node)
		}
		// No envelope is that far above its term, so a cut must come first.
		for _, term := range s.Terms {
			x[term.W] = 1e6
		}
		if split, ok := splitter.Split(x, 1); ok {
			t.Fatalf("seed %d: %+v", seed, split)
		}
	}
}

func TestAnArgumentIsSplitWhereItsEnvelopeCausesTheGap(t *testing.T) {
	b := modeltest.NewBuilder()
	z, w := b.Real(0, 4, 0), b.Real(math.Inf(-1), math.Inf(1), 1)
	b.Bound(w, "z^2", modeltest.Sum(1, z))
	b.Seal()
	splitter, onChord := NewSplitter(b.Model), []float64{1, 4, 4}
	if split, ok := splitter.Split(onChord, 5); !splitter.HasCandidates() || !ok || split != (Split{z, 1}) {
		t.Errorf("got %+v", split)
	}
	if _, ok := splitter.Split(onChord, 500); ok {
		t.Error("a term that causes little of the gap is split")
	}
}

func TestOnlyWideRangesAndLargeRowsSharpenTheLP(t *testing.T) {
	const usual = 1e-7
	for _, c := range []struct {
		upper, coef float64
		isSharpened bool
	}{{10, 1, false}, {1e5, 1, true}, {10, 1e8, true}} {
		b := modeltest.NewBuilder()
		x, w := b.Integer(0, c.upper, 0), b.Real(math.Inf(-1), math.Inf(1), 1)
		b.AtMost(modeltest.Sum(c.coef, x), c.coef*c.upper)
		b.Bound(w, "log(1+z)", modeltest.Sum(1, x))
		b.Seal()
		if got := ConditioningOf(b.Model, 1e-6, usual); (got.DualTolerance < usual) != c.isSharpened {
			t.Errorf("%+v gives %+v", c, got)
		}
	}
}

func TestASumBehindALogarithmIsKeptFromZero(t *testing.T) {
	b := modeltest.NewBuilder()
	x, y, z, w := b.Integer(0, 2, 0), b.Integer(0, 2, 0), b.Real(0, 9, 0), b.Real(math.Inf(-1), math.Inf(1), 1)
	b.AtMost(modeltest.Sum(1, z, -0.3, x, -2, y), 0)
	b.Bound(w, "log(z)", modeltest.Sum(1, z))
	b.Seal()
	rows := ImpliedDomains(b.Model)
	for point := range modeltest.Points(b.Box, 2) {
		if len(rows) != 1 || rows[0].HoldsAt(point, 0) != (point[x]+point[y] > 0) {
			t.Fatalf("%v misjudge %v", rows, point)
		}
	}
}

func TestOnlyRangesThatLieFarApartGetOtherUnits(t *testing.T) {
	for _, c := range []struct {
		upper   float64
		formula string
		want    int
	}{
		{1e4, "log(1+z)", 0},
		{1e7, "log(1+z)", 1},
		{1e7, "1e-4*z/(z+1e6)", 2},
		{10, "1e-4*z/(z+1)", 0},
		{1e9, "log(1+z)", 0}, // which stands for no bound
	} {
		b := modeltest.NewBuilder()
		amount := b.Real(0, c.upper, 0)
		value := b.Real(math.Inf(-1), math.Inf(1), 1)
		b.Bound(value, c.formula, modeltest.Sum(1, amount))
		b.Seal()
		units := Units(b.Model, 1e-6)
		if len(units) != c.want {
			t.Errorf("%+v gives %v", c, units)
		}
		for _, unit := range units {
			if isLarger := unit.Factor > 1; isLarger != (unit.Column == amount) || !isLarger && 1/unit.Factor == math.Round(1/unit.Factor) {
				t.Errorf("%+v gives %v", c, unit)
			}
		}
	}
}
