package files

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestAGzipFilePastTheLimitIsRefusedWithoutBeingHeld(t *testing.T) {
	var member bytes.Buffer
	writer := gzip.NewWriter(&member)
	if _, err := writer.Write(make([]byte, 1<<20)); err != nil || writer.Close() != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "huge.csv.gz")
	if err := os.WriteFile(path, bytes.Repeat(member.Bytes(), MaxBytes>>20+1), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := ReadText(path)
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	if err == nil || !strings.Contains(err.Error(), "larger than the limit") || memory.TotalAlloc > MaxBytes/10 {
		t.Errorf("%v, after allocating %d MB", err, memory.TotalAlloc>>20)
	}
}
