package scipgo

// #include "bridge.h"
import "C"

// NLPRow is LHS <= Linear + Nonlinear <= RHS in SCIP's NLP relaxation, on which its NLP heuristics work.
type NLPRow struct {
	LHS, RHS  float64
	Linear    Linear
	Nonlinear Formula
	IsConcave bool // the function is known to be
}

// EnableNLP makes SCIP build an NLP relaxation for the coming run. It must be called before presolving has ended.
func (s *SCIP) EnableNLP() { C.dl_SCIPenableNLP(s.c) }

// HasNLP reports whether the current run has an NLP relaxation.
func (s *SCIP) HasNLP() bool { return C.dl_SCIPisNLPConstructed(s.c) != 0 }

// AddNLPRow adds a row, which lasts until the run ends. Its variables need not be active.
func (s *SCIP) AddNLPRow(name string, row NLPRow) error {
	expr, err := row.Nonlinear(s)
	if err != nil {
		return err
	}
	curvature := C.Enum(C.kEXPRCURV_UNKNOWN)
	if row.IsConcave {
		curvature = C.kEXPRCURV_CONCAVE
	}
	var created *C.SCIP_NLROW
	form, n := row.Linear, len(row.Linear.Vars)
	err = check(C.dl_SCIPcreateNlRow(s.c, &created, cText(name), C.double(form.Constant), C.int(n), cVars(form.Vars), first[C.double](form.Coefs[:n]),
		expr.c, s.toSCIP(row.LHS), s.toSCIP(row.RHS), curvature))
	if err == nil {
		err = check(C.dl_SCIPaddNlRow(s.c, created))
		err = firstError(err, check(C.dl_SCIPreleaseNlRow(s.c, &created)))
	}
	return firstError(err, s.releaseExpr(expr))
}
