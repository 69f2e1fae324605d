// The C half of the bindings: loading, loops that would cost a cgo call per element, and callbacks.
#pragma once

#include "wrappers.h"

#pragma GCC visibility push(hidden)

// system_unix.c or system_windows.c
void* openLibrary(Text* path, Text** problem);
void closeLibrary(void* library);
void* loadedLibrary(char** path);
void* findSymbol(void* library, Text* name);
Bool processHasForked(void);
void keepSignalOnStack(void);
void runOnLargeStack(void* (*work)(void*), void* argument);

// ctrlc_unix.c or ctrlc_windows.c: while Ctrl-C is caught, it only adds to a count.
void catchCtrlC(void);
void releaseCtrlC(void);
int ctrlCCount(void);

// private.c
SCIP_VAR** cardinalityIndicators(SCIP* scip, SCIP_CONS* cons);
Bool canListStarts(SCIP* scip);
SCIP_SOL** listStarts(SCIP* scip, int* n);

// load.c
int majorVersionOf(void* library);
Text* bindFunctions(void* library);

// messages.c
void divertErrors(void);
void startCapture(void);
char* endCapture(void);
Code readOnLargeStack(SCIP* scip, Text* path, Text* format);
void flushOutput(void);
void reportError(Text* message);
void printText(SCIP* scip, FILE* file, Text* text);

// bulk.c
typedef struct {
  SCIP_EXPRHDLR* handler;
  SCIP_EXPR** children;
  double* coefs; // of a sum
  double value;  // a constant, the constant of a sum, the factor of a product, or an exponent
  int column;    // of a variable
  int nchildren, uses;
} ExprInfo;
ExprInfo describeExpr(SCIP* scip, SCIP_EXPR* expr);
Code copyOriginal(SCIP* source, SCIP* target, SCIP_VAR** vars, int n, Bool* valid);
void childColumns(SCIP* scip, SCIP_EXPR** children, int n, int32_t* columns);
void readBounds(SCIP* scip, SCIP_VAR** vars, int n, Bool local, double* lower, double* upper);
void readColumns(SCIP_VAR** vars, int n, double* objective, uint8_t* integral, int32_t* downLocks, int32_t* upLocks);
void readIndices(SCIP_VAR** vars, int n, int32_t* indices);
Code forbidMultiAggregation(SCIP* scip, SCIP_VAR** vars, int n);
Code captureVars(SCIP* scip, SCIP_VAR** vars, int n);
Code releaseVars(SCIP* scip, SCIP_VAR** vars, int n);
Code lockVars(SCIP* scip, SCIP_VAR** vars, uint8_t* directions, int n, Enum type, int positive, int negative);
Code copyVars(SCIP* source, SCIP* target, SCIP_VAR** vars, int n, SCIP_HASHMAP* varmap, SCIP_HASHMAP* consmap, Bool global,
              Bool* success);
Code createLinearExpr(SCIP* scip, SCIP_EXPR** expr, SCIP_VAR** vars, double* coefs, int n, double constant);
Code raiseOpenNodes(SCIP* scip, double bound);
Code attachVars(SCIP* scip, SYM_GRAPH* graph, int node, SCIP_VAR** vars, double* coefs, int n, double constant);

// plugins.c: the handle is that of the Go object which receives the callbacks.
Code includeConshdlr(SCIP* scip, SCIP_CONSHDLR** out, Text* name, Text* desc, int enforce, int check, uintptr_t handle);
Code includeSepa(SCIP* scip, SCIP_SEPA** out, Text* name, Text* desc, int priority, int freq, uintptr_t handle);
Code includeHeur(SCIP* scip, SCIP_HEUR** out, Text* name, Text* desc, char letter, int priority, int freq, uintptr_t handle);
Code includeBranchrule(SCIP* scip, Text* name, Text* desc, int priority, uintptr_t handle);
Code includeRelax(SCIP* scip, Text* name, Text* desc, int priority, int freq, uintptr_t handle);
Code includeReader(SCIP* scip, Text* name, Text* desc, Text* extension, uintptr_t handle);
Code includeTable(SCIP* scip, Text* name, Text* desc, int position, uintptr_t handle);
Code includeWriteGuard(SCIP* scip, Text* name, Text* extension, SCIP_CONSHDLR* handler);
Code includeVariableWatcher(SCIP* scip, Text* name, uintptr_t handle);
Code includeStartWatcher(SCIP* scip, Text* name, uintptr_t handle);
Code includeRoundWatcher(SCIP* scip, Text* name, uintptr_t handle);
Code includeFinalizer(SCIP* scip, Text* name, uintptr_t handle);
enum { kRoundEnded, kPresolveEnded, kNodeFocused, kNodeSolved, kBoundMoved, kReturned, kFreeing };
Code includeMomentWatcher(SCIP* scip, Text* name, SCIP_CONSHDLR* handler);
Code includeBoundWatcher(SCIP* scip, Text* name, uintptr_t handle);
typedef struct {
  Bool initial, separate, enforce, check, propagate, local, modifiable, dynamic, removable, sticking;
} ConsFlags;
ConsFlags flagsOf(SCIP_CONS* cons);
Code createCons(SCIP* scip, SCIP_CONS** cons, Text* name, SCIP_CONSHDLR* handler, uintptr_t handle, ConsFlags flags);
uintptr_t consHandle(SCIP_CONS* cons);

#pragma GCC visibility pop
