#include <signal.h>
#include <stdatomic.h>

#include "bridge.h"

static atomic_int count;
static void (*hostsHandler)(int);

static void noteCtrlC(int number) {
  signal(SIGINT, noteCtrlC); // Windows removes a handler as it calls it
  count++;
}

void catchCtrlC(void) { hostsHandler = signal(SIGINT, noteCtrlC); }

void releaseCtrlC(void) { signal(SIGINT, hostsHandler); }

int ctrlCCount(void) { return count; }
