package released

import (
	"reflect"
	"strings"
	"testing"
)

func TestAKindKeepsItsReleasedFields(t *testing.T) {
	kind := reflect.TypeFor[Kind]()
	for name := range strings.FieldsSeq("Name Label Description Parameters Switch Obeys IsHeuristic IsEarly IsPortable IsLodger WantsIncumbent Window Least Effort Start") {
		if _, exists := kind.FieldByName(name); !exists {
			t.Errorf("%s is gone", name)
		}
	}
}
