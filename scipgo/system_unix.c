//go:build unix

#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#else
#include <link.h>
#endif

#include "load.h"

void* findSymbol(void* library, Text* name) { return dlsym(library, name); }

void* openLibrary(Text* path, Text** problem) {
  void* library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  *problem = library == NULL ? strdup(dlerror()) : NULL;
  return library;
}

void closeLibrary(void* library) { dlclose(library); }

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

// Returns NULL if the file with that function does not export SCIP's functions.
void* libraryHolding(void* function, char** path) {
  Dl_info holder, exporter;
  *path = NULL;
  if (dladdr(function, &holder) == 0) return NULL;
  *path = strdup(holder.dli_fname);
  void* library = dlopen(holder.dli_fname, RTLD_NOW | RTLD_LOCAL | RTLD_NOLOAD);
  if (library == NULL) library = dlopen(NULL, RTLD_NOW); // the program, which may hold a static SCIP
  // dlsym also searches the file's dependencies, where it may find another SCIP.
  void* exported = findSymbol(library, "SCIPmajorVersion");
  Bool isOwn = exported != NULL && dladdr(exported, &exporter) != 0 && exporter.dli_fbase == holder.dli_fbase;
  return isOwn ? library : NULL;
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

// The large stack is only address space until it is used, but clusters ration that too.
static size_t stackSize(void) {
  const size_t wanted = (size_t)2000 << 20;
  struct rlimit space;
  if (getrlimit(RLIMIT_AS, &space) != 0 || space.rlim_cur / 32 >= wanted) return wanted;
  return space.rlim_cur / 32 >> 20 << 20;
}

void runOnLargeStack(void* (*work)(void*), void* argument) {
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stackSize());
  if (pthread_create(&thread, &attributes, work, argument) == 0) {
    pthread_join(thread, NULL);
  } else {
    work(argument);
  }
  pthread_attr_destroy(&attributes);
}
