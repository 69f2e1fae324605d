package scipgo

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func ok(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// knapsack is max 5.1x + 4.125y with 6x + 4y <= 9: 8.25 at (0, 2), and fractional in the LP.
func knapsack(t *testing.T) (*SCIP, []Var) {
	t.Helper()
	s, err := New()
	ok(t, err)
	t.Cleanup(func() { ok(t, s.Free()) })
	s.SetQuiet(true)
	ok(t, s.CreateProblem("knapsack", true))
	x, err := s.AddVar("x", Integer, 0, math.Inf(1), 5.1)
	ok(t, err)
	y, err := s.AddVar("y", Integer, 0, math.Inf(1), 4.125)
	ok(t, err)
	ok(t, s.AddLinear("weight", math.Inf(-1), Linear{Vars: []Var{x, y}, Coefs: []float64{6, 4}}, 9))
	ok(t, s.SetParam("presolving/maxrounds", "0"))
	ok(t, s.SetParam("propagating/maxroundsroot", "0"))
	return s, []Var{x, y}
}

type separatorFunc func() (Result, error)

func (f separatorFunc) Separate(bool) (Result, error) { return f() }

func includeSeparator(t *testing.T, s *SCIP, f separatorFunc) {
	t.Helper()
	ok(t, s.IncludeSeparator(Plugin{Name: "test", Priority: 1000, Frequency: 1}, f))
}

func TestAGoSeparatorsCutReachesTheLP(t *testing.T) {
	s, vars := knapsack(t)
	calls := 0
	includeSeparator(t, s, func() (Result, error) {
		calls++
		transformed, err := s.TransformedVars(vars)
		ok(t, err)
		return s.AddCut(Row{Name: "hull", Form: Linear{transformed, []float64{2, 1}, -2}, Force: true})
	})
	ok(t, s.Solve(context.Background()))
	if p := s.Progress(); s.Status() != Optimal || math.Abs(p.Primal-8.25) > 1e-9 || calls != 1 {
		t.Errorf("%v, %+v after %d calls", s.Status(), p, calls)
	}
}

func TestCallbackErrorsAndPanicsComeOutOfSolve(t *testing.T) {
	broken := errors.New("broken")
	s, _ := knapsack(t)
	includeSeparator(t, s, func() (Result, error) { return DidNotRun, broken })
	if err := s.Solve(context.Background()); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	s, _ = knapsack(t)
	includeSeparator(t, s, func() (Result, error) { panic("boom") })
	if err := s.Solve(context.Background()); err == nil || !strings.Contains(err.Error(), "boom") {
		t.Errorf("got %v", err)
	}
}

func TestACancelledContextInterrupts(t *testing.T) {
	s, _ := knapsack(t)
	ctx, cancel := context.WithCancel(context.Background())
	includeSeparator(t, s, func() (Result, error) {
		for cancel(); !s.IsStopped(); {
			continue
		}
		return DidNotFind, nil
	})
	ok(t, s.Solve(ctx))
	if s.Status() != Interrupted {
		t.Errorf("status %v", s.Status())
	}
}

func TestBadParametersAreErrors(t *testing.T) {
	s, _ := knapsack(t)
	if err := s.SetParam("no/such", "1"); !errors.Is(err, ErrUnknownParameter) {
		t.Errorf("got %v", err)
	}
	for name, value := range map[string]string{"limits/nodes": "1.5", "limits/time": "-1", "limits/gap": "nan", "misc/catchctrlc": "maybe"} {
		if err := s.SetParam(name, value); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s = %s gave %v", name, value, err)
		}
	}
	ok(t, s.SetParam("limits/time", "2.5"))
	if s.RealParam("limits/time") != 2.5 {
		t.Error("the value was not set")
	}
}

func TestLPReturnsValuesAndDuals(t *testing.T) {
	s, _ := knapsack(t)
	lp, err := s.NewLP([]float64{math.Inf(-1)}, []float64{9})
	ok(t, err)
	ok(t, lp.AddColumns([]float64{-5, -4}, []float64{0, 0}, []float64{math.Inf(1), 1}, []int32{0, 1}, []int32{0, 0}, []float64{6, 4}))
	values, duals, _, err := lp.Solve(100)
	ok(t, errors.Join(err, lp.Free()))
	if math.Abs(values[0]-5.0/6)+math.Abs(values[1]-1)+math.Abs(duals[0]+5.0/6) > 1e-9 {
		t.Errorf("values %v, duals %v", values, duals)
	}
}

func TestUnpackChecksTheHashAndTakesOnlyLibraries(t *testing.T) {
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	for _, name := range []string{"pyscipopt/scip.py", "pyscipopt.libs/libscip-1.so"} {
		_, err := writer.Create(name)
		ok(t, err)
	}
	ok(t, writer.Close())
	folder := filepath.Join(t.TempDir(), "out")
	if err := unpack(archive.Bytes(), "00", folder); err == nil {
		t.Fatal("a wrong hash was accepted")
	}
	hash := sha256.Sum256(archive.Bytes())
	ok(t, unpack(archive.Bytes(), hex.EncodeToString(hash[:]), folder))
	if entries, _ := os.ReadDir(folder); len(entries) != 1 || entries[0].Name() != "libscip-1.so" {
		t.Errorf("unpacked %v", entries)
	}
}
