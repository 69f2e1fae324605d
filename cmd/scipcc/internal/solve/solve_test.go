package solve

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestARunGivesTheSameOptimumWithAndWithoutThePlugin(t *testing.T) {
	const text = "Maximize\n obj: 3 x + 2 y\nSubject To\n c: 2 x + y <= 7.5\nBounds\n x <= 3\n y <= 2\nGeneral\n x y\nEnd\n"
	job := Job{Model: filepath.Join(t.TempDir(), "model.lp")}
	if err := os.WriteFile(job.Model, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, isBaseline := range []bool{true, false} {
		s, err := Open(Setup{Baseline: isBaseline})
		if err != nil {
			t.Fatal(err)
		}
		s.SetQuiet(true)
		_, loadErr := s.Load(job)
		result, err := s.Run(t.Context(), job)
		if err := errors.Join(loadErr, err, s.Free()); err != nil || result.Objective != 11 || result.Solution["x"] != 3 || (s.Plugin == nil) != isBaseline {
			t.Errorf("%+v (%v)", result, err)
		}
	}
}

func TestAnUnknownParameterIsNamed(t *testing.T) {
	if _, err := Open(Setup{Assignments: []string{"no/such=1"}}); err == nil || !strings.Contains(err.Error(), "no/such") {
		t.Errorf("got %v", err)
	}
}

func TestANumberThatIsNotFiniteIsNullInJSON(t *testing.T) {
	text, err := json.Marshal([]Number{1.5, Number(math.Inf(1))})
	var back []Number
	if err := errors.Join(err, json.Unmarshal(text, &back)); err != nil || string(text) != "[1.5,null]" || back[0] != 1.5 || back[1].IsKnown() {
		t.Errorf("%s reads %v (%v)", text, back, err)
	}
}
