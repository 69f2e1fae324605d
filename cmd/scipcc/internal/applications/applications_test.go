package applications

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/scipcc/scipcc/scipgo"
)

func written(t *testing.T, instance Instance) string {
	t.Helper()
	s, err := scipgo.New()
	if err != nil {
		t.Fatal(err)
	}
	defer s.Free()
	s.SetQuiet(true)
	path := filepath.Join(t.TempDir(), "model.cip")
	if err := errors.Join(instance.Build(s, instance.Name), s.Write(path, "cip", false)); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestASeedFixesAModelAndAnotherChangesIt(t *testing.T) {
	for _, kind := range slices.Concat(Kinds, Unproven) {
		if first := written(t, Instance{kind, 1}); first != written(t, Instance{kind, 1}) || first == written(t, Instance{kind, 2}) {
			t.Errorf("%s does not follow its seed", kind.Name)
		}
	}
}
