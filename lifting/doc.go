// Package lifting computes strong valid inequalities for the set
//
//	w <= f(z0 + a'x),  f concave,  x bounded integer.
//
// It implements Li, Wang, Chen and Dai, "On strong valid inequalities for a
// class of mixed-integer nonlinear sets with box constraints". Numbers in
// brackets in this package's comments are that paper's equations.
//
// [Set] is the way in: it builds single cuts, lists them, separates a point,
// exposes the lifting functions and measures faces. [Separator] is the
// allocation-free engine beneath it, for solvers that hold many terms.
//
// Every coefficient is rounded outward by a bound on its floating-point error,
// so a cut on badly scaled data comes out weak, or not at all, but not wrong.
package lifting
