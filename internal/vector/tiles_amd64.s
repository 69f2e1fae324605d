//go:build !purego

#include "go_asm.h"
#include "textflag.h"

DATA whole<>+0(SB)/8, $1.0
GLOBL whole<>(SB), RODATA|NOPTR, $8

DATA leastRoom<>+0(SB)/8, $1e-13
GLOBL leastRoom<>(SB), RODATA|NOPTR, $8

// Each pair of registers holds the eight lanes.

// ENTRY puts the slot of the entry at SI into AX, and the offset of its sizes into BX.
#define ENTRY \
	MOVL (SI), AX; \
	MOVL 4(SI), BX; \
	SHLQ $6, BX; \
	ADDQ $8, SI

// SPLIT adds the step Y8 to the large steps of a half, or its product with the size to the small sum.
#define SPLIT(offset, u, small, room) \
	VMOVUPD     offset(DX)(BX*1), Y9; \
	VCMPPD      $14, u, Y9, Y10; \
	VANDNPD     Y9, Y10, Y9; \
	VANDPD      Y8, Y10, Y10; \
	VFMADD231PD Y8, Y9, small; \
	VSUBPD      Y10, room, room

// LOWER takes the Newton step of a half where that is downward, and sets a bit of the mask for each such lane.
#define LOWER(u, small, room, mask) \
	VMAXPD    Y15, room, room; \
	VDIVPD    room, small, small; \
	VCMPPD    $1, u, small, Y9; \
	VMOVMSKPD Y9, mask; \
	VMINPD    u, small, u

// func contactAVX2(entries *Entry, capped, count int, sizes *Lanes, steps *float64, scratch *Step, u *Lanes)
TEXT ·contactAVX2(SB), NOSPLIT, $0-56
	MOVQ   entries+0(FP), SI
	MOVQ   capped+8(FP), R8
	MOVQ   count+16(FP), R9
	MOVQ   sizes+24(FP), DX
	MOVQ   steps+32(FP), DI
	MOVQ   scratch+40(FP), R10
	LEAQ   (SI)(R8*8), R8
	LEAQ   (SI)(R9*8), R9
	MOVQ   R10, R11      // the end of the capped entries whose steps are not zero
	VXORPD Y0, Y0, Y0    // u
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2    // the sum of the others
	VXORPD Y3, Y3, Y3
	JMP    hasCapped

capped:
	ENTRY
	VBROADCASTSD (DI)(AX*8), Y8
	VFMADD231PD  (DX)(BX*1), Y8, Y0
	VFMADD231PD  32(DX)(BX*1), Y8, Y1
	MOVQ         (DI)(AX*8), AX
	MOVQ         BX, (R11)
	MOVQ         AX, 8(R11)
	LEAQ         16(R11), CX
	TESTQ        AX, AX
	CMOVQNE      CX, R11

hasCapped:
	CMPQ SI, R8
	JB   capped
	JMP  hasOthers

others:
	ENTRY
	VBROADCASTSD (DI)(AX*8), Y8
	VFMADD231PD  (DX)(BX*1), Y8, Y2
	VFMADD231PD  32(DX)(BX*1), Y8, Y3

hasOthers:
	CMPQ         SI, R9
	JB           others
	VADDPD       Y2, Y0, Y0
	VADDPD       Y3, Y1, Y1
	CMPQ         R10, R11
	JEQ          done
	VBROADCASTSD whole<>(SB), Y14
	VBROADCASTSD leastRoom<>(SB), Y15
	MOVQ         $const_contactRounds, CX

round:
	VMOVAPD Y2, Y4
	VMOVAPD Y3, Y5
	VMOVAPD Y14, Y6
	VMOVAPD Y14, Y7
	MOVQ    R10, SI

step:
	MOVQ         (SI), BX
	VBROADCASTSD 8(SI), Y8
	SPLIT(0, Y0, Y4, Y6)
	SPLIT(32, Y1, Y5, Y7)
	ADDQ         $16, SI
	CMPQ         SI, R11
	JB           step
	LOWER(Y0, Y4, Y6, AX)
	LOWER(Y1, Y5, Y7, BX)
	ORL          BX, AX
	JZ           done
	DECQ         CX
	JNZ          round

done:
	MOVQ    u+48(FP), AX
	VMOVUPD Y0, (AX)
	VMOVUPD Y1, 32(AX)
	VZEROUPPER
	RET

// CHOOSE leaves the coefficients of a half in out.
#define CHOOSE(offset, contact, slope, scale, base, out) \
	VMOVUPD     offset(DX)(BX*1), Y10; \
	VMOVUPD     offset(R10)(BX*1), Y11; \
	VMULPD      slope, Y10, out; \
	VFMSUB213PD base, scale, Y11; \
	VCMPPD      $14, contact, Y10, Y10; \
	VBLENDVPD   Y10, Y11, out, out

// func addCoefficientsAVX2(entries *Entry, capped, count int, sizes, firsts *Lanes, sums *Parts, rule *Rule)
TEXT ·addCoefficientsAVX2(SB), NOSPLIT, $0-56
	MOVQ    entries+0(FP), SI
	MOVQ    capped+8(FP), R8
	MOVQ    count+16(FP), R9
	MOVQ    sizes+24(FP), DX
	MOVQ    firsts+32(FP), R10
	MOVQ    sums+40(FP), DI
	MOVQ    rule+48(FP), AX
	LEAQ    (SI)(R8*8), R8
	LEAQ    (SI)(R9*8), R9
	VMOVUPD Rule_Contact(AX), Y0
	VMOVUPD Rule_Contact+32(AX), Y1
	VMOVUPD Rule_Slope(AX), Y2
	VMOVUPD Rule_Slope+32(AX), Y3
	VMOVUPD Rule_Scale(AX), Y4
	VMOVUPD Rule_Scale+32(AX), Y5
	VMOVUPD Rule_Base(AX), Y6
	VMOVUPD Rule_Base+32(AX), Y7
	JMP     hasCapped

capped:
	ENTRY
	SHLQ    $5, AX
	CHOOSE(0, Y0, Y2, Y4, Y6, Y8)
	CHOOSE(32, Y1, Y3, Y5, Y7, Y9)
	VADDPD  Y9, Y8, Y8
	VADDPD  (DI)(AX*1), Y8, Y8
	VMOVUPD Y8, (DI)(AX*1)

hasCapped:
	CMPQ SI, R8
	JB   capped
	JMP  hasOthers

others:
	ENTRY
	SHLQ        $5, AX
	VMOVUPD     (DI)(AX*1), Y8
	VFMADD231PD (DX)(BX*1), Y2, Y8
	VFMADD231PD 32(DX)(BX*1), Y3, Y8
	VMOVUPD     Y8, (DI)(AX*1)

hasOthers:
	CMPQ SI, R9
	JB   others
	VZEROUPPER
	RET
