package curve

import (
	"maps"
	"slices"
)

// Operation is the outermost step of an [Expr], for programs that translate functions into another form.
type Operation struct {
	// Name is "z", "sum", "product", "pow", "signpower", "table", or that of a function in [Parse].
	Name     string
	Value    float64   // the constant of a sum, or an exponent
	Coefs    []float64 // of a sum's operands
	Operands []*Expr
}

var operationNames = func() map[operator]string {
	names := map[operator]string{opArgument: "z", opSum: "sum", opProduct: "product", opPow: "pow", opSignPow: "signpower", opTable: "table"}
	maps.Copy(names, functionNames)
	return names
}()

// Operation takes e apart by one step.
func (e *Expr) Operation() Operation {
	return Operation{Name: operationNames[e.op], Value: e.value, Coefs: slices.Clone(e.coefs), Operands: slices.Clone(e.args)}
}
