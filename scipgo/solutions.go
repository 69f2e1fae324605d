package scipgo

// #include "bridge.h"
import "C"

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"unsafe"
)

// Sol is a solution that SCIP owns. The zero value is the current LP or pseudo solution.
type Sol struct{ c *C.SCIP_SOL }

// IsOriginal reports whether the solution is stored in the original variables.
func (sol Sol) IsOriginal() bool { return sol.c != nil && C.dl_SCIPsolIsOriginal(sol.c) != 0 }

// builtInHeuristics holds the names of SCIP's own, once a SCIP was created.
var builtInHeuristics atomic.Pointer[[]string]

func noteBuiltInHeuristics(fresh *SCIP) {
	var names []string
	for _, heuristic := range unsafe.Slice(C.dl_SCIPgetHeurs(fresh.c), C.dl_SCIPgetNHeurs(fresh.c)) {
		names = append(names, C.GoString(C.dl_SCIPheurGetName(heuristic)))
	}
	builtInHeuristics.Store(&names)
}

// Finder is the name of the heuristic that made the solution, "LP" for a point of a
// relaxation, or empty. builtIn is false for what a plugin or the user made.
func (sol Sol) Finder() (name string, builtIn bool) {
	if sol.c == nil || C.dl_SCIPsolGetType(sol.c) > C.kSOLTYPE_HEUR {
		return "LP", true
	}
	heuristic := C.dl_SCIPsolGetHeur(sol.c)
	if heuristic == nil {
		return "", false
	}
	if builtInHeuristics.Load() == nil {
		fresh, err := create()
		if err != nil || fresh.Free() != nil {
			return "", false
		}
	}
	name = C.GoString(C.dl_SCIPheurGetName(heuristic))
	return name, slices.Contains(*builtInHeuristics.Load(), name)
}

// BestSol is the incumbent, if there is one.
func (s *SCIP) BestSol() (Sol, bool) {
	sol := C.dl_SCIPgetBestSol(s.c)
	return Sol{sol}, sol != nil
}

// Solutions is SCIP's pool, the best first. It holds what the solve came across, which need not be the next best. Before a solve it holds the starts.
func (s *SCIP) Solutions() []Sol {
	if !s.HasProblem() {
		return nil
	}
	return slices.Clone(view[Sol](C.dl_SCIPgetSols(s.c), C.dl_SCIPgetNSols(s.c)))
}

// Values fills values, which is as long as vars.
func (s *SCIP) Values(sol Sol, vars []Var, values []float64) error {
	return check(C.dl_SCIPgetSolVals(s.c, sol.c, C.int(len(vars)), cVars(vars), first[C.double](values[:len(vars)])))
}

// Value is one variable's value.
func (s *SCIP) Value(sol Sol, v Var) float64 { return float64(C.dl_SCIPgetSolVal(s.c, sol.c, v.c)) }

// Objective is a solution's value in the original problem.
func (s *SCIP) Objective(sol Sol) float64 { return s.fromSCIP(C.dl_SCIPgetSolOrigObj(s.c, sol.c)) }

// WorkingObjective is a solution's value in the working copy, which minimises.
func (s *SCIP) WorkingObjective(sol Sol) float64 {
	return s.fromSCIP(C.dl_SCIPgetSolTransObj(s.c, sol.c))
}

// withSolution builds a solution, and frees it unless use has.
func (s *SCIP) withSolution(heuristic Heur, vars []Var, values []float64, use func(**C.SCIP_SOL) C.Code) error {
	var sol *C.SCIP_SOL
	if err := check(C.dl_SCIPcreateSol(s.c, &sol, heuristic.c)); err != nil {
		return err
	}
	return s.fill(sol, vars, values, use)
}

// withOriginalSolution is withSolution in the variables of the problem as it was read.
func (s *SCIP) withOriginalSolution(heuristic Heur, vars []Var, values []float64, use func(**C.SCIP_SOL) C.Code) error {
	var sol *C.SCIP_SOL
	if err := check(C.dl_SCIPcreateOrigSol(s.c, &sol, heuristic.c)); err != nil {
		return err
	}
	return s.fill(sol, vars, values, use)
}

// fill sets the values of a new solution, and frees it unless use has.
func (s *SCIP) fill(sol *C.SCIP_SOL, vars []Var, values []float64, use func(**C.SCIP_SOL) C.Code) error {
	err := check(C.dl_SCIPsetSolVals(s.c, sol, C.int(len(vars)), cVars(vars), first[C.double](values[:len(vars)])))
	if err == nil {
		err = check(use(&sol))
	}
	if sol != nil {
		err = firstError(err, check(C.dl_SCIPfreeSol(s.c, &sol)))
	}
	return err
}

// TrySolution checks a point of the working copy, and stores it if it is feasible
// and good enough. The zero Heur credits no heuristic.
func (s *SCIP) TrySolution(heuristic Heur, vars []Var, values []float64) (stored bool, err error) {
	var accepted C.Bool
	err = s.withSolution(heuristic, vars, values, func(sol **C.SCIP_SOL) C.Code {
		return C.dl_SCIPtrySolFree(s.c, sol, 0, 0, 1, 1, 1, &accepted)
	})
	return accepted != 0, err
}

// TryOriginalSolution is TrySolution for a point of the problem as it was read, in its variables.
// The point must also keep to what SCIP only enforces.
func (s *SCIP) TryOriginalSolution(heuristic Heur, vars []Var, values []float64) (stored bool, err error) {
	var accepted C.Bool
	var checkErr error
	err = s.withOriginalSolution(heuristic, vars, values, func(sol **C.SCIP_SOL) C.Code {
		var isObedient bool
		if isObedient, checkErr = s.obeysEnforced(Sol{*sol}); !isObedient {
			return C.kOKAY
		}
		return C.dl_SCIPtrySolFree(s.c, sol, 0, 0, 1, 1, 1, &accepted)
	})
	return accepted != 0, firstError(err, checkErr)
}

// AddStart gives a start solution to a problem that is not yet transformed.
// SCIP checks it when solving begins.
func (s *SCIP) AddStart(vars []Var, values []float64) error {
	var stored C.Bool
	return s.withSolution(Heur{}, vars, values, func(sol **C.SCIP_SOL) C.Code { return C.dl_SCIPaddSolFree(s.c, sol, &stored) })
}

// Judge checks a point of the problem as it was read, and does not store it. Until the problem
// is transformed, SCIP answers with an error if the point breaks an indicator, SOS or cardinality constraint.
func (s *SCIP) Judge(vars []Var, values []float64) (objective float64, isFeasible bool, err error) {
	var checkErr error
	err = s.withOriginalSolution(Heur{}, vars, values, func(sol **C.SCIP_SOL) C.Code {
		objective = s.Objective(Sol{*sol})
		isFeasible, checkErr = s.CheckOriginal(Sol{*sol})
		return C.kOKAY
	})
	return objective, isFeasible, firstError(err, checkErr)
}

// Excesses evaluates nonlinear constraints of the problem as it was read, at a point in its variables. An excess is
// positive above the right side, negative below the left side, and NaN where the expression has no value.
func (s *SCIP) Excesses(conss []Cons, vars []Var, values []float64) ([]float64, error) {
	excesses := make([]float64, len(conss))
	err := s.withOriginalSolution(Heur{}, vars, values, func(sol **C.SCIP_SOL) C.Code {
		for i, cons := range conss {
			lhs, expr, rhs := s.AsNonlinear(cons)
			if code := C.dl_SCIPevalExpr(s.c, expr.c, *sol, 0); code != C.kOKAY {
				return code
			}
			activity := s.fromSCIP(C.dl_SCIPexprGetEvalValue(expr.c)) // SCIP's mark for no value lies beyond its infinity
			excesses[i] = activity - max(lhs, min(rhs, activity))
			if math.IsInf(activity, 0) {
				excesses[i] = math.NaN()
			}
		}
		return C.kOKAY
	})
	return excesses, err
}

// CheckOriginal runs SCIP's check of a solution against the problem as it was read.
func (s *SCIP) CheckOriginal(sol Sol) (feasible bool, err error) {
	var flag C.Bool
	err = s.run(func() C.Code { return C.dl_SCIPcheckSolOrig(s.c, sol.c, &flag, 0, 0) })
	return flag != 0, err
}

// HoldsInOriginal is [SCIP.CheckOriginal] for a callback. The zero Sol is the current LP or pseudo solution.
func (s *SCIP) HoldsInOriginal(sol Sol) (holds bool, err error) {
	var flag C.Bool
	checkCopy := func(copied **C.SCIP_SOL) C.Code { return C.dl_SCIPcheckSolOrig(s.c, *copied, &flag, 0, 0) }
	// The check would overwrite what SCIP has noted of a solution's violations, so it gets a copy.
	vars := s.Vars()
	values := make([]float64, len(vars))
	if err := s.Values(sol, vars, values); err != nil {
		return false, err
	}
	err = s.withSolution(Heur{}, vars, values, checkCopy)
	return flag != 0, err
}

// OriginalPointHolds is [SCIP.HoldsInOriginal] for a point in the variables of the problem as it was read.
func (s *SCIP) OriginalPointHolds(vars []Var, values []float64) (holds bool, err error) {
	var flag C.Bool
	err = s.withOriginalSolution(Heur{}, vars, values, func(sol **C.SCIP_SOL) C.Code {
		return C.dl_SCIPcheckSolOrig(s.c, *sol, &flag, 0, 0)
	})
	return flag != 0, err
}

// WriteSolution writes the status and the incumbent in SCIP's solution format.
// An empty path means the log.
func (s *SCIP) WriteSolution(path string) error {
	var file *C.FILE
	if path != "" {
		var err error
		file, err = C.fopen(cText(path), cText("w"))
		if file == nil {
			return err
		}
		s.print(file, "solution status: ")
		C.dl_SCIPprintStatus(s.c, file)
		s.print(file, "\n")
	}
	err := s.run(func() C.Code { return C.dl_SCIPprintBestSol(s.c, file, 0) })
	if file != nil && C.ferror(file)|C.fclose(file) != 0 {
		return firstError(err, fmt.Errorf("writing %s failed", path))
	}
	return err
}

// Pointer is the SCIP*, for C code that shares the instance.
func (s *SCIP) Pointer() unsafe.Pointer { return unsafe.Pointer(s.c) }
