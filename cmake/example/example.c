// Solves the model named on the command line with the plugin.
#include <scipcc.h>
#include <stdio.h>

#if __has_include(<scip/scip.h>)
#include <scip/scip.h>
#include <scip/scipdefplugins.h>
#else // the SCIP from `scipcc setup` has no headers
enum { SCIP_OKAY = 1 };
int SCIPcreate(SCIP** scip);
int SCIPincludeDefaultPlugins(SCIP* scip);
int SCIPreadProb(SCIP* scip, const char* path, const char* extension);
int SCIPsolve(SCIP* scip);
int SCIPfree(SCIP** scip);
#endif

int main(int argc, char** argv) {
  if (argc != 2) {
    fputs("usage: example MODEL\n", stderr);
    return 2;
  }
  SCIP* scip;
  if (SCIPcreate(&scip) != SCIP_OKAY || SCIPincludeDefaultPlugins(scip) != SCIP_OKAY ||
      SCIPincludeConcaveCuts(scip) != SCIP_OKAY || SCIPreadProb(scip, argv[1], NULL) != SCIP_OKAY ||
      SCIPsolve(scip) != SCIP_OKAY) {
    return 1;
  }
  char statistics[1024];
  SCIPgetConcaveCutsStatistics(scip, statistics, sizeof statistics);
  puts(statistics);
  return SCIPfree(&scip) != SCIP_OKAY;
}
