package endtoend

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/curve"
)

const rowsOfABlock = 5000

// drawBlockModel makes the prices count beside so many terms.
func drawBlockModel(seed uint64) arrayModel {
	m := drawArrayModelWith(seed, rowsOfABlock)
	for j := range m.worth {
		m.worth[j] *= 4.0 / rowsOfABlock
	}
	return m
}

func TestABlockOfTermsAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	for seed := *firstSeed; seed < *firstSeed+uint64(*modelCount/75); seed++ {
		m := drawBlockModel(seed)
		s, plugin := newSCIP(t)
		w := m.addVariables(t, s)
		err := plugin.AddTerms("term", w, m.Terms)
		if hasPole := math.IsInf(m.value(0), -1); err == nil || !hasPole {
			ok(t, err)
			ok(t, s.Solve(context.Background()))
			if want := m.optimum(); s.Status() != scipgo.Optimal || math.Abs(s.Progress().Primal-want) > 1e-5*max(1, math.Abs(want)) {
				t.Errorf("seed %d: %v at %v, want %v", seed, s.Status(), s.Progress().Primal, want)
			}
		}
		ok(t, s.Free())
	}
}

func TestABlockIsOneConstraintAndIsWrittenRowByRow(t *testing.T) {
	t.Parallel()
	m := drawBlockModel(1)
	m.F, m.value, m.Sense = must(curve.Parse(arrayCurves[0].formula)), arrayCurves[0].value, sepa.AtMost
	for j, worth := range m.worth {
		m.worth[j] = math.Abs(worth)
	}
	s, plugin := newSCIP(t)
	defer s.Free()
	w := m.addVariables(t, s)
	ok(t, plugin.AddTerms("term", w, m.Terms))
	path := filepath.Join(t.TempDir(), "block.cip")
	ok(t, s.Write(path, "cip", false))
	text := string(must(os.ReadFile(path)))
	if lines := strings.Count(text, "[concave]"); len(s.Conss()) != 2 || lines != len(w) || !strings.Contains(text, "<term_4999>: <w4999> <= -exp(-z) + 1 for z") {
		t.Errorf("%d constraints are written as %d lines", len(s.Conss()), lines)
	}
	requireNear(t, solveText(t, text), m.optimum())
}

func TestThereIsAPlanBeforePresolvingEnds(t *testing.T) {
	t.Parallel()
	s, _ := newSCIP(t, "heuristics/trivial/freq=-1")
	defer s.Free()
	ok(t, weaponTarget(t, 20, 30).Build(s, "test"))
	ok(t, s.Presolve(context.Background()))
	plan := s.Progress().Primal
	ok(t, s.Solve(context.Background()))
	if optimum := s.Progress().Primal; !(plan <= 2*optimum) {
		t.Errorf("presolving ends with a plan worth %v, and the optimum is %v", plan, optimum)
	}
}
