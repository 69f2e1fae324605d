package scipgo

// #include "bridge.h"
import "C"

import (
	"math"
	"slices"
)

// Var is a variable. The zero value is no variable.
type Var struct{ c *C.SCIP_VAR }

// VarType is the domain of a variable.
type VarType int

// The variable types.
const (
	Binary     VarType = C.kVARTYPE_BINARY
	Integer    VarType = C.kVARTYPE_INTEGER
	Continuous VarType = C.kVARTYPE_CONTINUOUS
)

// Name is the variable's name. Those of the working copy start with "t_".
func (v Var) Name() string { return C.GoString(C.dl_SCIPvarGetName(v.c)) }

// Index is the variable's position in [SCIP.Vars], or -1 once presolving has removed it.
func (v Var) Index() int { return int(C.dl_SCIPvarGetProbindex(v.c)) }

// Indices is [Var.Index] for many variables.
func Indices(vars []Var) []int32 {
	indices := make([]int32, len(vars))
	C.readIndices(cVars(vars), C.int(len(vars)), first[C.int32_t](indices))
	return indices
}

// IsIntegral reports whether the variable is binary or integer.
func (v Var) IsIntegral() bool { return C.dl_SCIPvarGetType(v.c) != C.kVARTYPE_CONTINUOUS }

// NVars is the length of [SCIP.Vars].
func (s *SCIP) NVars() int { return int(C.dl_SCIPgetNVars(s.c)) }

func cVars(vars []Var) **C.SCIP_VAR { return first[*C.SCIP_VAR](vars) }

// CreateProblem replaces the problem with an empty one.
func (s *SCIP) CreateProblem(name string, maximize bool) error {
	if err := check(C.dl_SCIPcreateProbBasic(s.c, cText(name))); err != nil || !maximize {
		return err
	}
	return check(C.dl_SCIPsetObjsense(s.c, C.kOBJSENSE_MAXIMIZE))
}

// AddObjectiveOffset adds a constant to the objective of a problem that is not yet transformed.
func (s *SCIP) AddObjectiveOffset(offset float64) error {
	return check(C.dl_SCIPaddOrigObjoffset(s.c, C.double(offset)))
}

// AddVar adds a variable to the problem, which owns it.
func (s *SCIP) AddVar(name string, kind VarType, lower, upper, objective float64) (Var, error) {
	var v *C.SCIP_VAR
	err := check(C.dl_SCIPcreateVarBasic(s.c, &v, cText(name), s.toSCIP(lower), s.toSCIP(upper), C.double(objective), C.Enum(kind)))
	if err != nil {
		return Var{}, err
	}
	added := Var{v}
	err = check(C.dl_SCIPaddVar(s.c, v))
	return added, firstError(err, check(C.dl_SCIPreleaseVar(s.c, &v)))
}

func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// FindVar looks a variable up by name, among the original ones first.
func (s *SCIP) FindVar(name string) (Var, bool) {
	v := C.dl_SCIPfindVar(s.c, cText(name))
	return Var{v}, v != nil
}

// Vars lists the active variables of the current problem.
func (s *SCIP) Vars() []Var {
	return slices.Clone(view[Var](C.dl_SCIPgetVars(s.c), C.dl_SCIPgetNVars(s.c)))
}

// OriginalVars lists the variables of the problem as it was read.
func (s *SCIP) OriginalVars() []Var {
	return slices.Clone(view[Var](C.dl_SCIPgetOrigVars(s.c), C.dl_SCIPgetNOrigVars(s.c)))
}

// TransformedVars returns the counterparts of original variables in the working copy.
func (s *SCIP) TransformedVars(vars []Var) ([]Var, error) {
	transformed := make([]Var, len(vars))
	return transformed, check(C.dl_SCIPgetTransformedVars(s.c, C.int(len(vars)), cVars(vars), cVars(transformed)))
}

// GlobalBounds fills lower and upper, which are as long as vars.
func (s *SCIP) GlobalBounds(vars []Var, lower, upper []float64) { s.bounds(vars, false, lower, upper) }

// LocalBounds is GlobalBounds for the current node.
func (s *SCIP) LocalBounds(vars []Var, lower, upper []float64) { s.bounds(vars, true, lower, upper) }

func (s *SCIP) bounds(vars []Var, local bool, lower, upper []float64) {
	n := len(vars)
	C.readBounds(s.c, cVars(vars), C.int(n), cBool(local), first[C.double](lower[:n]), first[C.double](upper[:n]))
}

// Columns describes variables, one entry each.
type Columns struct {
	Lower, Upper       []float64 // global
	Objective          []float64 // the working copy always minimises
	Integral           []bool
	DownLocks, UpLocks []int32 // how many constraints a move that way may violate
}

// Columns reads the variables in bulk.
func (s *SCIP) Columns(vars []Var) Columns {
	n := len(vars)
	c := Columns{make([]float64, n), make([]float64, n), make([]float64, n), make([]bool, n), make([]int32, n), make([]int32, n)}
	s.GlobalBounds(vars, c.Lower, c.Upper)
	C.readColumns(cVars(vars), C.int(n), first[C.double](c.Objective), first[C.uint8_t](c.Integral),
		first[C.int32_t](c.DownLocks), first[C.int32_t](c.UpLocks))
	return c
}

// Linear is Constant + sum Coefs[i] * Vars[i].
type Linear struct {
	Vars     []Var
	Coefs    []float64
	Constant float64
}

// Sparse is a linear form over positions in [SCIP.Vars].
type Sparse struct {
	Index    []int32
	Coefs    []float64
	Constant float64
}

// Resolve rewrites a form of the working copy over the active variables, through
// presolving's fixings and aggregations. It drops no coefficient, however small,
// and may list a position twice.
func (s *SCIP) Resolve(form Linear) (Sparse, error) {
	out := Sparse{Indices(form.Vars), slices.Clone(form.Coefs), form.Constant}
	kept := 0
	var vars []Var
	var scalars []float64
	var more Sparse
	for i, index := range out.Index {
		if index >= 0 {
			out.Index[kept] = index
			out.Coefs[kept] = form.Coefs[i]
			kept++
			continue
		}
		var n, needed C.int
		var constant C.double
		for size := max(1, len(vars)); ; size = int(needed) {
			if size > len(vars) {
				vars = make([]Var, size)
				scalars = make([]float64, size)
			}
			vars[0] = form.Vars[i]
			scalars[0] = 1
			n = 1
			constant = 0
			err := check(C.dl_SCIPgetProbvarLinearSum(s.c, cVars(vars), first[C.double](scalars), &n, C.int(size), &constant, &needed))
			if err != nil {
				return Sparse{}, err
			}
			if int(needed) <= size {
				break
			}
		}
		out.Constant += form.Coefs[i] * s.fromSCIP(constant)
		for k, v := range vars[:n] {
			more.Index = append(more.Index, int32(v.Index()))
			more.Coefs = append(more.Coefs, form.Coefs[i]*scalars[k])
		}
	}
	out.Index = append(out.Index[:kept], more.Index...)
	out.Coefs = append(out.Coefs[:kept], more.Coefs...)
	return out, nil
}

// Capture keeps variables alive until the matching Release.
func (s *SCIP) Capture(vars []Var) error {
	return check(C.captureVars(s.c, cVars(vars), C.int(len(vars))))
}

// Release undoes Capture.
func (s *SCIP) Release(vars []Var) error {
	return check(C.releaseVars(s.c, cVars(vars), C.int(len(vars))))
}

// KeepActive stops presolving from aggregating a variable. It may still fix it.
func (s *SCIP) KeepActive(v Var) error {
	return firstError(check(C.dl_SCIPmarkDoNotAggrVar(s.c, v.c)), check(C.dl_SCIPmarkDoNotMultaggrVar(s.c, v.c)))
}

// ForbidMultiAggregation keeps presolving from replacing the variables by sums of
// others, after which no heuristic could give them a value.
func (s *SCIP) ForbidMultiAggregation(vars []Var) error {
	return check(C.forbidMultiAggregation(s.c, cVars(vars), C.int(len(vars))))
}

// Rescale replaces a continuous variable by a multiple of a new one, during presolving. SCIP may decline, and it would
// replace the wrong one of the two if 1/factor were whole. The new variable then stays unused.
func (s *SCIP) Rescale(v Var, factor float64) (isReplaced bool, err error) {
	scaled, err := s.AddVar(v.Name()+"_scaled", Continuous, math.Inf(-1), math.Inf(1), 0)
	if err != nil {
		return false, err
	}
	var isInfeasible, isRedundant, isAggregated C.Bool
	err = check(C.dl_SCIPaggregateVars(s.c, v.c, scaled.c, 1, C.double(-factor), 0, &isInfeasible, &isRedundant, &isAggregated))
	return isAggregated != 0, err
}

// AddAuxiliary adds a continuous variable that only the LP knows: copies, written
// problems and restarts leave it out. Drop it when the search ends.
func (s *SCIP) AddAuxiliary(name string, lower, upper float64) (Var, error) {
	var v *C.SCIP_VAR
	if err := check(C.dl_SCIPcreateVarBasic(s.c, &v, cText(name), s.toSCIP(lower), s.toSCIP(upper), 0, C.kVARTYPE_CONTINUOUS)); err != nil {
		return Var{}, err
	}
	C.dl_SCIPvarMarkDeletable(v)
	C.dl_SCIPvarMarkRelaxationOnly(v)
	if err := check(C.dl_SCIPaddVar(s.c, v)); err != nil {
		return Var{}, err
	}
	return Var{v}, check(C.dl_SCIPaddVarLocksType(s.c, v, C.kLOCKTYPE_MODEL, 1, 1))
}

// DropAuxiliary undoes AddAuxiliary.
func (s *SCIP) DropAuxiliary(v Var) error {
	return firstError(check(C.dl_SCIPaddVarLocksType(s.c, v.c, C.kLOCKTYPE_MODEL, -1, -1)), s.Release([]Var{v}))
}

// IsAuxiliary reports whether only the LP knows the variable.
func (v Var) IsAuxiliary() bool { return C.dl_SCIPvarIsRelaxationOnly(v.c) != 0 }

// FixGlobally fixes a variable in the whole tree. The results are those of [SCIP.Tighten].
func (s *SCIP) FixGlobally(v Var, value float64) (Result, error) {
	var flags [4]C.Bool
	err := check(C.dl_SCIPtightenVarLbGlobal(s.c, v.c, C.double(value), 1, &flags[0], &flags[1]))
	if err == nil && flags[0] == 0 {
		err = check(C.dl_SCIPtightenVarUbGlobal(s.c, v.c, C.double(value), 1, &flags[2], &flags[3]))
	}
	return tighteningResult(flags), err
}

// Tighten narrows a variable's bounds at the current node, or globally in
// presolving. The result is DidNotFind, ReducedDomain or Cutoff. Unless forced,
// SCIP skips a change too small to matter.
func (s *SCIP) Tighten(v Var, lower, upper float64, force bool) (Result, error) {
	var flags [4]C.Bool // infeasible and tightened, for each bound
	if bound := s.toSCIP(lower); bound > C.dl_SCIPvarGetLbLocal(v.c) {
		if err := check(C.dl_SCIPtightenVarLb(s.c, v.c, bound, cBool(force), &flags[0], &flags[1])); err != nil {
			return DidNotFind, err
		}
	}
	if bound := s.toSCIP(upper); flags[0] == 0 && bound < C.dl_SCIPvarGetUbLocal(v.c) {
		if err := check(C.dl_SCIPtightenVarUb(s.c, v.c, bound, cBool(force), &flags[2], &flags[3])); err != nil {
			return DidNotFind, err
		}
	}
	return tighteningResult(flags), nil
}

func tighteningResult(flags [4]C.Bool) Result {
	switch {
	case flags[0]|flags[2] != 0:
		return Cutoff
	case flags[1]|flags[3] != 0:
		return ReducedDomain
	}
	return DidNotFind
}

// KeepOpen gives the current node one child that equals it, so that its bound still counts.
func (s *SCIP) KeepOpen() error {
	var child *C.SCIP_NODE
	return check(C.dl_SCIPcreateChild(s.c, &child, 0, C.dl_SCIPgetLocalTransEstimate(s.c)))
}

// BranchAt splits the current node on a variable, around the value.
func (s *SCIP) BranchAt(v Var, value float64) error {
	return check(C.dl_SCIPbranchVarVal(s.c, v.c, C.double(value), nil, nil, nil))
}
