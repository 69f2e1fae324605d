/* scipcc: lifted cuts for w <= f(a'x), with f concave and x integer, as a plugin for SCIP 10. */
#ifndef SCIPCC_H
#define SCIPCC_H

#if defined(__has_include)
#if __has_include(<scip/type_retcode.h>)
#include <scip/type_retcode.h>
#include <scip/type_scip.h>
#define SCIPCC_RETCODE SCIP_RETCODE
#endif
#endif

/* The SCIP of the pyscipopt wheel comes without headers. SCIP_OKAY is 1. */
#ifndef SCIPCC_RETCODE
typedef struct Scip SCIP;
#define SCIPCC_RETCODE int
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Adds the plugin to a SCIP that has its default plugins and no transformed problem.
 * A second call does nothing. On failure the cause is printed to stderr.
 * The plugin does not work in a process forked after this library was loaded. */
SCIPCC_RETCODE SCIPincludeConcaveCuts(SCIP* scip);

/* Writes the plugin's counts as a JSON object, cut to size bytes with the final NUL.
 * Returns the length of the whole text, or -1 if the plugin is not included. */
int SCIPgetConcaveCutsStatistics(SCIP* scip, char* buffer, int size);

#ifdef __cplusplus
}
#endif

#endif
