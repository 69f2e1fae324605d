#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <wchar.h>
#include <windows.h>

#include <tlhelp32.h>

#include "load.h"

#ifndef _UCRT
#error "SCIP is handed files of its own C runtime, the UCRT. Compile with zig, or with a MinGW for the UCRT."
#endif

enum { kLongestPath = 32768 };

static char* narrowed(const wchar_t* wide) {
  int size = WideCharToMultiByte(CP_UTF8, 0, wide, -1, NULL, 0, NULL, NULL);
  char* text = malloc(size);
  WideCharToMultiByte(CP_UTF8, 0, wide, -1, text, size, NULL, NULL);
  return text;
}

static char* describe(DWORD code) {
  if (code == ERROR_MOD_NOT_FOUND) return _strdup("it is missing, or a library that it needs, such as Microsoft's Visual C++ runtime");
  wchar_t message[512] = L"it cannot be loaded";
  FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK, NULL, code, 0, message,
                 ARRAYSIZE(message), NULL);
  return narrowed(message);
}

void* findSymbol(void* library, Text* name) { return (void*)GetProcAddress(library, name); }

// SCIP opens the paths that Go gives it, in UTF-8. But it asks Windows for the temporary folder in the local code page.
static void useUTF8(void) {
  wchar_t folder[MAX_PATH + 1], plain[MAX_PATH + 1];
  setlocale(LC_CTYPE, ".UTF8");
  DWORD length = GetTempPathW(ARRAYSIZE(folder), folder) == 0 ? 0 : GetShortPathNameW(folder, plain, ARRAYSIZE(plain));
  if (length > 0 && length < ARRAYSIZE(plain)) SetEnvironmentVariableW(L"TMP", plain);
}

void* openLibrary(Text* path, Text** problem) {
  static wchar_t given[kLongestPath], full[kLongestPath]; // the caller holds a lock
  MultiByteToWideChar(CP_UTF8, 0, path, -1, given, kLongestPath);
  GetFullPathNameW(given, kLongestPath, full, NULL);
  SetEnvironmentVariableW(L"FOR_DISABLE_CONSOLE_CTRL_HANDLER", L"1"); // or the Fortran beneath Ipopt aborts at Ctrl-C
  HMODULE library = LoadLibraryExW(full, NULL, LOAD_WITH_ALTERED_SEARCH_PATH); // which looks beside it for the others
  *problem = library == NULL ? describe(GetLastError()) : NULL;
  if (library != NULL) useUTF8();
  return library;
}

void closeLibrary(void* library) { FreeLibrary(library); }

// In a host, that Fortran is loaded already. This comes before it, and gives Ctrl-C to the handler of SCIP or Python.
static BOOL WINAPI passInterruptOn(DWORD event) {
  void (*handler)(int) = signal(SIGINT, SIG_GET);
  return event == CTRL_C_EVENT && handler != SIG_DFL && handler != SIG_IGN && raise(SIGINT) == 0;
}

// Finds the SCIP that the host has loaded.
void* loadedLibrary(char** path) {
  *path = NULL;
  HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPMODULE, 0);
  MODULEENTRY32W module = {.dwSize = sizeof module};
  BOOL isFound = Module32FirstW(snapshot, &module);
  while (isFound && majorVersionOf(module.hModule) == 0) isFound = Module32NextW(snapshot, &module);
  CloseHandle(snapshot);
  if (!isFound) return NULL;
  *path = narrowed(module.szExePath);
  SetConsoleCtrlHandler(passInterruptOn, TRUE);
  return module.hModule;
}

// Returns NULL if the file with that function does not export SCIP's functions.
void* libraryHolding(void* function, char** path) {
  static wchar_t name[kLongestPath]; // the caller holds a lock
  static Bool passesInterrupts;
  HMODULE module;
  *path = NULL;
  if (!GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, function, &module)) return NULL;
  GetModuleFileNameW(module, name, kLongestPath);
  *path = narrowed(name);
  if (majorVersionOf(module) == 0) return NULL;
  if (!passesInterrupts) passesInterrupts = SetConsoleCtrlHandler(passInterruptOn, TRUE);
  return module;
}

Bool processHasForked(void) { return 0; }

// Ctrl-C arrives on a thread of its own here.
void keepSignalOnStack(void) {}

typedef struct {
  void* (*work)(void*);
  void* argument;
} Job;

static DWORD WINAPI runJob(void* pointer) {
  Job* job = pointer;
  job->work(job->argument);
  return 0;
}

void runOnLargeStack(void* (*work)(void*), void* argument) {
  const size_t size = 63 << 20; // Go takes no call from a larger one
  Job job = {work, argument};
  HANDLE thread = CreateThread(NULL, size, runJob, &job, STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
  if (thread == NULL) {
    work(argument);
    return;
  }
  WaitForSingleObject(thread, INFINITE);
  CloseHandle(thread);
}
