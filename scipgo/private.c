// Two things that SCIP 10 has no function for, taken from its private structures. Each layout is first
// compared with what SCIP's functions say, so that a build with another layout gives no answer and not a wrong one.
#include "bridge.h"

// The first fields of SCIP_ConsData in cons_cardinality.c.
typedef struct {
  SCIP_CONS* cons;
  int cardval, nvars, maxvars, ntreatnonzeros;
  void *eventdatascurrent, *eventvarscurrent;
  int neventdatascurrent;
  void* eventdatas;
  SCIP_VAR **vars, **indvars;
} CardinalityData;

// Returns one binary for each variable of the constraint, or NULL.
SCIP_VAR** cardinalityIndicators(SCIP* scip, SCIP_CONS* cons) {
  CardinalityData* data = (CardinalityData*)dl_SCIPconsGetData(cons);
  Bool isAsExpected = data->cons == cons && data->cardval == dl_SCIPgetCardvalCardinality(scip, cons) &&
                      data->nvars == dl_SCIPgetNVarsCardinality(scip, cons) && data->vars == dl_SCIPgetVarsCardinality(scip, cons);
  return isAsExpected ? data->indvars : NULL;
}

// The first fields of SCIP_Set in struct_set.h, and of Scip in struct_scip.h.
typedef struct {
  Enum stage;
  SCIP* scip;
} Settings;

typedef struct {
  void* memory;
  Settings* settings;
} Instance;

static Settings* settingsOf(SCIP* scip) { return ((Instance*)scip)->settings; }

Bool canListStarts(SCIP* scip) { return settingsOf(scip)->stage == dl_SCIPgetStage(scip) && settingsOf(scip)->scip == scip; }

// Lists the starts while the problem is being transformed. They are all still there, but SCIPgetSols
// shows them only in the stage before, so the stage is put back for that call.
SCIP_SOL** listStarts(SCIP* scip, int* n) {
  Settings* settings = settingsOf(scip);
  Enum stage = settings->stage;
  settings->stage = kSTAGE_PROBLEM;
  SCIP_SOL** starts = dl_SCIPgetSols(scip);
  *n = dl_SCIPgetNSols(scip);
  settings->stage = stage;
  return starts;
}
