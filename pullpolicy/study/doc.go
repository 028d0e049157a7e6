// Package study finds and compares policies for a supply network. [Run] tunes the
// pull policies, improves on the best of them with the solvers that suit the
// network, and measures each policy's cost and saving on common random numbers.
//
// Package report writes a study as a page for the person who decides.
package study
