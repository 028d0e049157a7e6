#include "textflag.h"
#include "go_asm.h"

// In each kernel AX counts the elements done, and CX holds their number.
#define NEXT(lanes, loop) \
	ADDQ $lanes, AX; \
	CMPQ AX, CX; \
	JLT  loop; \
	VZEROUPPER

DATA  half32<>(SB)/4, $0.5
GLOBL half32<>(SB), RODATA|NOPTR, $4
DATA  unit32<>(SB)/4, $1.0
GLOBL unit32<>(SB), RODATA|NOPTR, $4

#define CONSTANTS(half, zero, one) \
	VBROADCASTSS half32<>(SB), half; \
	VXORPS       zero, zero, zero; \
	VBROADCASTSS unit32<>(SB), one; \
	XORQ         AX, AX

// SLOPE loads z from SI, and works out the rectifier's slope there.
#define SLOPE(z, slope, half, zero, one) \
	VMOVUPS (SI)(AX*4), z; \
	VMULPS  half, z, slope; \
	VMAXPS  zero, slope, slope; \
	VMINPS  one, slope, slope

#define RECTIFY(z, slope) \
	VSUBPS  slope, z, z; \
	VMULPS  slope, z, z; \
	VMOVUPS z, (DX)(AX*4)

#define SCALE(slope) \
	VMULPS  (DX)(AX*4), slope, slope; \
	VMOVUPS slope, (DX)(AX*4)

TEXT ·rectify32AVX512(SB), NOSPLIT, $0-24
	MOVQ h+0(FP), DX
	MOVQ z+8(FP), SI
	MOVQ n+16(FP), CX
	CONSTANTS(Z2, Z3, Z4)

loop:
	SLOPE(Z0, Z1, Z2, Z3, Z4)
	RECTIFY(Z0, Z1)
	NEXT(16, loop)
	RET

TEXT ·rectify32AVX2(SB), NOSPLIT, $0-24
	MOVQ h+0(FP), DX
	MOVQ z+8(FP), SI
	MOVQ n+16(FP), CX
	CONSTANTS(Y2, Y3, Y4)

loop:
	SLOPE(Y0, Y1, Y2, Y3, Y4)
	RECTIFY(Y0, Y1)
	NEXT(8, loop)
	RET

TEXT ·scaleBySlope32AVX512(SB), NOSPLIT, $0-24
	MOVQ d+0(FP), DX
	MOVQ z+8(FP), SI
	MOVQ n+16(FP), CX
	CONSTANTS(Z2, Z3, Z4)

loop:
	SLOPE(Z0, Z1, Z2, Z3, Z4)
	SCALE(Z1)
	NEXT(16, loop)
	RET

TEXT ·scaleBySlope32AVX2(SB), NOSPLIT, $0-24
	MOVQ d+0(FP), DX
	MOVQ z+8(FP), SI
	MOVQ n+16(FP), CX
	CONSTANTS(Y2, Y3, Y4)

loop:
	SLOPE(Y0, Y1, Y2, Y3, Y4)
	SCALE(Y1)
	NEXT(8, loop)
	RET

TEXT ·combine32AVX2(SB), NOSPLIT, $0-32
	MOVQ         y+0(FP), DX
	MOVQ         x+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSS a+24(FP), Y2
	VBROADCASTSS b+28(FP), Y3
	XORQ         AX, AX

loop:
	VMULPS  (DX)(AX*4), Y2, Y0
	VMULPS  (SI)(AX*4), Y3, Y1
	VADDPS  Y1, Y0, Y0
	VMOVUPS Y0, (DX)(AX*4)
	NEXT(8, loop)
	RET

TEXT ·adam32AVX2(SB), NOSPLIT, $0-48
	MOVQ         weights+0(FP), DX
	MOVQ         mean+8(FP), R8
	MOVQ         square+16(FP), R9
	MOVQ         gradient+24(FP), SI
	MOVQ         n+32(FP), CX
	MOVQ         r+40(FP), DI
	VBROADCASTSS AdamRates32_KeepMean(DI), Y8
	VBROADCASTSS AdamRates32_TakeMean(DI), Y9
	VBROADCASTSS AdamRates32_FloorMean(DI), Y10
	VBROADCASTSS AdamRates32_KeepSquare(DI), Y11
	VBROADCASTSS AdamRates32_TakeSquare(DI), Y12
	VBROADCASTSS AdamRates32_FloorSquare(DI), Y13
	VBROADCASTSS AdamRates32_Pace(DI), Y14
	XORQ         AX, AX

loop:
	VMOVUPS (SI)(AX*4), Y0
	VMULPS  (R8)(AX*4), Y8, Y1
	VMULPS  Y0, Y9, Y3
	VADDPS  Y3, Y1, Y1
	VADDPS  Y10, Y1, Y1
	VMOVUPS Y1, (R8)(AX*4)
	VMULPS  (R9)(AX*4), Y11, Y2
	VMULPS  Y0, Y12, Y3
	VMULPS  Y0, Y3, Y3
	VADDPS  Y3, Y2, Y2
	VADDPS  Y13, Y2, Y2
	VMOVUPS Y2, (R9)(AX*4)
	VSQRTPS Y2, Y2
	VMULPS  Y14, Y1, Y1
	VDIVPS  Y2, Y1, Y1
	VMOVUPS (DX)(AX*4), Y0
	VSUBPS  Y1, Y0, Y0
	VMOVUPS Y0, (DX)(AX*4)
	NEXT(8, loop)
	RET

TEXT ·standardise32AVX2(SB), NOSPLIT, $0-40
	MOVQ y+0(FP), DX
	MOVQ x+8(FP), SI
	MOVQ centre+16(FP), R8
	MOVQ scale+24(FP), R9
	MOVQ n+32(FP), CX
	XORQ AX, AX

loop:
	VMOVUPD    (SI)(AX*8), Y0
	VSUBPD     (R8)(AX*8), Y0, Y0
	VMULPD     (R9)(AX*8), Y0, Y0
	VCVTPD2PSY Y0, X0
	VMOVUPS    X0, (DX)(AX*4)
	NEXT(4, loop)
	RET

// FOLD applies an operation across the four lanes of y, whose lower half is x.
#define FOLD(PACKED, SCALAR, y, x) \
	VEXTRACTF128 $1, y, X0; \
	PACKED       X0, x, x; \
	VUNPCKHPD    x, x, X0; \
	SCALAR       X0, x, x

TEXT ·distancesAVX2(SB), NOSPLIT, $0-64
	MOVQ     x+0(FP), SI
	MOVQ     home+8(FP), DX
	MOVQ     weight+16(FP), DI
	MOVQ     centre+24(FP), R8
	MOVQ     scale+32(FP), R9
	MOVQ     n+40(FP), CX
	XORQ     AX, AX
	VXORPD   Y2, Y2, Y2
	VXORPD   Y3, Y3, Y3
	VPCMPEQQ Y4, Y4, Y4
	VPSRLQ   $1, Y4, Y4 // every bit but the sign

loop:
	VMOVUPD     (SI)(AX*8), Y0
	VSUBPD      (DX)(AX*8), Y0, Y1
	VMULPD      Y1, Y1, Y1
	VFMADD231PD (DI)(AX*8), Y1, Y2
	VSUBPD      (R8)(AX*8), Y0, Y0
	VMULPD      (R9)(AX*8), Y0, Y0
	VANDPD      Y4, Y0, Y0
	VMAXPD      Y3, Y0, Y3
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         loop
	FOLD(VADDPD, VADDSD, Y2, X2)
	FOLD(VMAXPD, VMAXSD, Y3, X3)
	VMOVSD      X2, squares+48(FP)
	VMOVSD      X3, most+56(FP)
	VZEROUPPER
	RET
