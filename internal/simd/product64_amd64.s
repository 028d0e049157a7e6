#include "go_asm.h"
#include "textflag.h"

// A panel is worked in tiles of four rows. DI is the panel, R14 the count of rows
// left, R8 the tile's first row of a, and R13 its first row of c. Past the last row
// a tile repeats that row, which stores the same sums again.

// OFFSETS sets R9, R10 and R11 to how far the tile's other rows lie from its first.
#define OFFSETS(stride) \
	MOVQ    stride(DI), AX \
	XORL    R9, R9 \
	CMPQ    R14, $2 \
	CMOVQGE AX, R9 \
	MOVQ    R9, R10 \
	LEAQ    (AX)(AX*1), BX \
	CMOVQGT BX, R10 \
	MOVQ    R10, R11 \
	ADDQ    AX, BX \
	CMPQ    R14, $4 \
	CMOVQGE BX, R11

#define BEGIN \
	MOVQ p+0(FP), DI \
	MOVQ panel64_m(DI), R14 \
	MOVQ panel64_a(DI), R8 \
	MOVQ panel64_c(DI), R13 \
	MOVQ panel64_bStride(DI), R12 \
	MOVQ panel64_n(DI), CX

// TERMS prepares the loop over k, with SI in a and DX in b.
#define TERMS \
	OFFSETS(panel64_aStride) \
	MOVQ R8, SI \
	MOVQ panel64_b(DI), DX \
	MOVQ panel64_k(DI), CX

#define NEXT_TERM \
	ADDQ $8, SI \
	ADDQ R12, DX \
	DECQ CX

#define NEXT_TILE \
	MOVQ panel64_aStride(DI), AX \
	LEAQ (R8)(AX*4), R8 \
	MOVQ panel64_cStride(DI), AX \
	LEAQ (R13)(AX*4), R13 \
	SUBQ $4, R14

#define LOAD512(at, low, high) \
	LEAQ      at, AX \
	VMOVUPD.Z (AX), K1, low \
	VMOVUPD.Z 64(AX), K2, high

#define STORE512(at, low, high) \
	LEAQ    at, AX \
	VMOVUPD low, K1, (AX) \
	VMOVUPD high, K2, 64(AX)

#define ADD512(factor, low, high) \
	VBROADCASTSD factor, Z10 \
	VFMADD231PD  Z8, Z10, low \
	VFMADD231PD  Z9, Z10, high

// func panel64AVX512(p *panel64)
TEXT ·panel64AVX512(SB), NOSPLIT, $0-8
	BEGIN
	MOVL  $1, AX
	SHLL  CX, AX
	DECL  AX
	KMOVB AX, K1
	SHRL  $8, AX
	KMOVB AX, K2

tile:
	OFFSETS(panel64_cStride)
	LOAD512((R13), Z0, Z1)
	LOAD512((R13)(R9*1), Z2, Z3)
	LOAD512((R13)(R10*1), Z4, Z5)
	LOAD512((R13)(R11*1), Z6, Z7)
	TERMS

term:
	LOAD512((DX), Z8, Z9)
	ADD512((SI), Z0, Z1)
	ADD512((SI)(R9*1), Z2, Z3)
	ADD512((SI)(R10*1), Z4, Z5)
	ADD512((SI)(R11*1), Z6, Z7)
	NEXT_TERM
	JNZ term

	OFFSETS(panel64_cStride)
	STORE512((R13), Z0, Z1)
	STORE512((R13)(R9*1), Z2, Z3)
	STORE512((R13)(R10*1), Z4, Z5)
	STORE512((R13)(R11*1), Z6, Z7)
	NEXT_TILE
	JG tile
	VZEROUPPER
	RET

// Eight lanes that are on, and eight that are off.
DATA  lanes64<>+0(SB)/8, $-1
DATA  lanes64<>+8(SB)/8, $-1
DATA  lanes64<>+16(SB)/8, $-1
DATA  lanes64<>+24(SB)/8, $-1
DATA  lanes64<>+32(SB)/8, $-1
DATA  lanes64<>+40(SB)/8, $-1
DATA  lanes64<>+48(SB)/8, $-1
DATA  lanes64<>+56(SB)/8, $-1
GLOBL lanes64<>(SB), RODATA|NOPTR, $128

#define LOAD256(at, low, high) \
	LEAQ       at, AX \
	VMASKMOVPD (AX), Y11, low \
	VMASKMOVPD 32(AX), Y12, high

#define STORE256(at, low, high) \
	LEAQ       at, AX \
	VMASKMOVPD low, Y11, (AX) \
	VMASKMOVPD high, Y12, 32(AX)

#define ADD256(factor, low, high) \
	VBROADCASTSD factor, Y10 \
	VFMADD231PD  Y8, Y10, low \
	VFMADD231PD  Y9, Y10, high

// func panel64AVX2(p *panel64)
TEXT ·panel64AVX2(SB), NOSPLIT, $0-8
	BEGIN
	LEAQ    lanes64<>+64(SB), AX
	NEGQ    CX
	VMOVDQU (AX)(CX*8), Y11
	VMOVDQU 32(AX)(CX*8), Y12

tile:
	OFFSETS(panel64_cStride)
	LOAD256((R13), Y0, Y1)
	LOAD256((R13)(R9*1), Y2, Y3)
	LOAD256((R13)(R10*1), Y4, Y5)
	LOAD256((R13)(R11*1), Y6, Y7)
	TERMS

term:
	LOAD256((DX), Y8, Y9)
	ADD256((SI), Y0, Y1)
	ADD256((SI)(R9*1), Y2, Y3)
	ADD256((SI)(R10*1), Y4, Y5)
	ADD256((SI)(R11*1), Y6, Y7)
	NEXT_TERM
	JNZ term

	OFFSETS(panel64_cStride)
	STORE256((R13), Y0, Y1)
	STORE256((R13)(R9*1), Y2, Y3)
	STORE256((R13)(R10*1), Y4, Y5)
	STORE256((R13)(R11*1), Y6, Y7)
	NEXT_TILE
	JG tile
	VZEROUPPER
	RET
