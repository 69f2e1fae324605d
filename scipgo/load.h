// Finding the library that a host's SCIP instance belongs to.
#pragma once

#include "bridge.h"

#pragma GCC visibility push(hidden)

// load.c
void* functionOfOwner(SCIP* scip);

// system_unix.c or system_windows.c
void* libraryHolding(void* function, char** path);

#pragma GCC visibility pop
