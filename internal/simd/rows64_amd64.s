#include "go_asm.h"
#include "textflag.h"

// In the products, DI is y, SI is x, R8 the pages, R9 the next row's number and R10
// the count of rows left.

// HEAD turns the row number in AX into its page in BX, and its head in AX.
#define HEAD \
	MOVL    AX, BX \
	SHRL    $const_PageBits, BX \
	IMUL3Q  $Page__size, BX, BX \
	ADDQ    R8, BX \
	ANDL    $(const_PageRows-1), AX \
	SHLL    $3, AX \
	ADDQ    Page_Heads(BX), AX

// ROW turns that page and head into the row's columns in R11, its values in R12 and
// its length in CX.
#define ROW \
	MOVL    Head_Column(AX), DX \
	MOVL    (Head__size+Head_Column)(AX), CX \
	SUBL    DX, CX \
	MOVQ    Page_Columns(BX), R11 \
	LEAQ    (R11)(DX*4), R11 \
	MOVL    Head_Value(AX), DX \
	MOVQ    Page_Values(BX), R12 \
	LEAQ    (R12)(DX*8), R12

// PREFETCH asks for the head of the row 16 places on, and for the beginning of the
// row 8 places on. That is about as far as memory is behind. The processor finds
// out the rest of a long row by itself.
#define PREFETCH(skip) \
	CMPQ    R10, R13 \
	JLE     skip \
	MOVL    64(R9), AX \
	HEAD \
	PREFETCHT0 (AX) \
	MOVL    32(R9), AX \
	HEAD \
	ROW \
	PREFETCHT0 (R11) \
	PREFETCHT0 (R12) \
	CMPL    CX, $8 \
	JLE     skip \
	PREFETCHT0 64(R11) \
	PREFETCHT0 64(R12) \
	PREFETCHT0 128(R12) \
	PREFETCHT0 -4(R11)(CX*4) \
	PREFETCHT0 -8(R12)(CX*8)

// Memory sets the pace, so gathers and wider registers gain nothing here.
//
// func rowProductsAVX2(y, x *float64, pages *Page, rows *int32, n int, prefetch bool)
TEXT ·rowProductsAVX2(SB), NOSPLIT, $0-41
	MOVQ    y+0(FP), DI
	MOVQ    x+8(FP), SI
	MOVQ    pages+16(FP), R8
	MOVQ    rows+24(FP), R9
	MOVQ    n+32(FP), R10
	MOVQ    $16, R13              // prefetch while more rows than this are left
	CMPB    prefetch+40(FP), $0
	CMOVQEQ R10, R13

row:
	PREFETCH(multiply)

multiply:
	MOVL   (R9), AX
	HEAD
	ROW
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	SUBL   $4, CX
	JL     rest

four:
	MOVL        (R11), AX
	MOVL        4(R11), BX
	VMOVSD      (SI)(AX*8), X2
	VMOVHPD     (SI)(BX*8), X2, X2
	VFMADD231PD (R12), X2, X0
	MOVL        8(R11), AX
	MOVL        12(R11), BX
	VMOVSD      (SI)(AX*8), X3
	VMOVHPD     (SI)(BX*8), X3, X3
	VFMADD231PD 16(R12), X3, X1
	ADDQ        $16, R11
	ADDQ        $32, R12
	SUBL        $4, CX
	JGE         four
	VADDPD      X1, X0, X0
	VUNPCKHPD   X0, X0, X1
	VADDSD      X1, X0, X0

rest:
	ADDL $4, CX
	JZ   store

one:
	MOVL        (R11), AX
	VMOVSD      (SI)(AX*8), X2
	VFMADD231SD (R12), X2, X0
	ADDQ        $4, R11
	ADDQ        $8, R12
	DECL        CX
	JNZ         one

store:
	VMOVSD X0, (DI)
	ADDQ   $8, DI
	ADDQ   $4, R9
	DECQ   R10
	JNZ    row
	RET

DATA  counting64<>+0(SB)/8, $0x0000000100000000
DATA  counting64<>+8(SB)/8, $0x0000000300000002
DATA  counting64<>+16(SB)/8, $0x0000000500000004
DATA  counting64<>+24(SB)/8, $0x0000000700000006
GLOBL counting64<>(SB), RODATA|NOPTR, $32

// Each lane of Z0 keeps its least sum, and that lane of Y3 the entry that has it.
//
// func rowMinimaAVX512(y *float64, at *int32, x *float64, p *Page, heads *Head, n int)
TEXT ·rowMinimaAVX512(SB), NOSPLIT, $0-48
	MOVQ         y+0(FP), DI
	MOVQ         at+8(FP), R9
	MOVQ         x+16(FP), SI
	MOVQ         p+24(FP), BX
	MOVQ         heads+32(FP), AX
	MOVQ         n+40(FP), R10
	MOVQ         $0x7ff0000000000000, DX
	VPBROADCASTQ DX, Z8                  // +Inf
	MOVL         $8, R13
	VPBROADCASTD R13, Y9
	VMOVDQU      counting64<>(SB), Y10

row:
	ROW
	MOVL    CX, R8
	VMOVAPD Z8, Z0
	VPXOR   X3, X3, X3
	VMOVDQA Y10, Y4

eight:
	CMPL        R8, R13
	MOVL        R8, CX
	CMOVLGT     R13, CX
	MOVL        $1, DX
	SHLL        CX, DX
	DECL        DX
	KMOVB       DX, K1
	KMOVB       DX, K2
	VMOVDQU32.Z (R11), K1, Y1
	VXORPD      X2, X2, X2
	VGATHERDPD  (SI)(Y1*8), K1, Z2
	VADDPD.Z    (R12), Z2, K2, Z2
	VCMPPD      $0x11, Z0, Z2, K2, K3 // less than
	VMOVAPD     Z2, K3, Z0
	VMOVDQA32   Y4, K3, Y3
	VPADDD      Y9, Y4, Y4
	ADDQ        $32, R11
	ADDQ        $64, R12
	SUBL        $8, R8
	JG          eight

	// Every lane of Z1 gets the least of all, and X5 the first entry that has it.
	VSHUFF64X2   $0x4e, Z0, Z0, Z1
	VMINPD       Z0, Z1, Z1
	VSHUFF64X2   $0xb1, Z1, Z1, Z2
	VMINPD       Z2, Z1, Z1
	VPERMILPD    $0x55, Z1, Z2
	VMINPD       Z2, Z1, Z1
	VMOVSD       X1, (DI)
	VCMPPD       $0, Z1, Z0, K3     // equal
	VMOVDQA32    Y3, K3, Y4
	VEXTRACTI128 $1, Y4, X5
	VPMINSD      X4, X5, X5
	VPSHUFD      $0x4e, X5, X4
	VPMINSD      X4, X5, X5
	VPSHUFD      $0xb1, X5, X4
	VPMINSD      X4, X5, X5
	VMOVD        X5, (R9)
	ADDQ         $8, DI
	ADDQ         $4, R9
	ADDQ         $Head__size, AX
	DECQ         R10
	JNZ          row
	VZEROUPPER
	RET

// LOWER takes the entry so many places after R8, or the last one, if its sum is less than X0.
#define LOWER(places) \
	LEAL     places(R8), DX \
	CMPL     DX, CX \
	CMOVLGT  CX, DX \
	MOVL     (R11)(DX*4), R14 \
	VMOVSD   (SI)(R14*8), X1 \
	VADDSD   (R12)(DX*8), X1, X1 \
	VUCOMISD X1, X0 \
	CMOVLHI  DX, R13 \
	VMINSD   X0, X1, X0

// Rows of up to four entries all take the same path, so no branch is mispredicted.
//
// func shortRowMinimaAVX2(y *float64, at *int32, x *float64, p *Page, heads *Head, n int)
TEXT ·shortRowMinimaAVX2(SB), NOSPLIT, $0-48
	MOVQ  y+0(FP), DI
	MOVQ  at+8(FP), R9
	MOVQ  x+16(FP), SI
	MOVQ  p+24(FP), BX
	MOVQ  heads+32(FP), AX
	MOVQ  n+40(FP), R10
	MOVQ  $0x7ff0000000000000, DX
	VMOVQ DX, X8                  // +Inf

row:
	ROW
	VMOVAPD X8, X0
	XORL    R13, R13
	XORL    R8, R8
	DECL    CX
	JL      store

four:
	LOWER(0)
	LOWER(1)
	LOWER(2)
	LOWER(3)
	ADDL $4, R8
	CMPL R8, CX
	JLE  four

store:
	VMOVSD X0, (DI)
	MOVL   R13, (R9)
	ADDQ   $8, DI
	ADDQ   $4, R9
	ADDQ   $Head__size, AX
	DECQ   R10
	JNZ    row
	RET
