#include "textflag.h"
#include "go_asm.h"

// A panel kernel goes down the rows in tiles, whose sums stay in registers.
//
//	DI   the panel                 CX   rows left
//	SI   the tile's rows of a      R8   a's row step, and R9 three times that
//	BX   its rows of first         DX   its rows of c
//	R10  its column of a           R11  the same, four rows down
//	R12  the row of b              R13  columns of a left

#define BEGIN_PANEL \
	MOVQ panel32_a(DI), SI; \
	MOVQ panel32_first(DI), BX; \
	MOVQ panel32_c(DI), DX; \
	MOVQ panel32_m(DI), CX; \
	MOVQ panel32_aRowStep(DI), R8; \
	LEAQ (R8)(R8*2), R9

// TILES does as many tiles of some rows as are left. EACH applies a macro to the
// address in a, and the one or two sums, of each row.
#define TILES(rows, EACH, LOAD, ROW_OF_B, MULTIPLY, STORE, tile, column, done) \
tile: \
	CMPQ CX, $rows; \
	JLT  done; \
	EACH(LOAD); \
	MOVQ SI, R10; \
	LEAQ (SI)(R8*4), R11; \
	MOVQ panel32_b(DI), R12; \
	MOVQ panel32_k(DI), R13; \
	MOVQ panel32_aColumnStep(DI), AX; \
column: \
	ROW_OF_B; \
	EACH(MULTIPLY); \
	ADDQ AX, R10; \
	ADDQ AX, R11; \
	ADDQ panel32_rowStep(DI), R12; \
	DECQ R13; \
	JNZ  column; \
	EACH(STORE); \
	SUBQ $rows, CX; \
	JMP  tile; \
done:

#define NEXT_FIRST ADDQ panel32_firstRowStep(DI), BX
#define NEXT_ROW ADDQ panel32_rowStep(DI), DX; ADDQ R8, SI

#define Z_ROWS1(DO) DO((R10), Z0, Z1)
#define Z_ROWS4(DO) Z_ROWS1(DO); DO((R10)(R8*1), Z2, Z3); DO((R10)(R8*2), Z4, Z5); DO((R10)(R9*1), Z6, Z7)
#define Z_ROWS8(DO) Z_ROWS4(DO); DO((R11), Z16, Z17); DO((R11)(R8*1), Z18, Z19); DO((R11)(R8*2), Z20, Z21); DO((R11)(R9*1), Z22, Z23)

#define Z_WIDE_LOAD(a, s, t) VMOVUPS (BX), s; VMOVUPS 64(BX), t; NEXT_FIRST
#define Z_WIDE_B VMOVUPS (R12), Z12; VMOVUPS 64(R12), Z13
#define Z_WIDE_MULTIPLY(a, s, t) VBROADCASTSS a, Z14; VFMADD231PS Z12, Z14, s; VFMADD231PS Z13, Z14, t
#define Z_WIDE_STORE(a, s, t) VMOVUPS s, (DX); VMOVUPS t, 64(DX); NEXT_ROW

TEXT ·widePanel32AVX512(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), DI
	BEGIN_PANEL
	TILES(8, Z_ROWS8, Z_WIDE_LOAD, Z_WIDE_B, Z_WIDE_MULTIPLY, Z_WIDE_STORE, tile8, column8, done8)
	TILES(4, Z_ROWS4, Z_WIDE_LOAD, Z_WIDE_B, Z_WIDE_MULTIPLY, Z_WIDE_STORE, tile4, column4, done4)
	TILES(1, Z_ROWS1, Z_WIDE_LOAD, Z_WIDE_B, Z_WIDE_MULTIPLY, Z_WIDE_STORE, tile1, column1, done1)
	VZEROUPPER
	RET

#define Z_NARROW_LOAD(a, s, t) VMOVUPS.Z (BX), K1, s; NEXT_FIRST
#define Z_NARROW_B VMOVUPS.Z (R12), K1, Z12
#define Z_NARROW_MULTIPLY(a, s, t) VFMADD231PS.BCST a, Z12, s
#define Z_NARROW_STORE(a, s, t) VMOVUPS s, K1, (DX); NEXT_ROW

TEXT ·narrowPanel32AVX512(SB), NOSPLIT, $0-8
	MOVQ  p+0(FP), DI
	MOVQ  panel32_columns(DI), CX
	MOVL  $1, AX
	SHLL  CX, AX
	DECL  AX
	KMOVW AX, K1
	BEGIN_PANEL
	TILES(8, Z_ROWS8, Z_NARROW_LOAD, Z_NARROW_B, Z_NARROW_MULTIPLY, Z_NARROW_STORE, tile8, column8, done8)
	TILES(4, Z_ROWS4, Z_NARROW_LOAD, Z_NARROW_B, Z_NARROW_MULTIPLY, Z_NARROW_STORE, tile4, column4, done4)
	TILES(1, Z_ROWS1, Z_NARROW_LOAD, Z_NARROW_B, Z_NARROW_MULTIPLY, Z_NARROW_STORE, tile1, column1, done1)
	VZEROUPPER
	RET

#define Y_ROWS1(DO) DO((R10), Y0, Y1)
#define Y_ROWS4(DO) Y_ROWS1(DO); DO((R10)(R8*1), Y2, Y3); DO((R10)(R8*2), Y4, Y5); DO((R10)(R9*1), Y6, Y7)
#define Y_ROWS6(DO) Y_ROWS4(DO); DO((R11), Y8, Y9); DO((R11)(R8*1), Y10, Y11)

#define Y_WIDE_LOAD(a, s, t) VMOVUPS (BX), s; VMOVUPS 32(BX), t; NEXT_FIRST
#define Y_WIDE_B VMOVUPS (R12), Y12; VMOVUPS 32(R12), Y13
#define Y_WIDE_MULTIPLY(a, s, t) VBROADCASTSS a, Y14; VFMADD231PS Y12, Y14, s; VFMADD231PS Y13, Y14, t
#define Y_WIDE_STORE(a, s, t) VMOVUPS s, (DX); VMOVUPS t, 32(DX); NEXT_ROW

TEXT ·widePanel32AVX2(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), DI
	BEGIN_PANEL
	TILES(6, Y_ROWS6, Y_WIDE_LOAD, Y_WIDE_B, Y_WIDE_MULTIPLY, Y_WIDE_STORE, tile6, column6, done6)
	TILES(4, Y_ROWS4, Y_WIDE_LOAD, Y_WIDE_B, Y_WIDE_MULTIPLY, Y_WIDE_STORE, tile4, column4, done4)
	TILES(1, Y_ROWS1, Y_WIDE_LOAD, Y_WIDE_B, Y_WIDE_MULTIPLY, Y_WIDE_STORE, tile1, column1, done1)
	VZEROUPPER
	RET

// Eight lanes of ones and then eight of zeros. Y_MASK reads a window of them.
DATA  lanes32<>+0(SB)/8, $-1
DATA  lanes32<>+8(SB)/8, $-1
DATA  lanes32<>+16(SB)/8, $-1
DATA  lanes32<>+24(SB)/8, $-1
GLOBL lanes32<>(SB), RODATA|NOPTR, $64

// Y_MASK sets the first so many lanes of Y13.
#define Y_MASK(count) \
	LEAQ    lanes32<>+32(SB), AX; \
	NEGQ    count; \
	VMOVUPS (AX)(count*4), Y13; \
	NEGQ    count

#define Y_NARROW_LOAD(a, s, t) VMASKMOVPS (BX), Y13, s; NEXT_FIRST
#define Y_NARROW_B VMASKMOVPS (R12), Y13, Y12
#define Y_NARROW_MULTIPLY(a, s, t) VBROADCASTSS a, Y14; VFMADD231PS Y12, Y14, s
#define Y_NARROW_STORE(a, s, t) VMASKMOVPS s, Y13, (DX); NEXT_ROW

TEXT ·narrowPanel32AVX2(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), DI
	MOVQ panel32_columns(DI), CX
	Y_MASK(CX)
	BEGIN_PANEL
	TILES(6, Y_ROWS6, Y_NARROW_LOAD, Y_NARROW_B, Y_NARROW_MULTIPLY, Y_NARROW_STORE, tile6, column6, done6)
	TILES(1, Y_ROWS1, Y_NARROW_LOAD, Y_NARROW_B, Y_NARROW_MULTIPLY, Y_NARROW_STORE, tile1, column1, done1)
	VZEROUPPER
	RET

// R8 counts the columns that fill registers, and R9 the rest, for which Y12 holds v.
TEXT ·addDots32AVX2(SB), NOSPLIT, $0-48
	MOVQ c+0(FP), DX
	MOVQ step+8(FP), R10
	MOVQ a+16(FP), SI
	MOVQ v+24(FP), BX
	MOVQ m+32(FP), CX
	MOVQ n+40(FP), DI
	MOVQ DI, R8
	MOVQ DI, R9
	ANDQ $~7, R8
	ANDQ $7, R9
	JZ   row
	Y_MASK(R9)
	VMASKMOVPS (BX)(R8*4), Y13, Y12

row:
	VXORPS Y0, Y0, Y0
	XORQ   AX, AX
	TESTQ  R9, R9
	JZ     check
	VMASKMOVPS (SI)(R8*4), Y13, Y0
	VMULPS Y12, Y0, Y0
	JMP    check

column:
	VMOVUPS     (SI)(AX*4), Y1
	VFMADD231PS (BX)(AX*4), Y1, Y0
	ADDQ        $8, AX

check:
	CMPQ         AX, R8
	JLT          column
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VMOVHLPS     X0, X0, X1
	VADDPS       X1, X0, X0
	VMOVSHDUP    X0, X1
	VADDSS       X1, X0, X0
	VADDSS       (DX), X0, X0
	VMOVSS       X0, (DX)
	LEAQ         (DX)(R10*4), DX
	LEAQ         (SI)(DI*4), SI
	DECQ         CX
	JNZ          row
	VZEROUPPER
	RET

#define Y_SQUARE(a, s, t) VFMADD231PS Y12, Y12, s; VFMADD231PS Y12, Y12, t
#define Z_SQUARE(a, s, t) VFMADD231PS Z12, Z12, s; VFMADD231PS Z12, Z12, t

TEXT ·spin32AVX2(SB), NOSPLIT, $0-8
	MOVQ n+0(FP), CX
	VZEROALL

round:
	Y_ROWS6(Y_SQUARE)
	DECQ CX
	JNZ  round
	VZEROUPPER
	RET

TEXT ·spin32AVX512(SB), NOSPLIT, $0-8
	MOVQ n+0(FP), CX
	VZEROALL

round:
	Z_ROWS4(Z_SQUARE)
	Z_SQUARE(0, Z8, Z9)
	Z_SQUARE(0, Z10, Z11)
	DECQ CX
	JNZ  round
	VZEROUPPER
	RET
