#include "bridge.h"

#define FUNC(result, name, ...) result (*at_##name)(__VA_ARGS__);
#define PROC(name, ...) FUNC(void, name, __VA_ARGS__)
#define GETTER(result, name) FUNC(result, name, void)
#define VARIADIC FUNC
#include "table.h"
#undef FUNC

// Returns the name of the first missing function, or NULL.
Text* bindFunctions(void* library) {
#define FUNC(result, name, ...) \
  if ((*(void**)&at_##name = findSymbol(library, #name)) == NULL) return #name;
#include "table.h"
  return NULL;
}

// Returns 0 for a library that is not SCIP.
int majorVersionOf(void* library) {
  int (*version)(void);
  *(void**)&version = findSymbol(library, "SCIPmajorVersion");
  return version == NULL ? 0 : version();
}
