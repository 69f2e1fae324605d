// Package exprtest reads formulas into expression trees like SCIP's, and evaluates them without the plugin's help.
package exprtest

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"slices"
	"strconv"

	"github.com/scipcc/scipcc/sepa/detect"
	"gonum.org/v1/gonum/floats"
)

// Expr is a node of a tree.
type Expr struct{ node detect.Node[*Expr] }

// Read is the reader that a detector needs.
func Read(e *Expr) detect.Node[*Expr] { return e.node }

// Parse takes a Go expression in x0, x1 and so on, with the calls pow, exp, log and abs. It panics on any other.
func Parse(text string) *Expr {
	syntax, err := parser.ParseExpr(text)
	if err != nil {
		panic(err)
	}
	return convert(syntax)
}

func convert(syntax ast.Expr) *Expr {
	switch s := syntax.(type) {
	case *ast.ParenExpr:
		return convert(s.X)
	case *ast.BasicLit:
		return apply("val", number(s.Value), nil)
	case *ast.Ident:
		return &Expr{detect.Node[*Expr]{Operator: "var", Index: int32(number(s.Name[1:]))}}
	case *ast.UnaryExpr:
		return sum([]float64{-1}, convert(s.X))
	case *ast.BinaryExpr:
		return combine(s.Op, convert(s.X), convert(s.Y))
	case *ast.CallExpr:
		name := s.Fun.(*ast.Ident).Name
		if name == "pow" {
			return apply(name, convert(s.Args[1]).At(nil), nil, convert(s.Args[0]))
		}
		return apply(name, 0, nil, convert(s.Args[0]))
	}
	panic(fmt.Sprintf("a formula cannot hold %T", syntax))
}

func number(text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		panic(err)
	}
	return value
}

func combine(operator token.Token, left, right *Expr) *Expr {
	switch {
	case operator == token.ADD:
		return sum([]float64{1, 1}, left, right)
	case operator == token.SUB:
		return sum([]float64{1, -1}, left, right)
	case operator == token.QUO:
		return combine(token.MUL, left, apply("pow", -1, nil, right))
	case left.node.Operator == "val":
		return sum([]float64{left.node.Value}, right)
	case left.node.Operator == "prod":
		return apply("prod", 1, nil, append(slices.Clip(left.node.Children), right)...)
	}
	return apply("prod", 1, nil, left, right)
}

// sum takes in the summands of its summands, as SCIP's readers do.
func sum(factors []float64, summands ...*Expr) *Expr {
	var constant float64
	var coefs []float64
	var children []*Expr
	for i, summand := range summands {
		n := summand.node
		if n.Operator != "sum" && n.Operator != "val" {
			n = detect.Node[*Expr]{Coefs: []float64{1}, Children: []*Expr{summand}}
		}
		constant += factors[i] * n.Value
		children = append(children, n.Children...)
		for _, coef := range n.Coefs {
			coefs = append(coefs, factors[i]*coef)
		}
	}
	if len(children) == 0 {
		return apply("val", constant, nil)
	}
	return apply("sum", constant, coefs, children...)
}

func apply(operator string, value float64, coefs []float64, children ...*Expr) *Expr {
	e := &Expr{detect.Node[*Expr]{Operator: operator, Value: value, Index: -1, Coefs: coefs, Children: children}}
	for _, child := range children {
		e.node.Indices = append(e.node.Indices, child.node.Index)
	}
	return e
}

// At is the value at a point.
func (e *Expr) At(x []float64) float64 {
	n := e.node
	values := make([]float64, len(n.Children))
	for i, child := range n.Children {
		values[i] = child.At(x)
	}
	switch n.Operator {
	case "var":
		return x[n.Index]
	case "val", "sum":
		return n.Value + floats.Dot(n.Coefs, values)
	case "prod":
		return n.Value * floats.Prod(values)
	case "pow":
		return math.Pow(values[0], n.Value)
	}
	return map[string]func(float64) float64{"exp": math.Exp, "log": math.Log, "abs": math.Abs, "sin": math.Sin}[n.Operator](values[0])
}
