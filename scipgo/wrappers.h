// Turns each row of table.h into a pointer, filled by dlsym, and a wrapper dl_NAME that cgo can call.
#pragma once

#include <stdlib.h>

#include "types.h"

// PARAMETERS(int, char*) is "int a2, char* a1", and ARGUMENTS of the same is "a2, a1".
#define PICK(_1, _2, _3, _4, _5, _6, _7, _8, _9, _10, _11, _12, _13, _14, _15, chosen, ...) chosen
#define BY_COUNT(m, ...) PICK(__VA_ARGS__, m##15, m##14, m##13, m##12, m##11, m##10, m##9, m##8, m##7, m##6, m##5, m##4, m##3, m##2, m##1, )(__VA_ARGS__)
#define PARAMETERS(...) BY_COUNT(P, __VA_ARGS__)
#define ARGUMENTS(...) BY_COUNT(A, __VA_ARGS__)
#define P1(t) t a1
#define A1(t) a1
#define P2(t, ...) t a2, P1(__VA_ARGS__)
#define A2(t, ...) a2, A1(__VA_ARGS__)
#define P3(t, ...) t a3, P2(__VA_ARGS__)
#define A3(t, ...) a3, A2(__VA_ARGS__)
#define P4(t, ...) t a4, P3(__VA_ARGS__)
#define A4(t, ...) a4, A3(__VA_ARGS__)
#define P5(t, ...) t a5, P4(__VA_ARGS__)
#define A5(t, ...) a5, A4(__VA_ARGS__)
#define P6(t, ...) t a6, P5(__VA_ARGS__)
#define A6(t, ...) a6, A5(__VA_ARGS__)
#define P7(t, ...) t a7, P6(__VA_ARGS__)
#define A7(t, ...) a7, A6(__VA_ARGS__)
#define P8(t, ...) t a8, P7(__VA_ARGS__)
#define A8(t, ...) a8, A7(__VA_ARGS__)
#define P9(t, ...) t a9, P8(__VA_ARGS__)
#define A9(t, ...) a9, A8(__VA_ARGS__)
#define P10(t, ...) t a10, P9(__VA_ARGS__)
#define A10(t, ...) a10, A9(__VA_ARGS__)
#define P11(t, ...) t a11, P10(__VA_ARGS__)
#define A11(t, ...) a11, A10(__VA_ARGS__)
#define P12(t, ...) t a12, P11(__VA_ARGS__)
#define A12(t, ...) a12, A11(__VA_ARGS__)
#define P13(t, ...) t a13, P12(__VA_ARGS__)
#define A13(t, ...) a13, A12(__VA_ARGS__)
#define P14(t, ...) t a14, P13(__VA_ARGS__)
#define A14(t, ...) a14, A13(__VA_ARGS__)
#define P15(t, ...) t a15, P14(__VA_ARGS__)
#define A15(t, ...) a15, A14(__VA_ARGS__)

#define HIDDEN __attribute__((visibility("hidden")))

#define FUNC(result, name, ...) \
  extern HIDDEN result (*at_##name)(__VA_ARGS__); \
  static inline result dl_##name(PARAMETERS(__VA_ARGS__)) { return at_##name(ARGUMENTS(__VA_ARGS__)); }
#define PROC(name, ...) \
  extern HIDDEN void (*at_##name)(__VA_ARGS__); \
  static inline void dl_##name(PARAMETERS(__VA_ARGS__)) { at_##name(ARGUMENTS(__VA_ARGS__)); }
#define GETTER(result, name) \
  extern HIDDEN result (*at_##name)(void); \
  static inline result dl_##name(void) { return at_##name(); }
#define VARIADIC(result, name, ...) extern HIDDEN result (*at_##name)(__VA_ARGS__);
#include "table.h"
#undef VARIADIC
#undef FUNC
#undef PROC
#undef GETTER

#define TRY(call) \
  do { \
    Code code_ = (call); \
    if (code_ != kOKAY) return code_; \
  } while (0)
