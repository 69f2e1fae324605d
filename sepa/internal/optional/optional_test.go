package optional_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/sepa/internal/optional"
)

func TestAPanicBecomesAnErrorThatNamesItsPlace(t *testing.T) {
	var none []error
	err := optional.Run(func() error { return none[len(none)] })
	var failure *optional.Panic
	if !errors.As(err, &failure) || !strings.HasPrefix(failure.Place, "optional/optional_test.go:") || !strings.Contains(err.Error(), "out of range") {
		t.Errorf("got %v", err)
	}
}

func TestAnErrorOfTheWorkPassesAsItIs(t *testing.T) {
	own := errors.New("own")
	if err := optional.Run(func() error { return own }); !errors.Is(err, own) || errors.As(err, new(*optional.Panic)) {
		t.Errorf("got %v", err)
	}
}
