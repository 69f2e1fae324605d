// The public functions. They check for a fork here, because entering Go after one would hang.
#include <stdio.h>
#include <unistd.h>

#include "_cgo_export.h"
#include "scipcc.h"

static pid_t loader;

__attribute__((constructor)) static void rememberLoader(void) { loader = getpid(); }

SCIPCC_RETCODE SCIPincludeConcaveCuts(SCIP* scip) {
  if (getpid() != loader) {
    fputs("scipcc: the plugin cannot run in a process forked after it was loaded\n", stderr);
    return 0;
  }
  return scipccInclude(scip);
}

int SCIPgetConcaveCutsStatistics(SCIP* scip, char* buffer, int size) {
  return getpid() != loader ? -1 : scipccStatistics(scip, buffer, size);
}
