//go:build scipheaders

// Compiles types.h and table.h against SCIP's own headers. Any disagreement is an error.
#undef NDEBUG // or the headers replace functions with macros
#include <lpi/lpi.h>
#include <scip/prop_symmetry.h>
#include <scip/scip.h>
#include <scip/scipdefplugins.h>
#include <scip/scipshell.h>
#include <scip/symmetry_graph.h>
#include <scip/syncstore.h>

#include "types.h"

_Static_assert(SCIP_VERSION_MAJOR == 10, "these are not the headers of SCIP 10");

#define FUNC(result, name, ...) \
  _Static_assert(__builtin_types_compatible_p(__typeof__(name), result(__VA_ARGS__)), #name " has another signature");
#define PROC(name, ...) FUNC(void, name, __VA_ARGS__)
#define GETTER(result, name) FUNC(result, name, void)
#define VARIADIC FUNC
#include "table.h"

#define CONSTANT(name, value) _Static_assert((long long)SCIP_##name == (value), "SCIP_" #name " has another value");
CONSTANTS
