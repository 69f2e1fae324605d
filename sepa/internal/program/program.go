// Package program keeps the name under which package hull first took its input.
package program

import "github.com/scipcc/scipcc/sepa/internal/model"

// Program is a folded model.
type Program struct{ *model.Model }
