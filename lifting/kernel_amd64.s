//go:build !purego

#include "textflag.h"

// Both kernels compute frame.lift for four sizes at a time.

#define VECTOR(name, value) \
	DATA name<>+0(SB)/8, value; \
	DATA name<>+8(SB)/8, value; \
	DATA name<>+16(SB)/8, value; \
	DATA name<>+24(SB)/8, value; \
	GLOBL name<>(SB), RODATA|NOPTR, $32

VECTOR(one, $1.0)
VECTOR(magnitude, $0x7fffffffffffffff)
VECTOR(largest, $710.0)
VECTOR(smallest, $-709.0)
VECTOR(log2e, $1.4426950408889634)
VECTOR(ln2hi, $0.6931471803691238)
VECTOR(ln2lo, $1.9082149292705877e-10)
VECTOR(bias, $4503599627371519.0) // 2^52 + 1023 leaves a biased exponent in the low bits

// Taylor coefficients 1/k! of exp.
VECTOR(c2, $0.5)
VECTOR(c3, $0.16666666666666666)
VECTOR(c4, $0.041666666666666664)
VECTOR(c5, $0.008333333333333333)
VECTOR(c6, $0.001388888888888889)
VECTOR(c7, $0.0001984126984126984)
VECTOR(c8, $2.48015873015873e-05)
VECTOR(c9, $2.7557319223985893e-06)
VECTOR(c10, $2.755731922398589e-07)
VECTOR(c11, $2.505210838544172e-08)
VECTOR(c12, $2.08767569878681e-09)
VECTOR(c13, $1.6059043836821613e-10)

// Four set lanes, then four clear ones: an unaligned load gives the mask of a tail.
DATA lanes<>+0(SB)/8, $-1
DATA lanes<>+8(SB)/8, $-1
DATA lanes<>+16(SB)/8, $-1
DATA lanes<>+24(SB)/8, $-1
GLOBL lanes<>(SB), RODATA|NOPTR, $64

#define SETUP \
	VBROADCASTSD 0(AX), Y6; \
	VBROADCASTSD 8(AX), Y7; \
	VBROADCASTSD 16(AX), Y8; \
	VBROADCASTSD 24(AX), Y9; \
	VBROADCASTSD 32(AX), Y10; \
	VBROADCASTSD 40(AX), Y11; \
	VBROADCASTSD 48(AX), Y12; \
	VBROADCASTSD 56(AX), Y13; \
	VBROADCASTSD 64(AX), Y14; \
	VBROADCASTSD 72(AX), Y15

// From sizes in Y0 to f's argument in Y0 and L - f in Y2.
#define ARGUMENT \
	VFMADD213PD  Y7, Y6, Y0; \
	VDIVPD       Y8, Y0, Y1; \
	VROUNDPD     $9, Y1, Y1; \
	VXORPD       Y2, Y2, Y2; \
	VSUBPD       Y1, Y2, Y1; \
	VMAXPD       Y1, Y9, Y1; \
	VMINPD       Y1, Y10, Y1; \
	VFMADD231PD  Y8, Y1, Y0; \
	VADDPD       Y11, Y0, Y0; \
	VANDPD       magnitude<>(SB), Y1, Y2; \
	VFMADD213PD  Y14, Y13, Y2; \
	VFNMADD231PD Y12, Y1, Y2

// Y2 += scale * exp(-Y0), as 2^n * exp(r) with |r| <= ln(2) / 2.
#define EXP \
	VXORPD       Y1, Y1, Y1; \
	VSUBPD       Y0, Y1, Y0; \
	VMINPD       largest<>(SB), Y0, Y0; \
	VMAXPD       smallest<>(SB), Y0, Y0; \
	VMULPD       log2e<>(SB), Y0, Y1; \
	VROUNDPD     $8, Y1, Y1; \
	VFNMADD231PD ln2hi<>(SB), Y1, Y0; \
	VFNMADD231PD ln2lo<>(SB), Y1, Y0; \
	VMOVUPD      c13<>(SB), Y3; \
	VFMADD213PD  c12<>(SB), Y0, Y3; \
	VFMADD213PD  c11<>(SB), Y0, Y3; \
	VFMADD213PD  c10<>(SB), Y0, Y3; \
	VFMADD213PD  c9<>(SB), Y0, Y3; \
	VFMADD213PD  c8<>(SB), Y0, Y3; \
	VFMADD213PD  c7<>(SB), Y0, Y3; \
	VFMADD213PD  c6<>(SB), Y0, Y3; \
	VFMADD213PD  c5<>(SB), Y0, Y3; \
	VFMADD213PD  c4<>(SB), Y0, Y3; \
	VFMADD213PD  c3<>(SB), Y0, Y3; \
	VFMADD213PD  c2<>(SB), Y0, Y3; \
	VFMADD213PD  one<>(SB), Y0, Y3; \
	VFMADD213PD  one<>(SB), Y0, Y3; \
	VADDPD       bias<>(SB), Y1, Y1; \
	VPSLLQ       $52, Y1, Y1; \
	VMULPD       Y1, Y3, Y3; \
	VFMADD231PD  Y15, Y3, Y2

// Y2 += scale / max(Y0, 0).
#define RECIPROCAL \
	VXORPD Y1, Y1, Y1; \
	VMAXPD Y1, Y0, Y0; \
	VDIVPD Y0, Y15, Y0; \
	VADDPD Y0, Y2, Y2

#define LOOP(FUNCTION) \
block: \
	CMPQ       CX, $4; \
	JLT        tail; \
	VMOVUPD    (SI), Y0; \
	ARGUMENT; \
	FUNCTION; \
	VMOVUPD    Y2, (DI); \
	ADDQ       $32, SI; \
	ADDQ       $32, DI; \
	SUBQ       $4, CX; \
	JMP        block; \
tail: \
	NEGQ       CX; \
	JEQ        done; \
	LEAQ       lanes<>(SB), AX; \
	VMOVUPD    32(AX)(CX*8), Y5; \
	VMASKMOVPD (SI), Y5, Y0; \
	ARGUMENT; \
	FUNCTION; \
	VMASKMOVPD Y2, Y5, (DI); \
done: \
	VZEROUPPER

// func liftExpAVX2(dst, sizes *float64, n int, args *kernelArgs)
TEXT ·liftExpAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ sizes+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ args+24(FP), AX
	SETUP
	LOOP(EXP)
	RET

// func liftReciprocalAVX2(dst, sizes *float64, n int, args *kernelArgs)
TEXT ·liftReciprocalAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ sizes+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ args+24(FP), AX
	SETUP
	LOOP(RECIPROCAL)
	RET
