package scipgo

// #include "bridge.h"
import "C"

import "slices"

// Expr is a node of a nonlinear constraint's expression. The constraint owns it.
type Expr struct{ c *C.SCIP_EXPR }

// ExprNode is what [ExprReader.Read] finds at one node.
type ExprNode struct {
	Operator string    // "var", "val", "sum", "prod", "pow", "exp", "log", "abs", "entropy", ...
	Value    float64   // a constant, the constant of a sum, the factor of a product, or an exponent
	Index    int32     // of a variable in [SCIP.Vars], or -1
	Children []Expr    // valid until the expression changes
	Indices  []int32   // Index of each child
	Coefs    []float64 // of a sum's children
	Shared   bool      // the node has several owners
}

// ExprReader reads expressions with two calls into C per node, whatever its width.
type ExprReader struct {
	SCIP      *SCIP
	operators map[*C.SCIP_EXPRHDLR]string
}

// Read describes a node.
func (r *ExprReader) Read(e Expr) ExprNode {
	info := C.describeExpr(r.SCIP.c, e.c)
	operator, known := r.operators[info.handler]
	if !known {
		if r.operators == nil {
			r.operators = map[*C.SCIP_EXPRHDLR]string{}
		}
		operator = C.GoString(C.dl_SCIPexprhdlrGetName(info.handler))
		r.operators[info.handler] = operator
	}
	node := ExprNode{Operator: operator, Value: float64(info.value), Index: int32(info.column), Shared: info.uses > 1}
	if info.nchildren > 0 {
		node.Children = view[Expr](info.children, info.nchildren)
		node.Indices = make([]int32, info.nchildren)
		C.childColumns(r.SCIP.c, info.children, info.nchildren, first[C.int32_t](node.Indices))
		if info.coefs != nil {
			node.Coefs = slices.Clone(view[float64](info.coefs, info.nchildren))
		}
	}
	return node
}

// AuxVar is the variable that stands for the node in the LP, once solving has begun.
func (e Expr) AuxVar() (Var, bool) {
	v := C.dl_SCIPgetExprAuxVarNonlinear(e.c)
	return Var{v}, v != nil
}

// Locks says whether some constraint bounds the node from above, and from below.
func (e Expr) Locks() (above, below bool) {
	return C.dl_SCIPgetExprNLocksPosNonlinear(e.c) > 0, C.dl_SCIPgetExprNLocksNegNonlinear(e.c) > 0
}

func (s *SCIP) releaseExpr(e Expr) error { return check(C.dl_SCIPreleaseExpr(s.c, &e.c)) }

// Formula describes an expression for [SCIP.AddNonlinear], which builds and releases it.
type Formula func(*SCIP) (Expr, error)

// Variable is a variable as a formula.
func Variable(v Var) Formula {
	return compose(nil, func(s *SCIP, expr, _ **C.SCIP_EXPR) C.Code { return C.dl_SCIPcreateExprVar(s.c, expr, v.c, nil, nil) })
}

// Affine is a linear form as a formula.
func Affine(form Linear) Formula {
	return func(s *SCIP) (Expr, error) {
		var expr *C.SCIP_EXPR
		n := len(form.Vars)
		err := check(C.createLinearExpr(s.c, &expr, cVars(form.Vars), first[C.double](form.Coefs[:n]), C.int(n), C.double(form.Constant)))
		return Expr{expr}, err
	}
}

func compose(operands []Formula, create func(s *SCIP, expr, children **C.SCIP_EXPR) C.Code) Formula {
	return func(s *SCIP) (result Expr, err error) {
		children := make([]Expr, 0, len(operands))
		defer func() {
			for _, child := range children {
				err = firstError(err, s.releaseExpr(child))
			}
		}()
		for _, operand := range operands {
			child, err := operand(s)
			if err != nil {
				return Expr{}, err
			}
			children = append(children, child)
		}
		var expr *C.SCIP_EXPR
		err = check(create(s, &expr, first[*C.SCIP_EXPR](children)))
		return Expr{expr}, err
	}
}

// Sum is constant + sum coefs[i] * operands[i].
func Sum(constant float64, coefs []float64, operands ...Formula) Formula {
	return compose(operands, func(s *SCIP, expr, children **C.SCIP_EXPR) C.Code {
		n := len(operands)
		return C.dl_SCIPcreateExprSum(s.c, expr, C.int(n), children, first[C.double](coefs[:n]), C.double(constant), nil, nil)
	})
}

// Product multiplies the operands.
func Product(operands ...Formula) Formula {
	return compose(operands, func(s *SCIP, expr, children **C.SCIP_EXPR) C.Code {
		return C.dl_SCIPcreateExprProduct(s.c, expr, C.int(len(operands)), children, 1, nil, nil)
	})
}

// Pow raises the base to a constant exponent.
func Pow(base Formula, exponent float64) Formula {
	return compose([]Formula{base}, func(s *SCIP, expr, child **C.SCIP_EXPR) C.Code {
		return C.dl_SCIPcreateExprPow(s.c, expr, *child, C.double(exponent), nil, nil)
	})
}

// Exp is the exponential.
func Exp(operand Formula) Formula {
	return compose([]Formula{operand}, func(s *SCIP, expr, child **C.SCIP_EXPR) C.Code {
		return C.dl_SCIPcreateExprExp(s.c, expr, *child, nil, nil)
	})
}

// Log is the natural logarithm.
func Log(operand Formula) Formula {
	return compose([]Formula{operand}, func(s *SCIP, expr, child **C.SCIP_EXPR) C.Code {
		return C.dl_SCIPcreateExprLog(s.c, expr, *child, nil, nil)
	})
}

// Abs is the absolute value.
func Abs(operand Formula) Formula {
	return compose([]Formula{operand}, func(s *SCIP, expr, child **C.SCIP_EXPR) C.Code {
		return C.dl_SCIPcreateExprAbs(s.c, expr, *child, nil, nil)
	})
}

// Entropy is -u log u.
func Entropy(operand Formula) Formula {
	return compose([]Formula{operand}, func(s *SCIP, expr, child **C.SCIP_EXPR) C.Code {
		return C.dl_SCIPcreateExprEntropy(s.c, expr, *child, nil, nil)
	})
}

// Sin is the sine.
func Sin(operand Formula) Formula {
	return compose([]Formula{operand}, func(s *SCIP, expr, child **C.SCIP_EXPR) C.Code {
		return C.dl_SCIPcreateExprSin(s.c, expr, *child, nil, nil)
	})
}

// SignPow is sign(u) |u|^exponent, for an exponent above 1.
func SignPow(base Formula, exponent float64) Formula {
	return compose([]Formula{base}, func(s *SCIP, expr, child **C.SCIP_EXPR) C.Code {
		return C.dl_SCIPcreateExprSignpower(s.c, expr, *child, C.double(exponent), nil, nil)
	})
}
