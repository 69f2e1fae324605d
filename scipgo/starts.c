// SCIP drops a start that it finds infeasible as it transforms the problem. Just before that it asks each constraint handler
// without constraints for its locks. So this is such a handler, which takes that moment to show the starts to Go.
#include <limits.h>

#include "_cgo_export.h"
#include "bridge.h"

static Code show(SCIP_CONSHDLR* handler, SCIP_SOL* start) {
  return processHasForked() ? kOKAY : scipgoStart((uintptr_t)dl_SCIPconshdlrGetData(handler), start);
}

static Code showAll(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS* cons, Enum type, int positive, int negative) {
  if (dl_SCIPgetStage(scip) != kSTAGE_TRANSFORMING || !canListStarts(scip)) return kOKAY;
  int n;
  SCIP_SOL** starts = listStarts(scip, &n);
  for (int i = 0; i < n; i++) TRY(show(handler, starts[i]));
  return kOKAY;
}

// Where the starts cannot be listed, the check still sees those that are within the variables' bounds.
static Code see(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, SCIP_SOL* sol, Bool integrality, Bool rows, Bool explain,
                Bool completely, Enum* result) {
  *result = kFEASIBLE;
  Bool isStart = sol != NULL && dl_SCIPgetStage(scip) == kSTAGE_TRANSFORMED;
  return isStart && !canListStarts(scip) ? show(handler, sol) : kOKAY;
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

static Code copyNothing(SCIP* scip, SCIP_CONSHDLR* handler, Bool* valid) {
  *valid = 1;
  return kOKAY;
}

Code includeStartWatcher(SCIP* scip, Text* name, uintptr_t handle) {
  const int first = INT_MAX / 8;
  SCIP_CONSHDLR* handler;
  TRY(dl_SCIPincludeConshdlrBasic(scip, &handler, name, "reports starts to Go", -first, first, -1, 0, allowLP, allowPseudo, see, showAll,
                                  (SCIP_CONSHDLRDATA*)handle));
  TRY(dl_SCIPsetConshdlrEnforelax(scip, handler, allowRelaxed));
  return dl_SCIPsetConshdlrCopy(scip, handler, copyNothing, NULL);
}
