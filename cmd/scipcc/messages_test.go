package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
)

func TestMessagesNameTheUsersFileAndNoTemporaryOne(t *testing.T) {
	u := newUser(t)
	u.write("plan.sol", "\ufeffnobody 1\r\n")
	u.write("broken.sol", "lonely\n")
	cutShort, _, _ := strings.Cut(hyperbolicModel("o37", 1, 1), "0 2 5")
	u.write("short.nl", cutShort)
	var zipped bytes.Buffer
	writer := gzip.NewWriter(&zipped)
	_, err := writer.Write([]byte(cutShort))
	if err := errors.Join(err, writer.Close()); err != nil {
		t.Fatal(err)
	}
	u.write("short.nl.gz", zipped.String())
	for line, want := range map[string]string{
		"model.cip --start plan.sol -l log": "unknown variable <nobody> in line 1 of solution file <plan.sol>",
		"model.cip --start broken.sol":      "line 1 in solution file <broken.sol>",
		"short.nl":                          "short.nl:",
		"short.nl.gz":                       "short.nl.gz:",
		"short -AMPL":                       "short.nl:",
	} {
		stdout, stderr, _ := u.run(line)
		u.contains(stdout+stderr, want)
		if strings.Contains(stdout+stderr, "scipcc-") {
			t.Errorf("%s names a temporary file:\n%s%s", line, stdout, stderr)
		}
	}
	u.contains(u.read("log"), "solution file <plan.sol>", "optimal solution found")
	if stdout := u.succeed("model.cip --start plan.sol -q --solution best.sol"); stdout != "" {
		t.Errorf("a quiet run printed %q", stdout)
	}
}

func TestTheSummaryOfAnAMPLSolveNeedsNoLog(t *testing.T) {
	u := newUser(t)
	u.write("curve.nl", hyperbolicModel("o37", 0.125, 0.1))
	want := u.solve("curve.nl")
	u.succeed("curve -AMPL display/verblevel=0", "write/summary=the summary.json")
	var got solve.Result
	if err := json.Unmarshal([]byte(u.read("the summary.json")), &got); err != nil {
		t.Fatal(err)
	}
	if got.Status != "optimal" || got.Objective != want.Objective || got.DualBound != want.DualBound {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
