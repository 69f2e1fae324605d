package prices

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/simplex"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
	"github.com/scipcc/scipcc/sepa/internal/testkit/modeltest"
)

// sample is one term on a box, with a slot for each variable.
type sample struct {
	Term
	Box
	cutSet CutSet
}

func draw(rng *rand.Rand, variables int, widest int, isEven bool) *sample {
	functions := []lifting.Func{lifting.Exp{Scale: 1}, lifting.Log{Scale: 1}, lifting.Power{Scale: -1, Exponent: 2}, lifting.Kink{Left: 1, Right: 0}}
	which := rng.IntN(len(functions))
	f, _ := shape.Of(functions[which])
	s := &sample{Term: Term{Curve: Curve{Shape: &f, Turn: 1}, Start: []float64{0, 0.3, -2, -1.7}[which]}}
	if which != 1 && rng.IntN(4) == 0 {
		s.Turn = -1
	}
	for slot := range int32(variables) {
		s.Slots = append(s.Slots, slot)
		s.Sizes = append(s.Sizes, 0.05+rng.Float64())
		if isEven {
			s.Sizes[slot] = 0.4
		}
		s.Widths = append(s.Widths, float64(1+rng.IntN(widest)))
	}
	s.Moved, s.IsContinuous = make([]float64, variables), make([]bool, variables)
	s.Stored = slices.Repeat([]float64{math.NaN()}, variables+1)
	return s
}

func (s *sample) pointIn(rng *rand.Rand) (x []float64) {
	for _, width := range s.Widths {
		x = append(x, width*math.Pow(rng.Float64(), 3))
	}
	return x
}

func (s *sample) load(families schedule.Families, x []float64) {
	s.cutSet.Begin(s.Box, families)
	s.cutSet.Add(s.Term, x)
	s.cutSet.Sweep(Move{Steps: x, Ahead: x}, 1)
}

func (s *sample) cut() (cut linear.Form) {
	coefs := make([]vector.Parts, len(s.Slots))
	cut.Constant, _ = s.cutSet.AddCut(0, 1, coefs)
	for slot := range coefs {
		cut.Add(int32(slot), coefs[slot].Total())
	}
	return cut
}

func (s *sample) points() func(yield func([]float64) bool) {
	return modeltest.Points(lifting.Box{Lower: make([]float64, len(s.Slots)), Upper: s.Widths}, len(s.Slots))
}

func (s *sample) valueAt(y []float64) float64 { return s.Value(s.Start + floats.Dot(s.Sizes, y)) }

// narrow makes the sample a child of itself.
func (s *sample) narrow(rng *rand.Rand) {
	slot := rng.IntN(len(s.Slots))
	if s.Widths[slot] == 0 {
		return
	}
	s.Widths[slot]--
	if rng.IntN(2) == 0 {
		s.Moved[slot]++
		s.Start += s.Sizes[slot]
	}
}

func TestACutHoldsAtEveryWholePointOfEachNodeOnAPath(t *testing.T) {
	var seen schedule.CutCounts
	gaveUp := 0
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 1))
		sizes := [][2]int{{5, 1}, {4, 3}, {3, 20}, {13, 1}}[seed%4]
		s := draw(rng, sizes[0], sizes[1], seed%5 == 0)
		s.IsContinuous[0] = seed%11 == 0
		var families schedule.Families
		families.IsOff[rng.IntN(3)] = seed%3 == 0
		for range 3 {
			x := s.pointIn(rng)
			s.load(families, x)
			for sweep := range 4 {
				x = s.pointIn(rng)
				s.cutSet.Sweep(Move{Steps: x, Ahead: x, Rate: 0.3 / float64(1+sweep)}, 1)
			}
			cut, own := s.cut(), &s.cutSet.terms[0]
			for y := range s.points() {
				if value := s.valueAt(y); cut.At(y) < value-1e-9*(1+math.Abs(value)) {
					t.Fatalf("seed %d: %+v allows %v at %v, where the term is %v", seed, cut, cut.At(y), y, value)
				}
			}
			if own.family != schedule.Family(lifting.Tangent) && !families.Has(own.family) {
				t.Fatalf("seed %d: the family %d is off", seed, own.family)
			}
			seen[own.family]++
			if own.kind == long && seed%4 == 3 && families.Has(schedule.Hull) && !s.IsContinuous[0] {
				gaveUp++
			}
			s.cutSet.Store()
			s.narrow(rng)
		}
	}
	seen[schedule.Greedy] = math.MaxInt
	if slices.Min(seen[:]) == 0 || gaveUp == 0 {
		t.Errorf("the cuts were %v by family, and %d searches were given up", seen, gaveUp)
	}
}

// hullAt is the best mixture of whole points that gives x, by a linear program.
func (s *sample) hullAt(t *testing.T, x []float64) float64 {
	t.Helper()
	rows := make([]linear.Row, len(x)+1)
	var values []float64
	for y := range s.points() {
		for r, coef := range append(slices.Clone(y), 1) {
			rows[r].Add(int32(len(values)), coef)
		}
		values = append(values, s.valueAt(y))
	}
	for r, side := range append(slices.Clone(x), 1) {
		rows[r].LHS, rows[r].RHS = side, side
	}
	program := simplex.New(make([]float64, len(values)), slices.Repeat([]float64{1}, len(values)), rows)
	if err := program.Maximise(append(values, make([]float64, len(rows))...)); err != nil {
		t.Fatal(err)
	}
	return floats.Dot(values, program.X[:len(values)])
}

func TestAtAPointThatRestsTheCutComesDownToTheHull(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 2))
		s := draw(rng, 4, 2, seed%3 == 0)
		x := s.pointIn(rng)
		s.load(schedule.Families{}, x)
		const sweeps = 3000
		for sweep := range sweeps {
			s.cutSet.Sweep(Move{Steps: x, Ahead: x, Rate: 0.3 * math.Pow(0.01, float64(sweep)/sweeps)}, 1)
		}
		spread := 1 + math.Abs(s.valueAt(s.Widths)-s.valueAt(make([]float64, len(x))))
		if got, want := s.cut().At(x), s.hullAt(t, x); math.Abs(got-want) > 2e-3*spread {
			t.Errorf("seed %d: the cut allows %v, and the hull %v", seed, got, want)
		}
	}
}
