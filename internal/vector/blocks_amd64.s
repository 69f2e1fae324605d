//go:build !purego

#include "textflag.h"

#define VECTOR(name, value) \
	DATA name<>+0(SB)/8, value; \
	DATA name<>+8(SB)/8, value; \
	DATA name<>+16(SB)/8, value; \
	DATA name<>+24(SB)/8, value; \
	GLOBL name<>(SB), RODATA|NOPTR, $32

VECTOR(one, $1.0)
VECTOR(largest, $709.5)
VECTOR(smallest, $-709.0) // which comes out as zero
VECTOR(log2e, $1.4426950408889634)
VECTOR(ln2hi, $0.6931471803691238)
VECTOR(ln2lo, $1.9082149292705877e-10)
VECTOR(bias, $4503599627371519.0) // 2^52 + 1023 leaves a biased exponent in the low bits
VECTOR(twoTo52, $0x4330000000000000)
VECTOR(rootHalf, $0x3fe6a09e667f3bcd)
VECTOR(toOne, $0x00095f619980c433) // the bits of 1 less those of rootHalf
VECTOR(mantissa, $0x000fffffffffffff)
VECTOR(leastNormal, $0x0010000000000000)
VECTOR(minusInfinity, $0xfff0000000000000)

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

// Coefficients 2/k of log((1 + s) / (1 - s)).
VECTOR(l3, $0.6666666666666666)
VECTOR(l5, $0.4)
VECTOR(l7, $0.2857142857142857)
VECTOR(l9, $0.2222222222222222)
VECTOR(l11, $0.18181818181818182)
VECTOR(l13, $0.15384615384615385)
VECTOR(l15, $0.13333333333333333)
VECTOR(l17, $0.11764705882352941)
VECTOR(l19, $0.10526315789473684)
VECTOR(l21, $0.09523809523809523)

// exp(x) is 2^n exp(r), with |r| <= ln(2) / 2.
// func expAVX2(xs *float64, n int)
TEXT ·expAVX2(SB), NOSPLIT, $0-16
	MOVQ xs+0(FP), SI
	MOVQ n+8(FP), CX

block:
	VMOVUPD      (SI), Y0
	VMINPD       largest<>(SB), Y0, Y0
	VMAXPD       smallest<>(SB), Y0, Y0
	VMULPD       log2e<>(SB), Y0, Y1
	VROUNDPD     $8, Y1, Y1
	VFNMADD231PD ln2hi<>(SB), Y1, Y0
	VFNMADD231PD ln2lo<>(SB), Y1, Y0
	VMOVUPD      c13<>(SB), Y3
	VFMADD213PD  c12<>(SB), Y0, Y3
	VFMADD213PD  c11<>(SB), Y0, Y3
	VFMADD213PD  c10<>(SB), Y0, Y3
	VFMADD213PD  c9<>(SB), Y0, Y3
	VFMADD213PD  c8<>(SB), Y0, Y3
	VFMADD213PD  c7<>(SB), Y0, Y3
	VFMADD213PD  c6<>(SB), Y0, Y3
	VFMADD213PD  c5<>(SB), Y0, Y3
	VFMADD213PD  c4<>(SB), Y0, Y3
	VFMADD213PD  c3<>(SB), Y0, Y3
	VFMADD213PD  c2<>(SB), Y0, Y3
	VFMADD213PD  one<>(SB), Y0, Y3
	VFMADD213PD  one<>(SB), Y0, Y3
	VADDPD       bias<>(SB), Y1, Y1
	VPSLLQ       $52, Y1, Y1
	VMULPD       Y1, Y3, Y3
	VMOVUPD      Y3, (SI)
	ADDQ         $32, SI
	SUBQ         $4, CX
	JGT          block
	VZEROUPPER
	RET

// log(x) is n ln(2) + log(m), with m between the roots of 1/2 and 2, and s = (m - 1) / (m + 1).
// func logAVX2(xs *float64, n int)
TEXT ·logAVX2(SB), NOSPLIT, $0-16
	MOVQ xs+0(FP), SI
	MOVQ n+8(FP), CX

block:
	VMOVUPD     (SI), Y0
	VCMPPD      $9, leastNormal<>(SB), Y0, Y5 // not at least
	VPADDQ      toOne<>(SB), Y0, Y0
	VPSRLQ      $52, Y0, Y1
	VPOR        twoTo52<>(SB), Y1, Y1
	VSUBPD      bias<>(SB), Y1, Y1
	VPAND       mantissa<>(SB), Y0, Y0
	VPADDQ      rootHalf<>(SB), Y0, Y0
	VADDPD      one<>(SB), Y0, Y2
	VSUBPD      one<>(SB), Y0, Y4
	VDIVPD      Y2, Y4, Y0
	VMULPD      Y0, Y0, Y2
	VMOVUPD     l21<>(SB), Y3
	VFMADD213PD l19<>(SB), Y2, Y3
	VFMADD213PD l17<>(SB), Y2, Y3
	VFMADD213PD l15<>(SB), Y2, Y3
	VFMADD213PD l13<>(SB), Y2, Y3
	VFMADD213PD l11<>(SB), Y2, Y3
	VFMADD213PD l9<>(SB), Y2, Y3
	VFMADD213PD l7<>(SB), Y2, Y3
	VFMADD213PD l5<>(SB), Y2, Y3
	VFMADD213PD l3<>(SB), Y2, Y3
	VFMSUB213PD Y4, Y2, Y3
	VFMADD213PD Y4, Y0, Y3                    // 2s is f - sf for f = m - 1, which is exact
	VFMADD231PD ln2lo<>(SB), Y1, Y3
	VFMADD231PD ln2hi<>(SB), Y1, Y3
	VBLENDVPD   Y5, minusInfinity<>(SB), Y3, Y3
	VMOVUPD     Y3, (SI)
	ADDQ        $32, SI
	SUBQ        $4, CX
	JGT         block
	VZEROUPPER
	RET
