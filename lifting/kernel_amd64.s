//go:build !purego

#include "textflag.h"

// Both kernels work on frame.lift for four sizes at a time. One does all of it, and one all but f.

DATA magnitude<>+0(SB)/8, $0x7fffffffffffffff
GLOBL magnitude<>(SB), RODATA|NOPTR, $8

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
	VBROADCASTSD 72(AX), Y15; \
	VBROADCASTSD magnitude<>(SB), Y4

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
	VANDPD       Y4, Y1, Y2; \
	VFMADD213PD  Y14, Y13, Y2; \
	VFNMADD231PD Y12, Y1, Y2

// The arguments go to DX, which has room for a whole last block.
#define KEEP \
	VMOVUPD Y0, (DX); \
	ADDQ    $32, DX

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

// func liftArgumentsAVX2(dst, arguments, sizes *float64, n int, args *kernelArgs)
TEXT ·liftArgumentsAVX2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ arguments+8(FP), DX
	MOVQ sizes+16(FP), SI
	MOVQ n+24(FP), CX
	MOVQ args+32(FP), AX
	SETUP
	LOOP(KEEP)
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
