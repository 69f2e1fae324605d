/* scipcc: lifted cuts for w <= f(a'x), with f concave and x integer, as a plugin for SCIP 10. */
#ifndef SCIPCC_H
#define SCIPCC_H

#if defined(__has_include)
#if __has_include(<scip/type_retcode.h>)
#include <scip/type_retcode.h>
#include <scip/type_scip.h>
#include <scip/type_var.h>
#define SCIPCC_RETCODE SCIP_RETCODE
#endif
#endif

/* The SCIP of the pyscipopt wheel comes without headers. SCIP_OKAY is 1. */
#ifndef SCIPCC_RETCODE
typedef struct Scip SCIP;
typedef struct SCIP_Var SCIP_VAR;
#define SCIPCC_RETCODE int
#endif

#ifndef SCIPCC_API
#define SCIPCC_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Adds the plugin to a SCIP that has its default plugins and no transformed problem.
 * A second call does nothing. On failure the cause is printed to stderr.
 * The plugin does not work in a process forked after this library was loaded. */
SCIPCC_API SCIPCC_RETCODE SCIPincludeConcaveCuts(SCIP* scip);

/* Writes the plugin's counts as a JSON object, cut to size bytes with the final NUL.
 * Returns the length of the whole text, or -1 if the plugin is not included. */
SCIPCC_API int SCIPgetConcaveCutsStatistics(SCIP* scip, char* buffer, int size);

/* The functions below print nothing. After one has failed, this is its cause, until the thread's next call. */
SCIPCC_API const char* SCIPgetConcaveError(void);

/* Adds w[j] <= f(A[j]'x + offsets[j]) for each of the rows of A, and the plugin if it is missing. f is a formula in z, and
 * sense "<=", ">=" or "==". Row j has coefs[k] in columns[k], for k from starts[j] up to starts[j + 1]. offsets may be NULL.
 * The constraints are called name_0, name_1 and so on. With w NULL it only checks. On failure it adds nothing. */
SCIPCC_API SCIPCC_RETCODE SCIPaddConcaveTerms(SCIP* scip, const char* name, const char* f, const char* sense, int nrows, const int* starts,
                                              const int* columns, const double* coefs, const double* offsets, int nvars, SCIP_VAR** x, SCIP_VAR** w);

/* Points json to what `scipcc inspect --json` says of the problem, with its printed form under "text". That is valid until the
 * thread's next call. The problem is not changed. */
SCIPCC_API SCIPCC_RETCODE SCIPinspectConcave(SCIP* scip, const char** json);

/* Finds the k best solutions that differ in an integer variable, on a copy of the problem. Solution j has objectives[j], and
 * values[j * nvars + i] for vars[i]. status is "optimal" if the nfound are all that is asked for or all there are, and else
 * "infeasible", "time_limit" or the like. It is valid until the thread's next call. */
SCIPCC_API SCIPCC_RETCODE SCIPgetConcaveBestSolutions(SCIP* scip, int k, int nvars, SCIP_VAR** vars, double* objectives, double* values, int* nfound,
                                                      const char** status);

/* Finds the lifted cut w <= constant + coefs'x for w <= f(a'x) that is lowest at the point, over n integer variables.
 * family is 0 for a single-phase cut, and 1 or 2 for a two-phase cut of that type. It needs no SCIP. */
SCIPCC_API SCIPCC_RETCODE SCIPseparateConcave(const char* f, int n, const double* a, const double* point, const double* lower, const double* upper,
                                              double* coefs, double* constant, int* family);

#ifdef __cplusplus
}
#endif

#endif
