package generate

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
)

// Expr is an expression with its own evaluator, so that the oracle shares no code with the plugin.
type Expr struct {
	Op    string
	value float64 // a number, a column, or an exponent or base
	Args  []Expr
	graph *Graph // for the oracle only
}

// Num is a constant.
func Num(value float64) Expr { return Expr{Op: "num", value: value} }

// Col is a variable.
func Col(column int) Expr { return Expr{Op: "var", value: float64(column)} }

// Add is a sum.
func Add(args ...Expr) Expr { return Expr{Op: "add", Args: args} }

// Mul is a product.
func Mul(args ...Expr) Expr { return Expr{Op: "mul", Args: args} }

// Div is a / b.
func Div(a, b Expr) Expr { return Expr{Op: "div", Args: []Expr{a, b}} }

// Pow is a^p.
func Pow(a Expr, p float64) Expr { return Expr{Op: "pow", value: p, Args: []Expr{a}} }

// Raise is q^a.
func Raise(q float64, a Expr) Expr { return Expr{Op: "raise", value: q, Args: []Expr{a}} }

// Call is a named function of a.
func Call(name string, a Expr) Expr { return Expr{Op: name, Args: []Expr{a}} }

// Times is c * a.
func Times(c float64, a Expr) Expr { return Mul(Num(c), a) }

// Plus is a + c.
func Plus(a Expr, c float64) Expr { return Add(a, Num(c)) }

// At evaluates the expression.
func (e Expr) At(x []float64) float64 {
	switch e.Op {
	case "num":
		return e.value
	case "var":
		return x[int(e.value)]
	}
	u := e.Args[0].At(x)
	for _, arg := range e.Args[1:] {
		switch v := arg.At(x); e.Op {
		case "add":
			u += v
		case "mul":
			u *= v
		case "div":
			u /= v
			if v == 0 {
				u = -Inf // no value, whichever sign the zero has
			}
		case "min": // for the oracle only
			u = min(u, v)
		}
	}
	switch e.Op {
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
		return e.graph.At(u)
	}
	return u
}

func each(args []Expr, write func(Expr) string) []string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = write(arg)
	}
	return texts
}

func (e Expr) cip() string {
	args := each(e.Args, Expr.cip)
	switch e.Op {
	case "num":
		return fmt.Sprintf("(%v)", e.value)
	case "var":
		return fmt.Sprintf("<x%v>", e.value)
	case "add", "mul", "div":
		return "(" + strings.Join(args, map[string]string{"add": "+", "mul": "*", "div": "/"}[e.Op]) + ")"
	case "pow":
		return fmt.Sprintf("((%s)^(%v))", args[0], e.value)
	case "raise":
		return fmt.Sprintf("exp(%v*%s)", math.Log(e.value), args[0])
	}
	return e.Op + "(" + args[0] + ")"
}

func (e Expr) nl() string {
	args := strings.Join(each(e.Args, Expr.nl), "")
	switch e.Op {
	case "num":
		return fmt.Sprintf("n%v\n", e.value)
	case "var":
		return fmt.Sprintf("v%v\n", e.value)
	case "add", "mul", "div":
		return strings.Repeat(map[string]string{"add": "o0\n", "mul": "o2\n", "div": "o3\n"}[e.Op], len(e.Args)-1) + args
	case "pow":
		return fmt.Sprintf("o5\n%sn%v\n", args, e.value)
	case "raise":
		return fmt.Sprintf("o5\nn%v\n%s", e.value, args)
	}
	return map[string]string{"exp": "o44\n", "log": "o43\n", "abs": "o15\n", "sin": "o41\n"}[e.Op] + args
}

func (e Expr) osil() string {
	args := strings.Join(each(e.Args, Expr.osil), "")
	switch e.Op {
	case "num":
		return fmt.Sprintf(`<number value="%v"/>`, e.value)
	case "var":
		return fmt.Sprintf(`<variable idx="%v"/>`, e.value)
	case "pow":
		args += Num(e.value).osil()
	case "raise":
		args = Num(e.value).osil() + args
	}
	tag := map[string]string{
		"add": "sum", "mul": "product", "div": "divide", "pow": "power", "raise": "power", "exp": "exp", "log": "ln", "abs": "abs", "sin": "sin",
	}[e.Op]
	return "<" + tag + ">" + args + "</" + tag + ">"
}

// Variable is a column of a problem.
type Variable struct {
	Lower, Upper, Objective float64
	Integer                 bool
}

func (v Variable) isBinary() bool { return v.Integer && v.Lower == 0 && v.Upper == 1 }

// Relation is lhs <= linear + nonlinear <= rhs.
type Relation struct {
	LHS, RHS  float64
	Linear    []float64 // by column, and may be short
	Nonlinear *Expr
}

// Problem lists its integer variables first.
type Problem struct {
	Maximize  bool
	Offset    float64 // of the objective, which only .cip writes
	Variables []Variable
	Relations []Relation
	extras    []string // constraints of other kinds, which only .cip writes
}

// PointsOf yields every integer point within the variables' bounds, in one slice.
func PointsOf(variables []Variable) iter.Seq[[]float64] {
	return func(yield func(x []float64) bool) {
		x := make([]float64, len(variables))
		var visit func(i int) bool
		visit = func(i int) bool {
			if i == len(variables) {
				return yield(x)
			}
			for x[i] = variables[i].Lower; x[i] <= variables[i].Upper; x[i]++ {
				if !visit(i + 1) {
					return false
				}
			}
			return true
		}
		visit(0)
	}
}

// MaximumOver returns the highest worth, and the first point that has it. That is nil if all are worth -Inf.
func MaximumOver(points iter.Seq[[]float64], worth func(x []float64) float64) (most float64, best []float64) {
	most = -Inf
	for x := range points {
		if value := worth(x); value > most {
			most, best = value, slices.Clone(x)
		}
	}
	return most, best
}

// Inf is a missing bound.
var Inf = math.Inf(1)

// Cip is the problem in SCIP's own format.
func (p *Problem) Cip() string {
	number := func(x float64) string { return strings.NewReplacer("Inf", "inf").Replace(fmt.Sprint(x)) }
	var text strings.Builder
	fmt.Fprintf(&text, "STATISTICS\n  Problem name     : test\nOBJECTIVE\n  Sense            : %s\n  Offset           : %v\nVARIABLES\n",
		map[bool]string{true: "maximize", false: "minimize"}[p.Maximize], p.Offset)
	for i, v := range p.Variables {
		kind := map[bool]string{true: "integer", false: "continuous"}[v.Integer]
		if v.isBinary() {
			kind = "binary"
		}
		fmt.Fprintf(&text, "  [%s] <x%d>: obj=%v, original bounds=[%s,%s]\n", kind, i, v.Objective, number(v.Lower), number(v.Upper))
	}
	text.WriteString("CONSTRAINTS\n")
	for i, r := range p.Relations {
		kind := "linear"
		body := ""
		product := ""
		if r.Nonlinear != nil {
			kind = "nonlinear"
			body = r.Nonlinear.cip()
			product = "*"
		}
		for column, coef := range r.Linear {
			if coef != 0 {
				body += fmt.Sprintf(" %+g%s<x%d>", coef, product, column)
			}
		}
		switch {
		case r.LHS == r.RHS:
			body += fmt.Sprint(" == ", r.RHS)
		case r.RHS == Inf:
			body += fmt.Sprint(" >= ", r.LHS)
		case r.LHS == -Inf:
			body += fmt.Sprint(" <= ", r.RHS)
		default:
			body = fmt.Sprint(r.LHS, " <= ", body, " <= ", r.RHS)
		}
		fmt.Fprintf(&text, "  [%s] <c%d>: %s;\n", kind, i, body)
	}
	return text.String() + strings.Join(p.extras, "") + "END\n"
}

// nl declares every variable nonlinear, and must then list the integer ones last:
// column i becomes variable n-1-i.
func (p *Problem) nl() string {
	n, integers := len(p.Variables), 0
	var mirror func(e Expr) Expr
	mirror = func(e Expr) Expr {
		if e.Op == "var" {
			return Col(n - 1 - int(e.value))
		}
		out := Expr{Op: e.Op, value: e.value}
		for _, arg := range e.Args {
			out.Args = append(out.Args, mirror(arg))
		}
		return out
	}
	bounds := func(lo, hi float64) string {
		switch {
		case lo == -Inf && hi == Inf:
			return "3\n"
		case lo == -Inf:
			return fmt.Sprintln(1, hi)
		case hi == Inf:
			return fmt.Sprintln(2, lo)
		}
		return fmt.Sprintln(0, lo, hi)
	}
	var ordered []Relation
	nonlinear := 0
	for _, r := range p.Relations {
		if r.Nonlinear == nil {
			ordered = append(ordered, r)
		} else {
			ordered = append([]Relation{r}, ordered...)
			nonlinear++
		}
	}
	var bodies, sides, boxes, jacobian, gradient string
	for i, r := range ordered {
		body, entries := Num(0), ""
		if r.Nonlinear != nil {
			body = mirror(*r.Nonlinear)
		}
		for column, coef := range r.Linear {
			if coef != 0 {
				entries = fmt.Sprintln(n-1-column, coef) + entries
			}
		}
		bodies, sides = bodies+fmt.Sprintf("C%d\n%s", i, body.nl()), sides+bounds(r.LHS, r.RHS)
		if entries != "" {
			jacobian += fmt.Sprintf("J%d %d\n%s", i, strings.Count(entries, "\n"), entries)
		}
	}
	for i, v := range p.Variables {
		boxes = bounds(v.Lower, v.Upper) + boxes
		gradient = fmt.Sprintln(n-1-i, v.Objective) + gradient
		if v.Integer {
			integers++
		}
	}
	return fmt.Sprintf("g3 1 1 0\n %d %d 1 0 0\n %d 0\n 0 0\n %d 0 0\n 0 0 0 1\n 0 0 0 %d 0\n 0 %d\n 0 0\n 0 0 0 0 0\n%sO0 %d\nn0\nr\n%sb\n%s%sG0 %d\n%s",
		n, len(ordered), nonlinear, n, integers, n, bodies, map[bool]int{true: 1}[p.Maximize], sides, boxes, jacobian, n, gradient)
}

func (p *Problem) osil() string {
	number := func(x float64) string { return strings.NewReplacer("+Inf", "INF", "Inf", "INF").Replace(fmt.Sprint(x)) }
	var variables, objective, constraints, columns, values, trees string
	for i, v := range p.Variables {
		variables += fmt.Sprintf(`<var name="x%d" lb="%s" ub="%s" type="%s"/>`, i, number(v.Lower), number(v.Upper), map[bool]string{true: "I", false: "C"}[v.Integer])
		objective += fmt.Sprintf(`<coef idx="%d">%v</coef>`, i, v.Objective)
	}
	starts, entries := "<el>0</el>", 0
	for i, r := range p.Relations {
		constraints += fmt.Sprintf(`<con name="c%d" lb="%s" ub="%s"/>`, i, number(r.LHS), number(r.RHS))
		for column, coef := range r.Linear {
			if coef != 0 {
				columns += fmt.Sprintf("<el>%d</el>", column)
				values += fmt.Sprintf("<el>%v</el>", coef)
				entries++
			}
		}
		starts += fmt.Sprintf("<el>%d</el>", entries)
		if r.Nonlinear != nil {
			trees += fmt.Sprintf(`<nl idx="%d">%s</nl>`, i, r.Nonlinear.osil())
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
`, len(p.Variables), variables, map[bool]string{true: "max", false: "min"}[p.Maximize], objective, len(p.Relations), constraints,
		entries, starts, columns, values, strings.Count(trees, "<nl "), trees)
}

// Text is the problem as cip, nl or osil.
func (p *Problem) Text(format string) string {
	return map[string]func() string{"cip": p.Cip, "nl": p.nl, "osil": p.osil}[format]()
}

// IsAffine reports whether the expression is written as an affine one.
func (e Expr) IsAffine() bool {
	switch e.Op {
	case "num", "var":
		return true
	case "add":
		return !slices.ContainsFunc(e.Args, func(arg Expr) bool { return !arg.IsAffine() })
	}
	return e.Op == "mul" && len(e.Args) == 2 && e.Args[0].Op == "num" && e.Args[1].IsAffine()
}

// Model wraps variables and constraints in a .cip file that maximises.
func Model(variables, constraints string) string {
	return "STATISTICS\n  Problem name     : test\nOBJECTIVE\n  Sense            : maximize\nVARIABLES\n" +
		variables + "\nCONSTRAINTS\n" + constraints + "\nEND\n"
}

// Integers makes an integer variable in [0, upper] for each cost.
func Integers(upper float64, costs ...float64) (variables []Variable) {
	for _, cost := range costs {
		variables = append(variables, Variable{Upper: upper, Objective: cost, Integer: true})
	}
	return variables
}
