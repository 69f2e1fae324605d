#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#else
#include <link.h>
#endif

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
  if ((*(void**)&at_##name = dlsym(library, #name)) == NULL) return #name;
#include "table.h"
  return NULL;
}

void* openLibrary(Text* path, Text** problem) {
  void* library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  *problem = library == NULL ? strdup(dlerror()) : NULL;
  return library;
}

void closeLibrary(void* library) { dlclose(library); }

// Returns 0 for a library that is not SCIP.
int majorVersionOf(void* library) {
  int (*version)(void);
  *(void**)&version = dlsym(library, "SCIPmajorVersion");
  return version == NULL ? 0 : version();
}

static int isScipFile(Text* path) {
  Text* slash = strrchr(path, '/');
  Text* name = slash == NULL ? path : slash + 1;
  return strncmp(name, "libscip.", 8) == 0 || strncmp(name, "libscip-", 8) == 0;
}

#ifndef __APPLE__
static int visitObject(struct dl_phdr_info* info, size_t size, void* path) {
  (void)size;
  if (info->dlpi_name == NULL || !isScipFile(info->dlpi_name)) return 0;
  *(char**)path = strdup(info->dlpi_name);
  return 1;
}
#endif

// Finds the SCIP that the host has loaded. Python loads its own privately, out of dlsym's default scope.
void* loadedLibrary(char** path) {
  *path = NULL;
#ifdef __APPLE__
  for (uint32_t i = 0; *path == NULL && i < _dyld_image_count(); i++) {
    if (isScipFile(_dyld_get_image_name(i))) *path = strdup(_dyld_get_image_name(i));
  }
#else
  dl_iterate_phdr(visitObject, path);
#endif
  void* library = dlopen(*path, RTLD_NOW | RTLD_LOCAL); // NULL is the program, which may hold a static SCIP
  return library != NULL && majorVersionOf(library) != 0 ? library : NULL;
}

static volatile Bool hasForked;

static void noteFork(void) { hasForked = 1; }

__attribute__((constructor)) static void watchForks(void) { pthread_atfork(NULL, NULL, noteFork); }

Bool processHasForked(void) { return hasForked; }

// Go aborts when a handler without SA_ONSTACK runs on one of its stacks, and SCIP's Ctrl-C handler lacks it.
void keepSignalOnStack(void) {
  struct sigaction action;
  if (sigaction(SIGINT, NULL, &action) == 0 && !(action.sa_flags & SA_ONSTACK)) {
    action.sa_flags |= SA_ONSTACK;
    sigaction(SIGINT, &action, NULL);
  }
}
