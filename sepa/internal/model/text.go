package model

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Format writes a constraint that bounds one variable by a concave term as
//
//	<w> <= -2*exp(-z) for z in [-Inf, +Inf] where z = 0 +1.5<x> +2<y>
//
// and any other as a sum over numbered terms:
//
//	1 -1<t> +1{1} >= 0 with {1} = -2*exp(-z) for z in [-Inf, +Inf] where z = 0 +1.5<x> +2<y>
func (c *Constraint) Format(name func(input int32) string) (string, error) {
	if slices.ContainsFunc(c.Terms, func(t Term) bool { return t.Curve.Expr == nil }) {
		return "", errors.New("a term whose function is Go code cannot be written")
	}
	var text strings.Builder
	writeForm := func(form linear.Form) {
		fmt.Fprint(&text, form.Constant)
		for k, slot := range form.Index {
			if int(slot) < c.Inputs() {
				fmt.Fprintf(&text, " %+g<%s>", form.Coefs[k], name(slot))
			} else {
				fmt.Fprintf(&text, " %+g{%d}", form.Coefs[k], int(slot)-c.Inputs()+1)
			}
		}
	}
	writeTerm := func(t Term, constant float64) {
		fmt.Fprintf(&text, "%v for z in [%v, %v]", curve.Scale(t.Curve.Expr, 1, constant), t.Curve.Lo, t.Curve.Hi)
		if floor := t.Curve.Floor(); floor != 0 {
			fmt.Fprintf(&text, " at least %v", floor)
		}
		text.WriteString(" where z = ")
		writeForm(t.Form)
	}
	if isBound := c.IsDirect() && slices.Equal(c.Sum.Coefs, []float64{-1, 1}); isBound && (c.Sum.Constant == 0 || c.Terms[0].Curve.Floor() == 0) {
		fmt.Fprintf(&text, "<%s> %s ", name(c.Sum.Index[0]), map[bool]string{true: "==", false: "<="}[c.Equal])
		writeTerm(c.Terms[0], c.Sum.Constant)
		return text.String(), nil
	}
	writeForm(c.Sum)
	text.WriteString(map[bool]string{true: " == 0", false: " >= 0"}[c.Equal])
	for i, t := range c.Terms {
		fmt.Fprintf(&text, " with {%d} = ", i+1)
		writeTerm(t, 0)
	}
	return text.String(), nil
}

var (
	boundSyntax    = regexp.MustCompile(`^\s*<([^>]+)>\s*([<=]=)`)
	functionSyntax = regexp.MustCompile(`^([^<{\[]+?)for z in \[([^,\]]+),([^\]]+)\](?:\s*at least (-\S+))?\s*where z =`)
	constantSyntax = regexp.MustCompile(`^\s*([^\s<>{;=]+)`)
	summandSyntax  = regexp.MustCompile(`^\s*([^\s<>{;=]+)(?:<([^>]+)>|\{(\d+)\})`)
	sideSyntax     = regexp.MustCompile(`^\s*([>=]=)\s*0\b`)
	withSyntax     = regexp.MustCompile(`^\s*with \{(\d+)\} =`)
	endSyntax      = regexp.MustCompile(`^\s*;?\s*$`)

	errSyntax = errors.New("a concave constraint reads: <w> <= f(z) for z in [lo, hi] where z = constant +a<x> ")
)

// Parse reads what [Constraint.Format] writes. names are those of the inputs.
func Parse(text string) (c *Constraint, names []string, err error) {
	p := parser{rest: text, slots: map[string]int32{}}
	var terms []Term
	var sum linear.Form
	var relation string
	if match := p.accept(boundSyntax); match != nil {
		relation = match[2]
		sum = linear.Form{Index: []int32{p.slot(match[1]), ^0}, Coefs: []float64{-1, 1}}
		terms = []Term{p.term(0, &sum.Constant)}
	} else {
		sum = p.form(math.MaxInt32)
		relation = p.expect(sideSyntax)[1]
		for match := p.accept(withSyntax); match != nil; match = p.accept(withSyntax) {
			if match[1] != strconv.Itoa(len(terms)+1) {
				p.fail(fmt.Errorf("the term {%s} is out of order", match[1]))
			}
			terms = append(terms, p.term(len(terms), nil))
		}
	}
	p.expect(endSyntax)
	if len(terms) == 0 || slices.ContainsFunc(sum.Index, func(slot int32) bool { return int(^slot) >= len(terms) }) {
		p.fail(errors.New("the sum needs a term for each number in braces, and at least one"))
	}
	if p.err != nil {
		return nil, nil, p.err
	}
	var scratch linear.Scratch
	number := func(form *linear.Form) {
		for k, slot := range form.Index {
			if slot < 0 {
				form.Index[k] = int32(len(p.names)) + ^slot
			}
		}
		scratch.Merge(form)
	}
	for i := range terms {
		number(&terms[i].Form)
	}
	number(&sum)
	return NewConstraint(Unbounded(len(p.names)), terms, sum, relation == "=="), p.names, nil
}

// parser keeps its first error, after which nothing matches. It writes the i-th term as the slot ^i.
type parser struct {
	rest  string
	names []string
	slots map[string]int32
	err   error
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *parser) accept(syntax *regexp.Regexp) []string {
	match := syntax.FindStringSubmatch(p.rest)
	if match == nil || p.err != nil {
		return nil
	}
	p.rest = p.rest[len(match[0]):]
	return match
}

func (p *parser) expect(syntax *regexp.Regexp) []string {
	if match := p.accept(syntax); match != nil {
		return match
	}
	p.fail(errSyntax)
	return make([]string, 1+syntax.NumSubexp())
}

func (p *parser) number(text string, mayBeInfinite bool) float64 {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) && !mayBeInfinite {
		p.fail(fmt.Errorf("%q is not a usable number", text))
	}
	return value
}

func (p *parser) slot(name string) int32 {
	if _, known := p.slots[name]; !known {
		p.slots[name] = int32(len(p.names))
		p.names = append(p.names, name)
	}
	return p.slots[name]
}

// form may refer to that many terms.
func (p *parser) form(terms int) linear.Form {
	form := linear.Form{Constant: p.number(p.expect(constantSyntax)[1], false)}
	for match := p.accept(summandSyntax); match != nil; match = p.accept(summandSyntax) {
		coef := p.number(match[1], false)
		if match[3] == "" {
			form.Add(p.slot(match[2]), coef)
		} else if number, err := strconv.Atoi(match[3]); err != nil || number < 1 || number > terms {
			p.fail(fmt.Errorf("there is no term {%s} at this point", match[3]))
		} else {
			form.Add(^int32(number-1), coef)
		}
	}
	return form
}

// term reads that of the short form if it is given a place for the function's constant. Such a term must be concave.
func (p *parser) term(earlier int, constant *float64) Term {
	match := p.expect(functionSyntax)
	lo := p.number(match[2], true)
	hi := p.number(match[3], true)
	form := p.form(earlier)
	if p.err != nil {
		return Term{}
	}
	expr, err := curve.Parse(match[1])
	if err != nil {
		p.fail(err)
		return Term{}
	}
	curved := expr
	if constant != nil {
		_, err = curve.Prove(expr, lo, hi)
	}
	if hasFloor := match[4] != ""; constant != nil && !hasFloor {
		curved, *constant = WithoutConstant(expr)
	}
	var f *curve.Function
	if err == nil {
		f, err = curve.Analyse(curved, lo, hi)
	}
	if err != nil {
		p.fail(fmt.Errorf("%v: %w", expr, err))
		return Term{}
	}
	if match[4] != "" {
		f = f.Floored(p.number(match[4], false))
	}
	return Term{Curve: f.Within(lo, hi), Form: form}
}
