package compare

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func FuzzResultsFile(f *testing.F) {
	stored, err := os.ReadFile("../../testdata/0.1.0/results.jsonl")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(stored)
	path := filepath.Join(f.TempDir(), "results.jsonl")
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, intact, err := ReadRecords(path); intact > len(content) || err != nil && !strings.Contains(err.Error(), path) {
			t.Errorf("%d intact bytes of %d, and the error %v", intact, len(content), err)
		}
	})
}
