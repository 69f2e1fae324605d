// SCIP drops a start that it finds infeasible, and shows it to nothing but the constraint handlers. So this is one, without constraints.
#include <limits.h>

#include "_cgo_export.h"
#include "bridge.h"

static Code see(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, SCIP_SOL* sol, Bool integrality, Bool rows, Bool explain,
                Bool completely, Enum* result) {
  *result = kFEASIBLE;
  int isStart = sol != NULL && dl_SCIPgetStage(scip) <= kSTAGE_TRANSFORMED && dl_SCIPgetStage(scip) > kSTAGE_PROBLEM;
  return isStart && !processHasForked() ? scipgoStart((uintptr_t)dl_SCIPconshdlrGetData(handler), sol) : kOKAY;
}

static Code allowLP(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, int useful, Bool infeasible, Enum* result) {
  *result = kFEASIBLE;
  return kOKAY;
}

static Code allowPseudo(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, int useful, Bool infeasible, Bool objectiveInfeasible,
                        Enum* result) {
  *result = kFEASIBLE;
  return kOKAY;
}

static Code allowRelaxed(SCIP* scip, SCIP_SOL* sol, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, int useful, Bool infeasible,
                         Enum* result) {
  *result = kFEASIBLE;
  return kOKAY;
}

static Code lockNothing(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS* cons, Enum type, int positive, int negative) { return kOKAY; }

static Code copyNothing(SCIP* scip, SCIP_CONSHDLR* handler, Bool* valid) {
  *valid = 1;
  return kOKAY;
}

Code includeStartWatcher(SCIP* scip, Text* name, uintptr_t handle) {
  const int first = INT_MAX / 8;
  SCIP_CONSHDLR* handler;
  TRY(dl_SCIPincludeConshdlrBasic(scip, &handler, name, "reports starts to Go", -first, first, -1, 0, allowLP, allowPseudo, see, lockNothing,
                                  (SCIP_CONSHDLRDATA*)handle));
  TRY(dl_SCIPsetConshdlrEnforelax(scip, handler, allowRelaxed));
  return dl_SCIPsetConshdlrCopy(scip, handler, copyNothing, NULL);
}
