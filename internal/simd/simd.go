// Package simd holds the numeric kernels that run on vector instructions. Each has
// a form in plain Go, and the processor's features choose among them at run time.
package simd

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// A Level is a set of instructions that kernels may use.
type Level int

// The levels. Each includes those before it.
const (
	Plain  Level = iota // Go alone
	AVX2                // with fused multiply-add
	AVX512              // F, DQ and VL
)

// Best is the highest level that this processor has.
var Best = detect()

func detect() Level {
	switch x := &cpu.X86; {
	case runtime.GOARCH != "amd64": // a 32-bit build sees the features, but has no kernels
		return Plain
	case !x.HasAVX2 || !x.HasFMA:
		return Plain
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL:
		return AVX512
	}
	return AVX2
}
