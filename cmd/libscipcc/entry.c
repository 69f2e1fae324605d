// The public functions. They check for a fork here, because entering Go after one would hang.
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef _WIN32
#define SCIPCC_API __declspec(dllexport)
#endif

#include "_cgo_export.h"
#include "scipcc.h"

static pid_t loader;
static const char forked[] = "the plugin cannot run in a process forked after it was loaded";

__attribute__((constructor)) static void rememberLoader(void) { loader = getpid(); }

SCIPCC_RETCODE SCIPincludeConcaveCuts(SCIP* scip) {
  if (getpid() != loader) {
    fprintf(stderr, "scipcc: %s\n", forked);
    return 0;
  }
  return scipccInclude(scip);
}

int SCIPgetConcaveCutsStatistics(SCIP* scip, char* buffer, int size) {
  return getpid() != loader ? -1 : scipccStatistics(scip, buffer, size);
}

// What Go has allocated for this thread's last call.
static _Thread_local char *failure, *answer;

static int mayBegin(void) {
  free(failure);
  free(answer);
  failure = answer = NULL;
  return getpid() == loader;
}

static SCIPCC_RETCODE end(char* cause) {
  failure = cause;
  return cause == NULL;
}

const char* SCIPgetConcaveError(void) { return getpid() != loader ? forked : failure; }

SCIPCC_RETCODE SCIPaddConcaveTerms(SCIP* scip, const char* name, const char* f, const char* sense, int nrows, const int* starts,
                                   const int* columns, const double* coefs, const double* offsets, int nvars, SCIP_VAR** x, SCIP_VAR** w) {
  return mayBegin() && end(scipccAddTerms(scip, (char*)name, (char*)f, (char*)sense, nrows, (void*)starts, (void*)columns, (void*)coefs,
                                          (void*)offsets, nvars, x, w));
}

SCIPCC_RETCODE SCIPinspectConcave(SCIP* scip, const char** json) {
  int isDone = mayBegin() && end(scipccInspect(scip, &answer));
  *json = answer;
  return isDone;
}

SCIPCC_RETCODE SCIPgetConcaveBestSolutions(SCIP* scip, int k, int nvars, SCIP_VAR** vars, double* objectives, double* values, int* nfound,
                                           const char** status) {
  int isDone = mayBegin() && end(scipccBestSolutions(scip, k, nvars, vars, objectives, values, nfound, &answer));
  *status = answer;
  return isDone;
}

SCIPCC_RETCODE SCIPseparateConcave(const char* f, int n, const double* a, const double* point, const double* lower, const double* upper,
                                   double* coefs, double* constant, int* family) {
  return mayBegin() && end(scipccSeparate((char*)f, n, (void*)a, (void*)point, (void*)lower, (void*)upper, coefs, constant, family));
}
