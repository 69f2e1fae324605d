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

typedef struct {
  SCIP* scip;
  Text *path, *format;
  char* captured;
  Code code;
} Reading;

static void* readThere(void* argument) {
  Reading* reading = argument;
  captured = reading->captured;
  depth++;
  reading->code = dl_SCIPreadProb(reading->scip, reading->path, reading->format);
  depth--;
  return NULL;
}

// SCIP's parsers recurse, and overflow an ordinary stack at a few thousand nested parentheses.
Code readOnLargeStack(SCIP* scip, Text* path, Text* format) {
  Reading reading = {scip, path, format, captured, kERROR};
  runOnLargeStack(readThere, &reading);
  return reading.code;
}

void flushOutput(void) { fflush(NULL); }

void printText(SCIP* scip, FILE* file, Text* text) { at_SCIPinfoMessage(scip, file, "%s", text); }
