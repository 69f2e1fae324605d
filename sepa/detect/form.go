package detect

import "github.com/scipcc/scipcc/sepa/internal/numeric/linear"

// Form is Constant + sum Coefs[i] * x[Index[i]].
type Form = linear.Form

// Scratch compares and merges forms in time linear in their length. The zero value is ready.
type Scratch = linear.Scratch
