// Package released keeps two types that the functions of package hull have named since they were released.
package released

import (
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Program is a model in normal form.
type Program struct{ *normal.Form }

// Kind describes a method.
type Kind struct {
	schedule.Kind
	// IsLodger is the released name of [schedule.Kind.HasOwnModel].
	IsLodger bool
}
