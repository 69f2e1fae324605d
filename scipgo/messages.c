// SCIP prints its errors through one process-wide function. A thread can collect its own instead.
#include <pthread.h>
#include <string.h>
#include <sys/resource.h>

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
// The large stack is only address space until it is used, but clusters ration that too.
static size_t stackSize(void) {
  const size_t wanted = (size_t)2000 << 20;
  struct rlimit space;
  if (getrlimit(RLIMIT_AS, &space) != 0 || space.rlim_cur / 32 >= wanted) return wanted;
  return space.rlim_cur / 32 >> 20 << 20;
}

Code readOnLargeStack(SCIP* scip, Text* path, Text* format) {
  Reading reading = {scip, path, format, captured, kERROR};
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stackSize());
  if (pthread_create(&thread, &attributes, readThere, &reading) == 0) {
    pthread_join(thread, NULL);
  } else {
    readThere(&reading);
  }
  pthread_attr_destroy(&attributes);
  return reading.code;
}

void flushOutput(void) { fflush(NULL); }

void printText(SCIP* scip, FILE* file, Text* text) { at_SCIPinfoMessage(scip, file, "%s", text); }
