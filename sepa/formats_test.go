package sepa_test

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
)

// expr is an expression with its own evaluator, so that the oracle shares no code with the plugin.
type expr struct {
	op    string
	value float64 // a number, a column, or an exponent or base
	args  []expr
	graph *graph // for the oracle only
}

func num(value float64) expr        { return expr{op: "num", value: value} }
func col(column int) expr           { return expr{op: "var", value: float64(column)} }
func add(args ...expr) expr         { return expr{op: "add", args: args} }
func mul(args ...expr) expr         { return expr{op: "mul", args: args} }
func div(a, b expr) expr            { return expr{op: "div", args: []expr{a, b}} }
func pow(a expr, p float64) expr    { return expr{op: "pow", value: p, args: []expr{a}} }
func raise(q float64, a expr) expr  { return expr{op: "raise", value: q, args: []expr{a}} }
func call(name string, a expr) expr { return expr{op: name, args: []expr{a}} }
func times(c float64, a expr) expr  { return mul(num(c), a) }
func plus(a expr, c float64) expr   { return add(a, num(c)) }

func (e expr) at(x []float64) float64 {
	switch e.op {
	case "num":
		return e.value
	case "var":
		return x[int(e.value)]
	}
	u := e.args[0].at(x)
	for _, arg := range e.args[1:] {
		switch v := arg.at(x); e.op {
		case "add":
			u += v
		case "mul":
			u *= v
		case "div":
			u /= v
			if v == 0 {
				u = -inf // no value, whichever sign the zero has
			}
		case "min": // for the oracle only
			u = min(u, v)
		}
	}
	switch e.op {
	case "pow":
		return math.Pow(u, e.value)
	case "raise":
		return math.Pow(e.value, u)
	case "exp":
		return math.Exp(u)
	case "log":
		return math.Log(u)
	case "abs":
		return math.Abs(u)
	case "sin":
		return math.Sin(u)
	case "graph":
		return e.graph.at(u)
	}
	return u
}

func each(args []expr, write func(expr) string) []string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = write(arg)
	}
	return texts
}

func (e expr) cip() string {
	args := each(e.args, expr.cip)
	switch e.op {
	case "num":
		return fmt.Sprintf("(%v)", e.value)
	case "var":
		return fmt.Sprintf("<x%v>", e.value)
	case "add", "mul", "div":
		return "(" + strings.Join(args, map[string]string{"add": "+", "mul": "*", "div": "/"}[e.op]) + ")"
	case "pow":
		return fmt.Sprintf("((%s)^(%v))", args[0], e.value)
	case "raise":
		return fmt.Sprintf("exp(%v*%s)", math.Log(e.value), args[0])
	}
	return e.op + "(" + args[0] + ")"
}

func (e expr) nl() string {
	args := strings.Join(each(e.args, expr.nl), "")
	switch e.op {
	case "num":
		return fmt.Sprintf("n%v\n", e.value)
	case "var":
		return fmt.Sprintf("v%v\n", e.value)
	case "add", "mul", "div":
		return strings.Repeat(map[string]string{"add": "o0\n", "mul": "o2\n", "div": "o3\n"}[e.op], len(e.args)-1) + args
	case "pow":
		return fmt.Sprintf("o5\n%sn%v\n", args, e.value)
	case "raise":
		return fmt.Sprintf("o5\nn%v\n%s", e.value, args)
	}
	return map[string]string{"exp": "o44\n", "log": "o43\n", "abs": "o15\n", "sin": "o41\n"}[e.op] + args
}

func (e expr) osil() string {
	args := strings.Join(each(e.args, expr.osil), "")
	switch e.op {
	case "num":
		return fmt.Sprintf(`<number value="%v"/>`, e.value)
	case "var":
		return fmt.Sprintf(`<variable idx="%v"/>`, e.value)
	case "pow":
		args += num(e.value).osil()
	case "raise":
		args = num(e.value).osil() + args
	}
	tag := map[string]string{
		"add": "sum", "mul": "product", "div": "divide", "pow": "power", "raise": "power", "exp": "exp", "log": "ln", "abs": "abs", "sin": "sin",
	}[e.op]
	return "<" + tag + ">" + args + "</" + tag + ">"
}

type variable struct {
	lower, upper, objective float64
	integer                 bool
}

func (v variable) isBinary() bool { return v.integer && v.lower == 0 && v.upper == 1 }

// relation is lhs <= linear + nonlinear <= rhs.
type relation struct {
	lhs, rhs  float64
	linear    []float64 // by column, and may be short
	nonlinear *expr
}

// problem lists its integer variables first.
type problem struct {
	maximize  bool
	offset    float64 // of the objective, which only .cip writes
	variables []variable
	relations []relation
	extras    []string // constraints of other kinds, which only .cip writes
}

// pointsOf yields every integer point within the variables' bounds, in one slice.
func pointsOf(variables []variable) iter.Seq[[]float64] {
	return func(yield func(x []float64) bool) {
		x := make([]float64, len(variables))
		var visit func(i int) bool
		visit = func(i int) bool {
			if i == len(variables) {
				return yield(x)
			}
			for x[i] = variables[i].lower; x[i] <= variables[i].upper; x[i]++ {
				if !visit(i + 1) {
					return false
				}
			}
			return true
		}
		visit(0)
	}
}

// maximumOver returns the highest worth, and the first point that has it. That is nil if all are worth -Inf.
func maximumOver(points iter.Seq[[]float64], worth func(x []float64) float64) (most float64, best []float64) {
	most = -inf
	for x := range points {
		if value := worth(x); value > most {
			most, best = value, slices.Clone(x)
		}
	}
	return most, best
}

var inf = math.Inf(1)

func (p *problem) cip() string {
	number := func(x float64) string { return strings.NewReplacer("Inf", "inf").Replace(fmt.Sprint(x)) }
	var text strings.Builder
	fmt.Fprintf(&text, "STATISTICS\n  Problem name     : test\nOBJECTIVE\n  Sense            : %s\n  Offset           : %v\nVARIABLES\n",
		map[bool]string{true: "maximize", false: "minimize"}[p.maximize], p.offset)
	for i, v := range p.variables {
		kind := map[bool]string{true: "integer", false: "continuous"}[v.integer]
		if v.isBinary() {
			kind = "binary"
		}
		fmt.Fprintf(&text, "  [%s] <x%d>: obj=%v, original bounds=[%s,%s]\n", kind, i, v.objective, number(v.lower), number(v.upper))
	}
	text.WriteString("CONSTRAINTS\n")
	for i, r := range p.relations {
		kind := "linear"
		body := ""
		product := ""
		if r.nonlinear != nil {
			kind = "nonlinear"
			body = r.nonlinear.cip()
			product = "*"
		}
		for column, coef := range r.linear {
			if coef != 0 {
				body += fmt.Sprintf(" %+g%s<x%d>", coef, product, column)
			}
		}
		switch {
		case r.lhs == r.rhs:
			body += fmt.Sprint(" == ", r.rhs)
		case r.rhs == inf:
			body += fmt.Sprint(" >= ", r.lhs)
		case r.lhs == -inf:
			body += fmt.Sprint(" <= ", r.rhs)
		default:
			body = fmt.Sprint(r.lhs, " <= ", body, " <= ", r.rhs)
		}
		fmt.Fprintf(&text, "  [%s] <c%d>: %s;\n", kind, i, body)
	}
	return text.String() + strings.Join(p.extras, "") + "END\n"
}

// nl declares every variable nonlinear, and must then list the integer ones last:
// column i becomes variable n-1-i.
func (p *problem) nl() string {
	n, integers := len(p.variables), 0
	var mirror func(e expr) expr
	mirror = func(e expr) expr {
		if e.op == "var" {
			return col(n - 1 - int(e.value))
		}
		out := expr{op: e.op, value: e.value}
		for _, arg := range e.args {
			out.args = append(out.args, mirror(arg))
		}
		return out
	}
	bounds := func(lo, hi float64) string {
		switch {
		case lo == -inf && hi == inf:
			return "3\n"
		case lo == -inf:
			return fmt.Sprintln(1, hi)
		case hi == inf:
			return fmt.Sprintln(2, lo)
		}
		return fmt.Sprintln(0, lo, hi)
	}
	var ordered []relation
	nonlinear := 0
	for _, r := range p.relations {
		if r.nonlinear == nil {
			ordered = append(ordered, r)
		} else {
			ordered = append([]relation{r}, ordered...)
			nonlinear++
		}
	}
	var bodies, sides, boxes, jacobian, gradient string
	for i, r := range ordered {
		body, entries := num(0), ""
		if r.nonlinear != nil {
			body = mirror(*r.nonlinear)
		}
		for column, coef := range r.linear {
			if coef != 0 {
				entries = fmt.Sprintln(n-1-column, coef) + entries
			}
		}
		bodies, sides = bodies+fmt.Sprintf("C%d\n%s", i, body.nl()), sides+bounds(r.lhs, r.rhs)
		if entries != "" {
			jacobian += fmt.Sprintf("J%d %d\n%s", i, strings.Count(entries, "\n"), entries)
		}
	}
	for i, v := range p.variables {
		boxes = bounds(v.lower, v.upper) + boxes
		gradient = fmt.Sprintln(n-1-i, v.objective) + gradient
		if v.integer {
			integers++
		}
	}
	return fmt.Sprintf("g3 1 1 0\n %d %d 1 0 0\n %d 0\n 0 0\n %d 0 0\n 0 0 0 1\n 0 0 0 %d 0\n 0 %d\n 0 0\n 0 0 0 0 0\n%sO0 %d\nn0\nr\n%sb\n%s%sG0 %d\n%s",
		n, len(ordered), nonlinear, n, integers, n, bodies, map[bool]int{true: 1}[p.maximize], sides, boxes, jacobian, n, gradient)
}

func (p *problem) osil() string {
	number := func(x float64) string { return strings.NewReplacer("+Inf", "INF", "Inf", "INF").Replace(fmt.Sprint(x)) }
	var variables, objective, constraints, columns, values, trees string
	for i, v := range p.variables {
		variables += fmt.Sprintf(`<var name="x%d" lb="%s" ub="%s" type="%s"/>`, i, number(v.lower), number(v.upper), map[bool]string{true: "I", false: "C"}[v.integer])
		objective += fmt.Sprintf(`<coef idx="%d">%v</coef>`, i, v.objective)
	}
	starts, entries := "<el>0</el>", 0
	for i, r := range p.relations {
		constraints += fmt.Sprintf(`<con name="c%d" lb="%s" ub="%s"/>`, i, number(r.lhs), number(r.rhs))
		for column, coef := range r.linear {
			if coef != 0 {
				columns += fmt.Sprintf("<el>%d</el>", column)
				values += fmt.Sprintf("<el>%v</el>", coef)
				entries++
			}
		}
		starts += fmt.Sprintf("<el>%d</el>", entries)
		if r.nonlinear != nil {
			trees += fmt.Sprintf(`<nl idx="%d">%s</nl>`, i, r.nonlinear.osil())
		}
	}
	return fmt.Sprintf(`<?xml version="1.0"?>
<osil><instanceHeader><name>test</name></instanceHeader><instanceData>
<variables numberOfVariables="%d">%s</variables>
<objectives numberOfObjectives="1"><obj maxOrMin="%s" numberOfObjCoef="%[1]d">%[4]s</obj></objectives>
<constraints numberOfConstraints="%d">%s</constraints>
<linearConstraintCoefficients numberOfValues="%d"><start>%s</start><colIdx>%s</colIdx><value>%s</value></linearConstraintCoefficients>
<nonlinearExpressions numberOfNonlinearExpressions="%d">%s</nonlinearExpressions>
</instanceData></osil>
`, len(p.variables), variables, map[bool]string{true: "max", false: "min"}[p.maximize], objective, len(p.relations), constraints,
		entries, starts, columns, values, strings.Count(trees, "<nl "), trees)
}

func (p *problem) text(format string) string {
	return map[string]func() string{"cip": p.cip, "nl": p.nl, "osil": p.osil}[format]()
}
