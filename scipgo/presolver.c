// A presolver that only tells Go when it is called.
#include "_cgo_export.h"
#include "bridge.h"

static Code presolExec(SCIP* scip, SCIP_PRESOL* presol, int round, Enum timing, int n1, int n2, int n3, int n4, int n5, int n6,
                       int n7, int n8, int n9, int n10, int* fixed, int* aggregated, int* types, int* bounds, int* holes,
                       int* deleted, int* added, int* upgraded, int* coefs, int* sides, Enum* result) {
  *result = kDIDNOTRUN;
  return processHasForked() ? kOKAY : scipgoRoundStarts((uintptr_t)dl_SCIPpresolGetData(presol));
}

Code includeRoundWatcher(SCIP* scip, Text* name, uintptr_t handle) {
  const int first = 1 << 28, everyRound = -1;
  return dl_SCIPincludePresolBasic(scip, NULL, name, "reports each round of presolving to Go", first, everyRound, kPRESOLTIMING_FAST,
                                   presolExec, (SCIP_PRESOLDATA*)handle);
}
