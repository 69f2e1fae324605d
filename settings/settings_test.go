package settings

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
)

func FuzzParameterFile(f *testing.F) {
	f.Add("limits/time = 5 # seconds\ndisplay/verblevel = 0\nvisual/vbcfilename = \"a b\"\nlp/pricing = s\nmisc/catchctrlc = false\n")
	s, err := scipgo.New()
	if err != nil {
		f.Fatal(err)
	}
	s.SetQuiet(true)
	f.Cleanup(func() { _ = s.Free() })
	path := filepath.Join(f.TempDir(), "fuzzed.set")
	f.Fuzz(func(t *testing.T, text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := Apply(s, path, nil); err != nil && !strings.HasPrefix(err.Error(), path+":") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
