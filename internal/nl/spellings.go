package nl

import (
	"errors"
	"fmt"
	"strings"
)

// The spellings are in the format's prefix notation, with x for the argument. Each has no intermediate value that
// overflows or cancels while the function itself is below SCIP's infinity. sepa/curve recognises those of tanh and asinh
// as written here, and python/scipcc/cvxpy writes the same.
var spellings = map[string]string{
	"o37": tanh,
	"o40": "o2 n0.5 o1 o44 x o44 o16 x",         // sinh
	"o45": "o2 n0.5 o0 o44 x o44 o16 x",         // cosh
	"o47": "o2 n0.5 o1 o43 o0 n1 x o43 o1 n1 x", // atanh: (log(1 + x) - log(1 - x)) / 2
	"o50": "o1 " + asinhOfPart(positivePart) + " " + asinhOfPart(negativePart),
	"o52": "o43 o0 x o2 o39 o1 x n1 o39 o0 x n1", // acosh: log(x + sqrt(x - 1) sqrt(x + 1))
}

// spellingFor takes the textbook's formula where the argument's range makes it safe, since SCIP solves that faster.
func spellingFor(operator string, argument interval) string {
	const saturation, moderate = 19, 1000 // SCIP multiplies the square of a sum out, which cancels if it is large
	switch {
	case operator == "o37" && argument.lo >= -saturation:
		return "o1 o3 n2 o0 n1 o44 o2 n-2 x n1" // 2 / (1 + exp(-2x)) - 1
	case operator == "o50" && argument.lo >= 0 && argument.hi <= moderate:
		return "o43 o0 x o39 o0 o5 x n2 n1" // log(x + sqrt(x^2 + 1))
	}
	return spellings[operator]
}

// tanh is 2 / (1 + exp(-2 max(x, -19))) - 1, since below -19 it is -1 to the last digit. With u = x + 19,
// the exponent is 38 - |u + |u||. The outer bars change no value, but show SCIP that it is at most 38.
const tanh = "o1 o3 n2 o0 n1 o44 o1 n38 o15 o0 o0 x n19 o15 o0 x n19 n1"

// asinh is odd, so asinh(x) = asinh(max(x, 0)) - asinh(max(-x, 0)), and neither argument is negative.
const (
	positivePart = "o2 n0.5 o15 o0 x o15 x"     // |x + |x|| / 2
	negativePart = "o2 n0.5 o15 o0 o16 x o15 x" // |-x + |x|| / 2
)

// asinhOfPart is log(p + sqrt(p^2 + 1)) for p >= 0, without the square, which SCIP would multiply out and take
// for infinite from p = 1e10 on. With v = 1 / (1 + p) it is log(1 + p) + log(1 - v + sqrt(2 (v - 1/2)^2 + 1/2)).
func asinhOfPart(p string) string {
	v := fmt.Sprintf("o5 o0 n1 %s n-1", p)
	return fmt.Sprintf("o0 o43 o0 n1 %s o43 o0 o1 n1 %[2]s o39 o0 o2 n2 o5 o1 %[2]s n0.5 n2 n0.5", p, v)
}

// inexpressible names the operators that no formula in SCIP's own operators equals.
var inexpressible = map[string]string{"o48": "atan2", "o49": "atan", "o51": "asin", "o53": "acos"}

// ErrInexpressible is the cause for which a file with one of those operators is refused.
var ErrInexpressible = errors.New("SCIP has no such operator, and no formula in those that it has is exact")

// refusal is an error if a text file holds such an operator.
func refusal(text string) error {
	if !strings.HasPrefix(text, "g") {
		return nil
	}
	lineNumber := 0
	for line := range strings.Lines(text) {
		lineNumber++
		if line[0] != 'o' {
			continue
		}
		if name := inexpressible[firstWord(line)]; name != "" {
			return fmt.Errorf("line %d: the function %s cannot be read: %w", lineNumber, name, ErrInexpressible)
		}
	}
	return nil
}
