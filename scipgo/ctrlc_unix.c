//go:build unix

#define _GNU_SOURCE
#include <signal.h>
#include <stdatomic.h>

#include "bridge.h"

static atomic_int count;
static struct sigaction hostsAction;

static void noteCtrlC(int number) { count++; }

void catchCtrlC(void) {
  struct sigaction action = {.sa_handler = noteCtrlC, .sa_flags = SA_ONSTACK | SA_RESTART};
  sigemptyset(&action.sa_mask);
  sigaction(SIGINT, &action, &hostsAction);
}

void releaseCtrlC(void) { sigaction(SIGINT, &hostsAction, NULL); }

int ctrlCCount(void) { return count; }
