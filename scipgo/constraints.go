package scipgo

// #include "bridge.h"
import "C"

import (
	"slices"
)

// Cons is a constraint.
type Cons struct{ c *C.SCIP_CONS }

// Name is the constraint's name.
func (c Cons) Name() string { return C.GoString(C.dl_SCIPconsGetName(c.c)) }

// Kind is the name of the constraint's handler, such as "linear".
func (c Cons) Kind() string { return C.GoString(C.dl_SCIPconshdlrGetName(C.dl_SCIPconsGetHdlr(c.c))) }

// IsOriginal reports whether the constraint belongs to the problem as it was read.
func (c Cons) IsOriginal() bool { return C.dl_SCIPconsIsOriginal(c.c) != 0 }

// IsBinding reports whether every solution is checked against the constraint as it stands.
func (c Cons) IsBinding() bool {
	flags := C.flagsOf(c.c)
	return flags.check != 0 && flags.local == 0 && flags.modifiable == 0
}

// IsLocal reports whether the constraint holds in a subtree only.
func (c Cons) IsLocal() bool { return C.dl_SCIPconsIsLocal(c.c) != 0 }

// Conss lists the global constraints of the current problem.
func (s *SCIP) Conss() []Cons {
	return slices.Clone(view[Cons](C.dl_SCIPgetConss(s.c), C.dl_SCIPgetNConss(s.c)))
}

// originalConss lists the constraints of the problem as it was read. The slice is SCIP's own.
func (s *SCIP) originalConss() []Cons {
	return view[Cons](C.dl_SCIPgetOrigConss(s.c), C.dl_SCIPgetNOrigConss(s.c))
}

// OriginalsOf lists the constraints of the problem as it was read whose counterparts are among these of the working copy.
func (s *SCIP) OriginalsOf(conss []Cons) (originals []Cons, err error) {
	isWanted := map[Cons]bool{}
	for _, cons := range conss {
		isWanted[cons] = true
	}
	for _, original := range s.originalConss() {
		var transformed Cons
		if err := check(C.dl_SCIPgetTransformedCons(s.c, original.c, &transformed.c)); err != nil {
			return nil, err
		}
		if isWanted[transformed] {
			originals = append(originals, original)
		}
	}
	return originals, nil
}

// ConssOf lists the active constraints of one handler, in the working copy.
func (s *SCIP) ConssOf(kind string) []Cons {
	handler := C.dl_SCIPfindConshdlr(s.c, cText(kind))
	if handler == nil {
		return nil
	}
	return slices.Clone(view[Cons](C.dl_SCIPconshdlrGetConss(handler), C.dl_SCIPconshdlrGetNActiveConss(handler)))
}

// DeleteCons removes a constraint from the problem.
func (s *SCIP) DeleteCons(c Cons) error { return check(C.dl_SCIPdelCons(s.c, c.c)) }

// adopt hands a new constraint to the problem.
func (s *SCIP) adopt(cons *C.SCIP_CONS) error {
	err := check(C.dl_SCIPaddCons(s.c, cons))
	return firstError(err, check(C.dl_SCIPreleaseCons(s.c, &cons)))
}

// AddLinear adds lhs <= form <= rhs.
func (s *SCIP) AddLinear(name string, lhs float64, form Linear, rhs float64) error {
	var cons *C.SCIP_CONS
	n := len(form.Vars)
	err := check(C.dl_SCIPcreateConsBasicLinear(s.c, &cons, cText(name), C.int(n), cVars(form.Vars), first[C.double](form.Coefs[:n]),
		s.toSCIP(lhs-form.Constant), s.toSCIP(rhs-form.Constant)))
	if err != nil {
		return err
	}
	return s.adopt(cons)
}

// AsLinear reads a linear constraint, or one of its specialisations, as lhs <= form <= rhs.
func (s *SCIP) AsLinear(c Cons) (lhs float64, form Linear, rhs float64, ok bool) {
	switch c.Kind() {
	case "linear", "setppc", "logicor", "knapsack", "varbound":
	default:
		return 0, Linear{}, 0, false
	}
	var n C.int
	var success [5]C.Bool
	if C.dl_SCIPgetConsNVars(s.c, c.c, &n, &success[0]) != C.kOKAY {
		return 0, Linear{}, 0, false
	}
	form = Linear{Vars: make([]Var, n, n+1), Coefs: make([]float64, n, n+1)} // SCIP refuses a NULL array
	if C.dl_SCIPgetConsVars(s.c, c.c, cVars(form.Vars), n, &success[1]) != C.kOKAY ||
		C.dl_SCIPgetConsVals(s.c, c.c, first[C.double](form.Coefs), n, &success[2]) != C.kOKAY {
		return 0, Linear{}, 0, false
	}
	lhs = s.fromSCIP(C.dl_SCIPconsGetLhs(s.c, c.c, &success[3]))
	rhs = s.fromSCIP(C.dl_SCIPconsGetRhs(s.c, c.c, &success[4]))
	return lhs, form, rhs, !slices.Contains(success[:], 0)
}

// ConsIndices lists the [Var.Index] of a constraint's variables, with a negated
// variable as its counterpart. known is false if the handler does not tell.
func (s *SCIP) ConsIndices(c Cons) (indices []int32, known bool, err error) {
	var n C.int
	var success C.Bool
	if err := check(C.dl_SCIPgetConsNVars(s.c, c.c, &n, &success)); err != nil || success == 0 {
		return nil, false, err
	}
	vars, indices := make([]Var, n, n+1), make([]int32, n)
	if err := check(C.dl_SCIPgetConsVars(s.c, c.c, cVars(vars), n, &success)); err != nil || success == 0 {
		return nil, false, err
	}
	C.readIndices(cVars(vars), n, first[C.int32_t](indices))
	for i, index := range indices {
		if index < 0 {
			indices[i] = int32(Var{C.dl_SCIPvarGetProbvar(vars[i].c)}.Index())
		}
	}
	return indices, true, nil
}

// AsIndicator reads an indicator constraint: the slack of its row is zero wherever the binary is 1.
func (s *SCIP) AsIndicator(c Cons) (binary, slack Var, ok bool) {
	if c.Kind() != "indicator" {
		return Var{}, Var{}, false
	}
	return Var{C.dl_SCIPgetBinaryVarIndicator(c.c)}, Var{C.dl_SCIPgetSlackVarIndicator(c.c)}, true
}

// AsCardinality reads a constraint of the kind "cardinality": at most that many of the variables are not zero.
func (s *SCIP) AsCardinality(c Cons) (vars []Var, most int) {
	vars = view[Var](C.dl_SCIPgetVarsCardinality(s.c, c.c), C.dl_SCIPgetNVarsCardinality(s.c, c.c))
	return slices.Clone(vars), int(C.dl_SCIPgetCardvalCardinality(s.c, c.c))
}

// AsNonlinear reads a constraint of the kind "nonlinear" as lhs <= expr <= rhs.
func (s *SCIP) AsNonlinear(c Cons) (lhs float64, expr Expr, rhs float64) {
	return s.fromSCIP(C.dl_SCIPgetLhsNonlinear(c.c)), Expr{C.dl_SCIPgetExprNonlinear(c.c)}, s.fromSCIP(C.dl_SCIPgetRhsNonlinear(c.c))
}

// AddNonlinear adds lhs <= formula <= rhs.
func (s *SCIP) AddNonlinear(name string, lhs float64, formula Formula, rhs float64) error {
	expr, err := formula(s)
	if err != nil {
		return err
	}
	var cons *C.SCIP_CONS
	err = check(C.dl_SCIPcreateConsBasicNonlinear(s.c, &cons, cText(name), expr.c, s.toSCIP(lhs), s.toSCIP(rhs)))
	if err == nil {
		err = s.adopt(cons)
	}
	return firstError(err, s.releaseExpr(expr))
}

// Row is the inequality Form <= 0, for the LP.
type Row struct {
	Name  string
	Form  Linear
	Local bool // valid in the current subtree only
	Force bool // skip SCIP's selection of cuts
	// Opaque keeps SCIP's separators from deriving cuts from the row, by marking it modifiable.
	Opaque bool
	// Lasting keeps the row in the LP however long it stays slack.
	Lasting bool
}

// AddCut passes a row to the LP. The result is Separated, or Cutoff if the row
// cannot hold at this node. SCIP drops coefficients below 1e-9 unpaid, so the
// caller must leave none.
func (s *SCIP) AddCut(row Row) (Result, error) {
	var c *C.SCIP_ROW
	err := check(C.dl_SCIPcreateEmptyRowUnspec(s.c, &c, cText(row.Name), -C.dl_SCIPinfinity(s.c), s.toSCIP(-row.Form.Constant),
		cBool(row.Local), cBool(row.Opaque), cBool(!row.Lasting)))
	if err != nil {
		return DidNotFind, err
	}
	var infeasible C.Bool
	n := len(row.Form.Vars)
	err = check(C.dl_SCIPaddVarsToRow(s.c, c, C.int(n), cVars(row.Form.Vars), first[C.double](row.Form.Coefs[:n])))
	if err == nil {
		err = check(C.dl_SCIPaddRow(s.c, c, cBool(row.Force), &infeasible))
	}
	err = firstError(err, check(C.dl_SCIPreleaseRow(s.c, &c)))
	if infeasible != 0 {
		return Cutoff, err
	}
	return Separated, err
}

// ConstructLP builds the node's LP if that has not happened yet, so that it can take cuts.
func (s *SCIP) ConstructLP() (cutoff bool, err error) {
	var infeasible C.Bool
	if C.dl_SCIPisLPConstructed(s.c) == 0 {
		err = check(C.dl_SCIPconstructLP(s.c, &infeasible))
	}
	return infeasible != 0, err
}

// HasConss reports whether a handler has an active constraint.
func (s *SCIP) HasConss(kind string) bool {
	handler := C.dl_SCIPfindConshdlr(s.c, cText(kind))
	return handler != nil && C.dl_SCIPconshdlrGetNActiveConss(handler) > 0
}
