package sepa

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/curve"
)

// constraint is w <= curve(offset + coefs'x), which also keeps the argument
// within the curve's interval.
type constraint struct {
	curve  *curve.Concave
	vars   []scipgo.Var // x, then w
	coefs  []float64
	offset float64
	locks  []scipgo.Lock
	// exact demands w = curve(...). It stands for an equation of the model, in which
	// the objective pushes w up, so cuts from above suffice but solutions must be tight.
	exact bool
}

// newConstraint takes the range [lo, hi] of the argument, to lock no more than needed.
func newConstraint(f *curve.Concave, argument scipgo.Linear, w scipgo.Var, lo, hi float64, exact bool) *constraint {
	c := &constraint{
		curve: f, vars: slices.Concat(argument.Vars, []scipgo.Var{w}), coefs: slices.Clone(argument.Coefs),
		offset: argument.Constant, locks: make([]scipgo.Lock, len(argument.Vars)+1), exact: exact,
	}
	fallingHurts, risingHurts := exact || f.Peak > lo || f.Lo > lo, exact || f.Peak < hi || f.Hi < hi
	for i, coef := range c.coefs {
		if coef > 0 && fallingHurts || coef < 0 && risingHurts {
			c.locks[i] |= scipgo.LockDown
		}
		if coef > 0 && risingHurts || coef < 0 && fallingHurts {
			c.locks[i] |= scipgo.LockUp
		}
	}
	if c.locks[len(c.coefs)] = scipgo.LockUp; exact {
		c.locks[len(c.coefs)] |= scipgo.LockDown
	}
	return c
}

func (c *constraint) Vars() []scipgo.Var   { return c.vars }
func (c *constraint) Locks() []scipgo.Lock { return c.locks }

func (c *constraint) WithVars(vars []scipgo.Var) scipgo.ConsData {
	moved := *c
	moved.vars = vars
	return &moved
}

func (c *constraint) w() scipgo.Var { return c.vars[len(c.coefs)] }

func (c *constraint) argument() scipgo.Linear {
	return scipgo.Linear{Vars: c.vars[:len(c.coefs)], Coefs: c.coefs, Constant: c.offset}
}

func (c *constraint) left() scipgo.Linear {
	return scipgo.Linear{Vars: c.vars[len(c.coefs):], Coefs: []float64{1}}
}

func dataOf(cons scipgo.Cons) *constraint { return cons.Data().(*constraint) }

// Format writes, for example,
//
//	<w> <= -2*exp(-z) for z in [-Inf, +Inf] where z = 0 +1.5<x> +2<y>
func (handler) Format(data scipgo.ConsData) (string, error) {
	c := data.(*constraint)
	if c.curve.Expr == nil {
		return "", errors.New("a term whose function is Go code cannot be written")
	}
	relation := "<="
	if c.exact {
		relation = "=="
	}
	var text strings.Builder
	fmt.Fprintf(&text, "<%s> %s %v for z in [%v, %v] where z = %v", c.w().Name(), relation, c.curve.Expr, c.curve.Lo, c.curve.Hi, c.offset)
	for i, coef := range c.coefs {
		fmt.Fprintf(&text, " %+g<%s>", coef, c.vars[i].Name())
	}
	return text.String(), nil
}

var (
	constraintSyntax = regexp.MustCompile(`^\s*<([^>]+)>\s*([<=]=)(.+?)for z in \[(.+?),(.+?)\]\s*where z =\s*(\S+)((?:\s*[^\s<]+<[^>]+>)*)\s*;?\s*$`)
	summandSyntax    = regexp.MustCompile(`([^\s<]+)<([^>]+)>`)
)

func (h handler) Parse(text string) (scipgo.ConsData, error) {
	match := constraintSyntax.FindStringSubmatch(text)
	if match == nil {
		return nil, errors.New("a concave constraint reads: <w> <= f(z) for z in [lo, hi] where z = constant +a<x> ")
	}
	var errs []error
	number := func(text string, mayBeInfinite bool) float64 {
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) && !mayBeInfinite {
			errs = append(errs, fmt.Errorf("%q is not a usable number", text))
		}
		return value
	}
	variable := func(name string) scipgo.Var {
		v, ok := h.scip.FindVar(name)
		if !ok {
			errs = append(errs, fmt.Errorf("unknown variable <%s>", name))
		}
		return v
	}
	w, lo, hi := variable(match[1]), number(match[4], true), number(match[5], true)
	argument := scipgo.Linear{Constant: number(match[6], false)}
	for _, summand := range summandSyntax.FindAllStringSubmatch(match[7], -1) {
		argument.Coefs, argument.Vars = append(argument.Coefs, number(summand[1], false)), append(argument.Vars, variable(summand[2]))
	}
	expr, err := curve.Parse(match[3])
	if err = errors.Join(append(errs, err)...); err != nil {
		return nil, err
	}
	proven, err := curve.Prove(expr, lo, hi)
	if err != nil {
		return nil, fmt.Errorf("%v: %w", expr, err)
	}
	stated := curve.Trust(proven.F, max(lo, proven.Lo), min(hi, proven.Hi))
	stated.Expr = expr
	return newConstraint(stated, argument, w, math.Inf(-1), math.Inf(1), match[2] == "=="), nil
}
