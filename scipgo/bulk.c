#include <math.h>

#include "bridge.h"

static int columnOf(SCIP* scip, SCIP_EXPR* expr) {
  return dl_SCIPisExprVar(scip, expr) ? dl_SCIPvarGetProbindex(dl_SCIPgetVarExprVar(expr)) : -1;
}

ExprInfo describeExpr(SCIP* scip, SCIP_EXPR* expr) {
  ExprInfo info = {.handler = dl_SCIPexprGetHdlr(expr),
                   .children = dl_SCIPexprGetChildren(expr),
                   .column = columnOf(scip, expr),
                   .nchildren = dl_SCIPexprGetNChildren(expr),
                   .uses = dl_SCIPexprGetNUses(expr)};
  if (dl_SCIPisExprValue(scip, expr)) {
    info.value = dl_SCIPgetValueExprValue(expr);
  } else if (dl_SCIPisExprSum(scip, expr)) {
    info.value = dl_SCIPgetConstantExprSum(expr);
    info.coefs = dl_SCIPgetCoefsExprSum(expr);
  } else if (dl_SCIPisExprProduct(scip, expr)) {
    info.value = dl_SCIPgetCoefExprProduct(expr);
  } else if (dl_SCIPisExprPower(scip, expr) || dl_SCIPisExprSignpower(scip, expr)) {
    info.value = dl_SCIPgetExponentExprPow(expr);
  }
  return info;
}

void childColumns(SCIP* scip, SCIP_EXPR** children, int n, int32_t* columns) {
  for (int i = 0; i < n; i++) columns[i] = columnOf(scip, children[i]);
}

void readBounds(SCIP* scip, SCIP_VAR** vars, int n, Bool local, double* lower, double* upper) {
  double infinity = dl_SCIPinfinity(scip);
  for (int i = 0; i < n; i++) {
    lower[i] = local ? dl_SCIPvarGetLbLocal(vars[i]) : dl_SCIPvarGetLbGlobal(vars[i]);
    upper[i] = local ? dl_SCIPvarGetUbLocal(vars[i]) : dl_SCIPvarGetUbGlobal(vars[i]);
    if (lower[i] <= -infinity) lower[i] = -INFINITY;
    if (upper[i] >= infinity) upper[i] = INFINITY;
  }
}

void readColumns(SCIP_VAR** vars, int n, double* objective, uint8_t* integral, int32_t* downLocks, int32_t* upLocks) {
  for (int i = 0; i < n; i++) {
    objective[i] = dl_SCIPvarGetObj(vars[i]);
    integral[i] = dl_SCIPvarGetType(vars[i]) != kVARTYPE_CONTINUOUS;
    downLocks[i] = dl_SCIPvarGetNLocksDownType(vars[i], kLOCKTYPE_MODEL);
    upLocks[i] = dl_SCIPvarGetNLocksUpType(vars[i], kLOCKTYPE_MODEL);
  }
}

void readIndices(SCIP_VAR** vars, int n, int32_t* indices) {
  for (int i = 0; i < n; i++) indices[i] = dl_SCIPvarGetProbindex(vars[i]);
}

Code forbidMultiAggregation(SCIP* scip, SCIP_VAR** vars, int n) {
  for (int i = 0; i < n; i++) {
    SCIP_VAR* var = dl_SCIPvarGetProbvar(vars[i]);
    if (var != NULL && dl_SCIPvarGetProbindex(var) >= 0) TRY(dl_SCIPmarkDoNotMultaggrVar(scip, var));
  }
  return kOKAY;
}

Code captureVars(SCIP* scip, SCIP_VAR** vars, int n) {
  for (int i = 0; i < n; i++) TRY(dl_SCIPcaptureVar(scip, vars[i]));
  return kOKAY;
}

Code releaseVars(SCIP* scip, SCIP_VAR** vars, int n) {
  for (int i = 0; i < n; i++) {
    SCIP_VAR* var = vars[i];
    TRY(dl_SCIPreleaseVar(scip, &var));
  }
  return kOKAY;
}

// Bit 0 of a direction locks downward, and bit 1 upward.
Code lockVars(SCIP* scip, SCIP_VAR** vars, uint8_t* directions, int n, Enum type, int positive, int negative) {
  for (int i = 0; i < n; i++) {
    int down = directions[i] & 1, up = directions[i] >> 1;
    TRY(dl_SCIPaddVarLocksType(scip, vars[i], type, down * positive + up * negative, up * positive + down * negative));
  }
  return kOKAY;
}

Code copyVars(SCIP* source, SCIP* target, SCIP_VAR** vars, int n, SCIP_HASHMAP* varmap, SCIP_HASHMAP* consmap, Bool global,
              Bool* success) {
  *success = 1;
  for (int i = 0; i < n && *success; i++) {
    TRY(dl_SCIPgetVarCopy(source, target, vars[i], &vars[i], varmap, consmap, global, success));
  }
  return kOKAY;
}

Code createLinearExpr(SCIP* scip, SCIP_EXPR** expr, SCIP_VAR** vars, double* coefs, int n, double constant) {
  TRY(dl_SCIPcreateExprSum(scip, expr, 0, NULL, NULL, constant, NULL, NULL));
  for (int i = 0; i < n; i++) {
    SCIP_EXPR* child;
    TRY(dl_SCIPcreateExprVar(scip, &child, vars[i], NULL, NULL));
    TRY(dl_SCIPappendExprSumExpr(scip, *expr, child, coefs[i]));
    TRY(dl_SCIPreleaseExpr(scip, &child));
  }
  return kOKAY;
}

// SCIP may grow the arrays while it resolves the variables, so they must be its own buffers.
Code attachVars(SCIP* scip, SYM_GRAPH* graph, int node, SCIP_VAR** vars, double* coefs, int n, double constant) {
  BMS_BUFMEM* memory = dl_SCIPbuffer(scip);
  size_t size = (size_t)n + 1;
  SCIP_VAR** active = dl_BMSallocBufferMemoryArray_call(memory, size, sizeof *active, __FILE__, __LINE__);
  double* scalars = dl_BMSallocBufferMemoryArray_call(memory, size, sizeof *scalars, __FILE__, __LINE__);
  if (active == NULL || scalars == NULL) return kNOMEMORY;
  for (int i = 0; i < n; i++) active[i] = vars[i], scalars[i] = coefs[i];
  Code code = dl_SCIPgetSymActiveVariables(scip, dl_SCIPgetSymgraphSymtype(graph), &active, &scalars, &n, &constant,
                                           dl_SCIPisTransformed(scip));
  if (code == kOKAY) code = dl_SCIPaddSymgraphVarAggregation(scip, graph, node, active, scalars, n, constant);
  dl_BMSfreeBufferMemory_call(memory, (void**)&scalars, __FILE__, __LINE__);
  dl_BMSfreeBufferMemory_call(memory, (void**)&active, __FILE__, __LINE__);
  return code;
}

// The same bound for all keeps the order of SCIP's queue.
Code raiseOpenNodes(SCIP* scip, double bound) {
  SCIP_NODE** lists[3];
  int counts[3];
  TRY(dl_SCIPgetOpenNodesData(scip, &lists[0], &lists[1], &lists[2], &counts[0], &counts[1], &counts[2]));
  for (int list = 0; list < 3; list++) {
    for (int i = 0; i < counts[list]; i++) TRY(dl_SCIPupdateNodeLowerbound(scip, lists[list][i], bound));
  }
  return kOKAY;
}

// Replaces each of the variables by its copy.
Code copyOriginal(SCIP* source, SCIP* target, SCIP_VAR** vars, int n, Bool* valid) {
  SCIP_HASHMAP* images;
  TRY(dl_SCIPhashmapCreate(&images, dl_SCIPblkmem(target), n + 1));
  Code code = dl_SCIPcopyOrig(source, target, images, NULL, "", 0, 1, 0, valid);
  for (int i = 0; i < n && code == kOKAY; i++) {
    vars[i] = dl_SCIPhashmapGetImage(images, vars[i]);
    if (vars[i] == NULL) code = kERROR;
  }
  dl_SCIPhashmapFree(&images);
  return code;
}
