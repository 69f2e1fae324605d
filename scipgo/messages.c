// SCIP prints its errors through one process-wide function. A thread can collect its own instead.
#include <string.h>

#include "bridge.h"

enum { kCapacity = 8192 };
static _Thread_local char* captured;
static _Thread_local int depth;

static void printError(void* data, FILE* file, Text* message) {
  (void)data;
  if (message == NULL) return;
  if (captured == NULL) {
    fputs(message, file == NULL ? stderr : file);
    return;
  }
  strncat(captured, message, kCapacity - 1 - strlen(captured));
}

void reportError(Text* message) { printError(NULL, NULL, message); }

void divertErrors(void) { dl_SCIPmessageSetErrorPrinting(printError, NULL); }

void startCapture(void) {
  if (depth++ == 0) captured = calloc(kCapacity, 1);
}

// The caller frees the result. An inner capture returns NULL and leaves its text to the outer one.
char* endCapture(void) {
  if (--depth > 0) return NULL;
  char* text = captured;
  captured = NULL;
  return text;
}

void flushOutput(void) { fflush(NULL); }

void printText(SCIP* scip, FILE* file, Text* text) { at_SCIPinfoMessage(scip, file, "%s", text); }
