#include "load.h"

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

// The first fields of SCIP's own structures, from struct_scip.h, struct_set.h, struct_paramset.h and struct_misc.h.
typedef struct {
  void* getKey;
} HashTableHead;
typedef struct {
  HashTableHead* table;
} ParamSetHead;
typedef struct {
  int stage;
  SCIP* scip;
  ParamSetHead* params;
} SettingsHead;
typedef struct {
  void* memory;
  SettingsHead* settings;
} InstanceHead;

// Returns a function of the library that created the instance, or NULL if it is not laid out as in SCIP 10.
// No function of SCIP's can tell, since calling one presumes the library. SCIPcreate stores this one, and no host can replace it.
void* functionOfOwner(SCIP* scip) {
  SettingsHead* settings = ((InstanceHead*)scip)->settings;
  if (settings == NULL || settings->scip != scip) return NULL;
  return settings->params->table->getKey;
}
