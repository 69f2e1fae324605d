// SCIP's callbacks. Each packs its arguments and makes one call into Go.
#include "_cgo_export.h"
#include "bridge.h"

// The Go runtime does not survive fork, so this is checked on the C side.
static Code forked(void) {
  fputs("scipcc: the plugin cannot run in a process forked after it was loaded\n", stderr);
  return kERROR;
}
#define GO(call) (processHasForked() ? forked() : (call))
#define HANDLER(handler) ((uintptr_t)dl_SCIPconshdlrGetData(handler))

static Code conshdlrCopy(SCIP* scip, SCIP_CONSHDLR* handler, Bool* valid) {
  *valid = 1;
  return GO(scipgoConshdlrCopy(HANDLER(handler), scip));
}

static Code consInit(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n) {
  keepSignalOnStack();
  return GO(scipgoConsPhase(HANDLER(handler), 0));
}

static Code consInitpre(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n) {
  keepSignalOnStack();
  return GO(scipgoConsPhase(HANDLER(handler), 1));
}

static Code consInitsol(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n) {
  keepSignalOnStack();
  return GO(scipgoConsPhase(HANDLER(handler), 2));
}

static Code consExitsol(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, Bool restart) {
  return processHasForked() ? kOKAY : scipgoConsPhase(HANDLER(handler), 3);
}

static Code consInitlp(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, Bool* infeasible) {
  *infeasible = 0;
  return n == 0 ? kOKAY : GO(scipgoConsInitLP(HANDLER(handler), infeasible));
}

static Code consChanged(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS* cons) {
  return processHasForked() || dl_SCIPgetStage(scip) != kSTAGE_SOLVING ? kOKAY : scipgoConsChanged(HANDLER(handler));
}

static Code consDelete(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS* cons, SCIP_CONSDATA** data) {
  return processHasForked() ? kOKAY : scipgoConsDelete(HANDLER(handler), (uintptr_t)*data);
}

static Code consTrans(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS* source, SCIP_CONS** target) {
  return GO(scipgoConsTrans(HANDLER(handler), source, target));
}

static Code consEnfolp(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, int useful, Bool infeasible, Enum* result) {
  return GO(scipgoConsEnforce(HANDLER(handler), NULL, 0, infeasible, 0, result));
}

static Code consEnforelax(SCIP* scip, SCIP_SOL* sol, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, int useful,
                          Bool infeasible, Enum* result) {
  return GO(scipgoConsEnforce(HANDLER(handler), sol, 0, infeasible, 0, result));
}

static Code consEnfops(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, int useful, Bool infeasible,
                       Bool objectiveInfeasible, Enum* result) {
  return GO(scipgoConsEnforce(HANDLER(handler), NULL, 1, infeasible, objectiveInfeasible, result));
}

static Code consCheck(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, SCIP_SOL* sol, Bool integrality,
                      Bool rows, Bool explain, Bool completely, Enum* result) {
  return GO(scipgoConsCheck(HANDLER(handler), conss, n, sol, explain, result));
}

static Code consProp(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, int useful, int marked, Enum timing,
                     Enum* result) {
  return GO(scipgoConsPropagate(HANDLER(handler), result));
}

static Code consPresol(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n, int round, Enum timing, int n1, int n2,
                       int n3, int n4, int n5, int n6, int n7, int n8, int n9, int n10, int* fixed, int* aggregated,
                       int* types, int* bounds, int* holes, int* deleted, int* added, int* upgraded, int* coefs, int* sides,
                       Enum* result) {
  return GO(scipgoConsPresolve(HANDLER(handler), fixed, bounds, deleted, added, result));
}

static Code consLock(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS* cons, Enum type, int positive, int negative) {
  return processHasForked() || cons == NULL ? kOKAY : scipgoConsLock(HANDLER(handler), cons, type, positive, negative);
}

static Code consPrint(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS* cons, FILE* file) {
  return GO(scipgoConsPrint(HANDLER(handler), cons, file));
}

static Code consCopy(SCIP* scip, SCIP_CONS** cons, Text* name, SCIP* source, SCIP_CONSHDLR* handler, SCIP_CONS* original,
                     SCIP_HASHMAP* varmap, SCIP_HASHMAP* consmap, Bool initial, Bool separate, Bool enforce, Bool check,
                     Bool propagate, Bool local, Bool modifiable, Bool dynamic, Bool removable, Bool sticking, Bool global,
                     Bool* valid) {
  ConsFlags flags = {initial, separate, enforce, check, propagate, local, modifiable, dynamic, removable, sticking};
  SCIP_CONSHDLR* target = dl_SCIPfindConshdlr(scip, dl_SCIPconshdlrGetName(handler));
  *valid = 0;
  if (target == NULL) return kOKAY;
  if (name == NULL) name = dl_SCIPconsGetName(original);
  return GO(scipgoConsCopy(HANDLER(target), source, original, cons, name, flags, varmap, consmap, global, valid));
}

static Code consParse(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** cons, Text* name, Text* text, Bool initial,
                      Bool separate, Bool enforce, Bool check, Bool propagate, Bool local, Bool modifiable, Bool dynamic,
                      Bool removable, Bool sticking, Bool* success) {
  ConsFlags flags = {initial, separate, enforce, check, propagate, local, modifiable, dynamic, removable, sticking};
  return GO(scipgoConsParse(HANDLER(handler), cons, name, text, flags, success));
}

static Code consGetVars(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS* cons, SCIP_VAR** vars, int size, Bool* success) {
  int n = 0;
  TRY(GO(scipgoConsVars(HANDLER(handler), cons, vars, size, &n)));
  *success = n <= size;
  return kOKAY;
}

static Code consGetNVars(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS* cons, int* n, Bool* success) {
  *success = 1;
  return GO(scipgoConsVars(HANDLER(handler), cons, NULL, 0, n));
}

static Code consSymmetry(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS* cons, SYM_GRAPH* graph, Bool* success) {
  return GO(scipgoConsSymmetry(HANDLER(handler), cons, graph, success));
}

Code includeConshdlr(SCIP* scip, SCIP_CONSHDLR** out, Text* name, Text* desc, int enforce, int check, uintptr_t handle) {
  TRY(dl_SCIPincludeConshdlrBasic(scip, out, name, desc, enforce, check, -1, 1, consEnfolp, consEnfops, consCheck, consLock,
                                  (SCIP_CONSHDLRDATA*)handle));
  TRY(dl_SCIPsetConshdlrCopy(scip, *out, conshdlrCopy, consCopy));
  TRY(dl_SCIPsetConshdlrInit(scip, *out, consInit));
  TRY(dl_SCIPsetConshdlrInitpre(scip, *out, consInitpre));
  TRY(dl_SCIPsetConshdlrInitsol(scip, *out, consInitsol));
  TRY(dl_SCIPsetConshdlrExitsol(scip, *out, consExitsol));
  TRY(dl_SCIPsetConshdlrInitlp(scip, *out, consInitlp));
  TRY(dl_SCIPsetConshdlrActive(scip, *out, consChanged));
  TRY(dl_SCIPsetConshdlrDeactive(scip, *out, consChanged));
  TRY(dl_SCIPsetConshdlrDelete(scip, *out, consDelete));
  TRY(dl_SCIPsetConshdlrTrans(scip, *out, consTrans));
  TRY(dl_SCIPsetConshdlrEnforelax(scip, *out, consEnforelax));
  TRY(dl_SCIPsetConshdlrProp(scip, *out, consProp, 1, 0, kPROPTIMING_BEFORELP));
  TRY(dl_SCIPsetConshdlrPresol(scip, *out, consPresol, -1, kPRESOLTIMING_FAST));
  TRY(dl_SCIPsetConshdlrPrint(scip, *out, consPrint));
  TRY(dl_SCIPsetConshdlrParse(scip, *out, consParse));
  TRY(dl_SCIPsetConshdlrGetVars(scip, *out, consGetVars));
  TRY(dl_SCIPsetConshdlrGetNVars(scip, *out, consGetNVars));
  TRY(dl_SCIPsetConshdlrGetPermsymGraph(scip, *out, consSymmetry));
  return dl_SCIPsetConshdlrGetSignedPermsymGraph(scip, *out, consSymmetry);
}

ConsFlags flagsOf(SCIP_CONS* c) {
  return (ConsFlags){dl_SCIPconsIsInitial(c),    dl_SCIPconsIsSeparated(c),  dl_SCIPconsIsEnforced(c),
                     dl_SCIPconsIsChecked(c),    dl_SCIPconsIsPropagated(c), dl_SCIPconsIsLocal(c),
                     dl_SCIPconsIsModifiable(c), dl_SCIPconsIsDynamic(c),    dl_SCIPconsIsRemovable(c),
                     dl_SCIPconsIsStickingAtNode(c)};
}

Code createCons(SCIP* scip, SCIP_CONS** cons, Text* name, SCIP_CONSHDLR* handler, uintptr_t handle, ConsFlags f) {
  return dl_SCIPcreateCons(scip, cons, name, handler, (SCIP_CONSDATA*)handle, f.initial, f.separate, f.enforce, f.check,
                           f.propagate, f.local, f.modifiable, f.dynamic, f.removable, f.sticking);
}

uintptr_t consHandle(SCIP_CONS* cons) { return (uintptr_t)dl_SCIPconsGetData(cons); }

static Code sepaExec(SCIP* scip, SCIP_SEPA* sepa, Enum* result, Bool allowLocal, int depth) {
  keepSignalOnStack(); // a resumed solve installs SCIP's handler again
  return GO(scipgoSeparate((uintptr_t)dl_SCIPsepaGetData(sepa), allowLocal, result));
}

Code includeSepa(SCIP* scip, SCIP_SEPA** out, Text* name, Text* desc, int priority, int freq, uintptr_t handle) {
  return dl_SCIPincludeSepaBasic(scip, out, name, desc, priority, freq, 1.0, 0, 0, sepaExec, NULL, (SCIP_SEPADATA*)handle);
}

static Code heurExec(SCIP* scip, SCIP_HEUR* heur, Enum timing, Bool infeasible, Enum* result) {
  *result = kDIDNOTRUN;
  return infeasible ? kOKAY : GO(scipgoSearch((uintptr_t)dl_SCIPheurGetData(heur), timing, result));
}

Code includeHeur(SCIP* scip, SCIP_HEUR** out, Text* name, Text* desc, char letter, int priority, int freq, uintptr_t handle) {
  Enum timing = kHEURTIMING_BEFORENODE | kHEURTIMING_DURINGLPLOOP | kHEURTIMING_AFTERLPNODE;
  return dl_SCIPincludeHeurBasic(scip, out, name, desc, letter, priority, freq, 0, -1, timing, 0, heurExec,
                                 (SCIP_HEURDATA*)handle);
}

static Code branchExec(SCIP* scip, SCIP_BRANCHRULE* rule, Bool allowConstraints, Enum* result) {
  return GO(scipgoBranch((uintptr_t)dl_SCIPbranchruleGetData(rule), result));
}

Code includeBranchrule(SCIP* scip, Text* name, Text* desc, int priority, uintptr_t handle) {
  SCIP_BRANCHRULE* rule;
  TRY(dl_SCIPincludeBranchruleBasic(scip, &rule, name, desc, priority, -1, 1.0, (SCIP_BRANCHRULEDATA*)handle));
  return dl_SCIPsetBranchruleExecLp(scip, rule, branchExec);
}

static Code relaxExec(SCIP* scip, SCIP_RELAX* relax, double* bound, Enum* result) {
  return GO(scipgoRelax((uintptr_t)dl_SCIPrelaxGetData(relax), bound, result));
}

Code includeRelax(SCIP* scip, Text* name, Text* desc, int priority, int freq, uintptr_t handle) {
  return dl_SCIPincludeRelaxBasic(scip, NULL, name, desc, priority, freq, relaxExec, (SCIP_RELAXDATA*)handle);
}

static Code readerRead(SCIP* scip, SCIP_READER* reader, Text* path, Enum* result) {
  return GO(scipgoRead((uintptr_t)dl_SCIPreaderGetData(reader), path, result));
}

Code includeReader(SCIP* scip, Text* name, Text* desc, Text* extension, uintptr_t handle) {
  SCIP_READER* reader;
  TRY(dl_SCIPincludeReaderBasic(scip, &reader, name, desc, extension, (SCIP_READERDATA*)handle));
  return dl_SCIPsetReaderRead(scip, reader, readerRead);
}

static Code refuseToWrite(SCIP* scip, SCIP_READER* reader, FILE* file, Text* path, Text* name, SCIP_PROBDATA* data,
                          Bool transformed, int sense, double offset, double scale, SCIP_RATIONAL* exactOffset,
                          SCIP_RATIONAL* exactScale, SCIP_VAR** vars, int n1, int n2, int n3, int n4, int n5, SCIP_VAR** fixed,
                          int n6, int n7, SCIP_CONS** conss, int n, int n8, int n9, Bool generic, Enum* result) {
  SCIP_CONSHDLR* handler = (SCIP_CONSHDLR*)dl_SCIPreaderGetData(reader);
  *result = kDIDNOTRUN;
  for (int i = 0; i < n; i++) {
    if (dl_SCIPconsGetHdlr(conss[i]) != handler) continue;
    char message[300];
    snprintf(message, sizeof message, "the format .%s cannot hold the %s constraint <%.100s>; write .cip instead\n",
             dl_SCIPreaderGetExtension(reader), dl_SCIPconshdlrGetName(handler), dl_SCIPconsGetName(conss[i]));
    reportError(message);
    return kWRITEERROR;
  }
  return kOKAY;
}

// SCIP asks its readers in order until one writes, so the guard moves to the front.
Code includeWriteGuard(SCIP* scip, Text* name, Text* extension, SCIP_CONSHDLR* handler) {
  SCIP_READER* guard;
  TRY(dl_SCIPincludeReaderBasic(scip, &guard, name, "refuses to leave constraints out", extension, (SCIP_READERDATA*)handler));
  SCIP_READER** readers = dl_SCIPgetReaders(scip);
  for (int i = dl_SCIPgetNReaders(scip) - 1; i > 0; i--) readers[i] = readers[i - 1];
  readers[0] = guard;
  return dl_SCIPsetReaderWrite(scip, guard, refuseToWrite);
}

static Code tableOutput(SCIP* scip, SCIP_TABLE* table, FILE* file) {
  return GO(scipgoTable((uintptr_t)dl_SCIPtableGetData(table), file));
}

Code includeTable(SCIP* scip, Text* name, Text* desc, int position, uintptr_t handle) {
  return dl_SCIPincludeTable(scip, name, desc, 1, NULL, NULL, NULL, NULL, NULL, NULL, tableOutput, NULL,
                             (SCIP_TABLEDATA*)handle, position, kSTAGE_TRANSFORMED);
}

static Code finalize(SCIP* scip, SCIP_TABLE* table) {
  if (!processHasForked()) scipgoFinalize((uintptr_t)dl_SCIPtableGetData(table));
  return kOKAY;
}

static Code silentOutput(SCIP* scip, SCIP_TABLE* table, FILE* file) { return kOKAY; }

// An inactive table is the one plugin that does nothing but tell us when its SCIP is freed, by whomever.
Code includeFinalizer(SCIP* scip, Text* name, uintptr_t handle) {
  return dl_SCIPincludeTable(scip, name, "releases the Go plugins", 0, NULL, finalize, NULL, NULL, NULL, NULL, silentOutput,
                             NULL, (SCIP_TABLEDATA*)handle, 0, kSTAGE_SOLVED);
}

static Code eventHappened(SCIP* scip, SCIP_EVENTHDLR* handler, SCIP_EVENT* event, SCIP_EVENTDATA* data) {
  return GO(scipgoEvent((uintptr_t)dl_SCIPeventhdlrGetData(handler)));
}

enum { kBoundEvents = kEVENTTYPE_BESTSOLFOUND | kEVENTTYPE_DUALBOUNDIMPROVED };

static Code watchBounds(SCIP* scip, SCIP_EVENTHDLR* handler) {
  return dl_SCIPcatchEvent(scip, kBoundEvents, handler, NULL, NULL);
}

Code includeBoundWatcher(SCIP* scip, Text* name, uintptr_t handle) {
  SCIP_EVENTHDLR* handler;
  TRY(dl_SCIPincludeEventhdlrBasic(scip, &handler, name, "reports new bounds to Go", eventHappened,
                                   (SCIP_EVENTHDLRDATA*)handle));
  return dl_SCIPsetEventhdlrInit(scip, handler, watchBounds);
}

static Code watchVariables(SCIP* scip, SCIP_EVENTHDLR* handler) {
  return dl_SCIPcatchEvent(scip, kEVENTTYPE_VARADDED, handler, NULL, NULL);
}

Code includeVariableWatcher(SCIP* scip, Text* name, uintptr_t handle) {
  SCIP_EVENTHDLR* handler;
  TRY(dl_SCIPincludeEventhdlrBasic(scip, &handler, name, "reports new variables to Go", eventHappened,
                                   (SCIP_EVENTHDLRDATA*)handle));
  return dl_SCIPsetEventhdlrInit(scip, handler, watchVariables);
}

static Code consExitpre(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n) {
  return processHasForked() ? kOKAY : scipgoMoment(HANDLER(handler), kPresolveEnded);
}

static Code consExit(SCIP* scip, SCIP_CONSHDLR* handler, SCIP_CONS** conss, int n) {
  return processHasForked() ? kOKAY : scipgoMoment(HANDLER(handler), kFreeing);
}

static Code momentHappened(SCIP* scip, SCIP_EVENTHDLR* handler, SCIP_EVENT* event, SCIP_EVENTDATA* data) {
  uint64_t type = dl_SCIPeventGetType(event);
  int moment = kNodeSolved;
  if (type == kEVENTTYPE_PRESOLVEROUND) moment = kRoundEnded;
  if (type == kEVENTTYPE_NODEFOCUSED) moment = kNodeFocused;
  if (type & kBoundEvents) moment = kBoundMoved;
  return GO(scipgoMoment((uintptr_t)dl_SCIPeventhdlrGetData(handler), moment));
}

static Code watchMoments(SCIP* scip, SCIP_EVENTHDLR* handler) {
  uint64_t types = kEVENTTYPE_PRESOLVEROUND | kEVENTTYPE_NODEFOCUSED | kEVENTTYPE_NODESOLVED | kBoundEvents;
  return dl_SCIPcatchEvent(scip, types, handler, NULL, NULL);
}

Code includeMomentWatcher(SCIP* scip, Text* name, SCIP_CONSHDLR* handler) {
  SCIP_EVENTHDLR* watcher;
  TRY(dl_SCIPsetConshdlrExitpre(scip, handler, consExitpre));
  TRY(dl_SCIPsetConshdlrExit(scip, handler, consExit));
  TRY(dl_SCIPincludeEventhdlrBasic(scip, &watcher, name, "reports the course of the solve to Go", momentHappened,
                                   (SCIP_EVENTHDLRDATA*)HANDLER(handler)));
  return dl_SCIPsetEventhdlrInit(scip, watcher, watchMoments);
}
