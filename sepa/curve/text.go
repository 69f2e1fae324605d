package curve

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/scanner"
)

var functionNames = map[operator]string{
	opExp: "exp", opLog: "log", opAbs: "abs", opEntropy: "entropy", opSin: "sin", opTanh: "tanh", opAtan: "atan", opErf: "erf",
	opAsinh: "asinh",
}

// String is the function in the notation that [Parse] reads, with every digit.
func (e *Expr) String() string { return e.Format(-1) }

// Format is String with that many significant digits.
func (e *Expr) Format(digits int) string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', digits, 64) }
	operand := func(arg *Expr) string {
		if arg.op == opSum || arg.op == opProduct || arg.op == opPow && e.op == opPow {
			return "(" + arg.Format(digits) + ")"
		}
		return arg.Format(digits)
	}
	var parts []string
	switch e.op {
	case opArgument:
		return "z"
	case opPow:
		return operand(e.args[0]) + "^" + number(e.value)
	case opSignPow:
		return "signpower(" + e.args[0].Format(digits) + ", " + number(e.value) + ")"
	case opTable:
		for i, point := range e.table.points {
			parts = append(parts, number(point)+", "+number(e.table.values[i]))
		}
		return "table(" + e.args[0].Format(digits) + ", " + strings.Join(parts, ", ") + ")"
	case opProduct:
		for _, arg := range e.args {
			parts = append(parts, operand(arg))
		}
		return strings.Join(parts, "*")
	case opSum:
		for i, arg := range e.args {
			factor := map[float64]string{1: "", -1: "-"}
			prefix, isUnit := factor[e.coefs[i]]
			if !isUnit {
				prefix = number(e.coefs[i]) + "*"
			}
			parts = append(parts, prefix+arg.Format(digits))
		}
		if e.value != 0 || len(parts) == 0 {
			parts = append(parts, number(e.value))
		}
		return strings.ReplaceAll(strings.Join(parts, " + "), " + -", " - ")
	}
	return functionNames[e.op] + "(" + e.args[0].Format(digits) + ")"
}

// Parse reads a function of z written with numbers, + - * / ^, parentheses, and
// exp, log, sqrt, abs, entropy, sin, cos, tanh, asinh, atan, erf, signpower, min, max and table(z, point, value, point, value, ...).
func Parse(text string) (*Expr, error) {
	p := &parser{}
	p.Init(strings.NewReader(strings.ReplaceAll(text, "**", "^ ")))
	p.Mode = scanner.ScanIdents | scanner.ScanFloats
	p.Error = func(_ *scanner.Scanner, message string) { p.fail(message) }
	p.next()
	e := p.sum()
	if p.token != scanner.EOF {
		p.fail("expected an operator")
	}
	if p.err != nil {
		return nil, p.err
	}
	return e, nil
}

// parser keeps its first error, after which it sees only the end of the text.
type parser struct {
	scanner.Scanner
	token rune
	depth int
	err   error
}

func (p *parser) next() {
	p.token = p.Scan()
	if p.err != nil {
		p.token = scanner.EOF
	}
}

func (p *parser) fail(message string) {
	if p.err == nil {
		p.err = fmt.Errorf("at character %d: %s", max(1, p.Column), message)
	}
	p.token = scanner.EOF
}

func (p *parser) accept(token rune) bool {
	if p.token != token {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(token rune) {
	if !p.accept(token) {
		p.fail(fmt.Sprintf("expected %q", token))
	}
}

// checked refuses what has grown too large, or is no number.
func (p *parser) checked(e *Expr) *Expr {
	if value, isConstant := e.AsConstant(); isConstant && !finite(value) {
		p.fail("a constant is infinite or undefined")
	} else if e.size > MaxSize {
		p.fail(fmt.Sprintf("the function has more than %d operations", MaxSize))
	} else {
		return e
	}
	return argument
}

func (p *parser) sum() *Expr {
	for e := p.product(); ; e = p.checked(e) {
		switch {
		case p.accept('+'):
			e = Sum(0, []float64{1, 1}, e, p.product())
		case p.accept('-'):
			e = Sum(0, []float64{1, -1}, e, p.product())
		default:
			return e
		}
	}
}

func (p *parser) product() *Expr {
	for e := p.power(); ; e = p.checked(e) {
		switch {
		case p.accept('*'):
			e = Product(e, p.power())
		case p.accept('/'):
			e = Product(e, p.checked(Pow(p.power(), -1)))
		default:
			return e
		}
	}
}

func (p *parser) power() *Expr {
	defer func() { p.depth-- }()
	p.depth++
	if p.depth > MaxSize {
		p.fail("the function is nested too deeply")
	}
	if p.accept('-') {
		return Scale(p.power(), -1, 0)
	}
	p.accept('+')
	base := p.checked(p.atom())
	if !p.accept('^') {
		return base
	}
	exponent := p.power()
	if value, ok := exponent.AsConstant(); ok {
		return p.checked(Pow(base, value))
	}
	value, ok := base.AsConstant()
	if !ok || value <= 0 {
		p.fail("a power needs a constant exponent or a positive constant base")
	}
	return Exp(Scale(exponent, math.Log(value), 0))
}

var functions = map[string]func(*Expr) *Expr{
	"exp": Exp, "log": Log, "ln": Log, "abs": Abs, "entropy": Entropy, "sin": Sin, "cos": Cos,
	"tanh": Tanh, "atan": Atan, "erf": Erf, "asinh": asinh,
	"sqrt": func(e *Expr) *Expr { return Pow(e, 0.5) },
}

func (p *parser) atom() *Expr {
	text := p.TokenText()
	switch {
	case p.token == scanner.Int || p.token == scanner.Float:
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			p.fail(text + " is not a usable number")
		}
		p.next()
		return Constant(value)
	case p.accept('('):
		defer p.expect(')')
		return p.sum()
	case p.token != scanner.Ident:
		p.fail("expected a number, z, a function or '('")
	case text == "z":
		p.next()
	case text == "min" || text == "max" || text == "signpower" || text == "table" || functions[text] != nil:
		p.next()
		p.expect('(')
		defer p.expect(')')
		return p.call(text)
	default:
		p.fail(fmt.Sprintf("unknown name %q: the variable is z", text))
	}
	return argument
}

// call reads the arguments of a function, and applies it.
func (p *parser) call(name string) *Expr {
	a := p.sum()
	if apply := functions[name]; apply != nil {
		return apply(a)
	}
	if name == "table" {
		return p.table(a)
	}
	p.expect(',')
	b := p.sum()
	if exponent, ok := b.AsConstant(); name == "signpower" {
		if !ok || exponent <= 1 {
			p.fail("signpower needs a constant exponent above 1")
		}
		return SignPow(a, exponent)
	}
	spread := map[string]float64{"min": -0.5, "max": 0.5}[name]
	return Sum(0, []float64{0.5, 0.5, spread}, a, b, Abs(Sum(0, []float64{1, -1}, a, b)))
}

func (p *parser) table(of *Expr) *Expr {
	var columns [2][]float64 // points and values
	for i := 0; p.accept(','); i++ {
		number, isConstant := p.sum().AsConstant()
		if !isConstant {
			p.fail("a table's points and values must be numbers")
		}
		columns[i%2] = append(columns[i%2], number)
	}
	e, err := Table(of, columns[0], columns[1])
	if err != nil {
		p.fail(err.Error())
		return argument
	}
	return e
}
