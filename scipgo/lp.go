package scipgo

// #include "bridge.h"
import "C"

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// LP is a minimising linear program in SCIP's LP solver, apart from any SCIP problem.
type LP struct {
	c             *C.SCIP_LPI
	rows, columns int
}

// NewLP creates a program with the rows lhs <= 0 <= rhs and no columns. Free it with [LP.Free].
func (s *SCIP) NewLP(lhs, rhs []float64) (*LP, error) {
	var c *C.SCIP_LPI
	if err := check(C.dl_SCIPlpiCreate(&c, C.dl_SCIPgetMessagehdlr(s.c), cText("lp"), C.kOBJSEN_MINIMIZE)); err != nil {
		return nil, err
	}
	lp := &LP{c: c, rows: len(lhs)}
	err := firstError(
		check(C.dl_SCIPlpiSetRealpar(c, C.kLPPAR_FEASTOL, tolerance.Zero)),
		check(C.dl_SCIPlpiSetRealpar(c, C.kLPPAR_DUALFEASTOL, tolerance.Zero)),
		check(C.dl_SCIPlpiAddRows(c, C.int(len(lhs)), lp.clamped(lhs), lp.clamped(rhs[:len(lhs)]), nil, 0, nil, nil, nil)))
	if err != nil {
		return nil, firstError(err, lp.Free())
	}
	return lp, nil
}

func (lp *LP) clamped(values []float64) *C.double {
	infinity := C.dl_SCIPlpiInfinity(lp.c)
	clamped := make([]C.double, len(values))
	for i, value := range values {
		clamped[i] = max(-infinity, min(infinity, C.double(value)))
	}
	return first[C.double](clamped)
}

// Free releases the program.
func (lp *LP) Free() error {
	c := lp.c
	lp.c = nil
	return check(C.dl_SCIPlpiFree(&c))
}

// ErrHugeNumber refuses a cost or a coefficient that is not a number below 1e20. SoPlex writes outside
// its arrays when its ratio test meets such a one.
var ErrHugeNumber = errors.New("a linear program cannot hold a cost or a coefficient of 1e20 or more")

func hasHugeNumber(numbers []float64) bool {
	return slices.ContainsFunc(numbers, func(number float64) bool { return !(math.Abs(number) < 1e20) })
}

// AddColumns appends columns. The entries of column i begin at starts[i] in rows and coefs.
func (lp *LP) AddColumns(costs, lower, upper []float64, starts, rows []int32, coefs []float64) error {
	if hasHugeNumber(costs) || hasHugeNumber(coefs) {
		return ErrHugeNumber
	}
	n := len(costs)
	lp.columns += n
	return check(C.dl_SCIPlpiAddCols(lp.c, C.int(n), first[C.double](costs), lp.clamped(lower[:n]), lp.clamped(upper[:n]), nil,
		C.int(len(rows)), first[C.int](starts[:n]), first[C.int](rows), first[C.double](coefs[:len(rows)])))
}

// SetCosts changes the costs of the first columns.
func (lp *LP) SetCosts(costs []float64) error {
	if hasHugeNumber(costs) {
		return ErrHugeNumber
	}
	return check(C.dl_SCIPlpiChgObj(lp.c, C.int(len(costs)), firstColumns(len(costs)), first[C.double](costs)))
}

// SetBounds changes the bounds of the first columns.
func (lp *LP) SetBounds(lower, upper []float64) error {
	return check(C.dl_SCIPlpiChgBounds(lp.c, C.int(len(lower)), firstColumns(len(lower)), lp.clamped(lower), lp.clamped(upper[:len(lower)])))
}

func firstColumns(count int) *C.int {
	columns := make([]C.int, count)
	for i := range columns {
		columns[i] = C.int(i)
	}
	return first[C.int](columns)
}

// ErrNotOptimal says that a linear program is infeasible or unbounded, or ran into its limit.
var ErrNotOptimal = errors.New("the linear program was not solved to optimality")

// Solve runs at most limit primal simplex iterations from the last basis. It
// returns the values of the columns, the duals of the rows and the iterations used.
func (lp *LP) Solve(limit int) (values, duals []float64, iterations int, err error) {
	if err := check(C.dl_SCIPlpiSetIntpar(lp.c, C.kLPPAR_LPITLIM, C.int(min(limit, 1<<30)))); err != nil {
		return nil, nil, 0, err
	}
	var used C.int
	if C.dl_SCIPlpiSolvePrimal(lp.c) != C.kOKAY || C.dl_SCIPlpiGetIterations(lp.c, &used) != C.kOKAY || C.dl_SCIPlpiIsOptimal(lp.c) == 0 {
		return nil, nil, int(used), ErrNotOptimal
	}
	values = make([]float64, lp.columns)
	duals = make([]float64, lp.rows)
	return values, duals, int(used), check(C.dl_SCIPlpiGetSol(lp.c, nil, first[C.double](values), first[C.double](duals), nil, nil))
}
