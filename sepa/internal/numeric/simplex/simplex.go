// Package simplex solves small dense linear programs.
package simplex

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Simplex is the simplex method with bounded variables on a dense tableau. Its programs are small and come by the thousand:
// gonum's cannot start from the last basis, and the solver's takes far longer to set up.
// The variables are the columns and then the rows' activities. Its numbers must be near one.
type Simplex struct {
	tableau         [][]float64 // basic[i] = sum of tableau[i][j] * nonbasic[j]
	basic, nonbasic []int
	reduced         []float64 // by nonbasic variable

	// The bounds may change between two calls of [Simplex.Maximise].
	Lower, Upper, X []float64
	// Work counts the entries of the tableau that the dual method has touched.
	Work int

	rows []linear.Row // that the primal method was given

	// The dual method's memory.
	at               []float64 // by nonbasic variable
	inward           []float64 // likewise: the direction in which it can move, or 0
	candidates       []int
	breaks, shuffled []linear.Breakpoint // by candidate, and in no order
	ray              []float64           // by row
}

// The ways in which a solve ends without an optimum.
var (
	ErrInfeasible = errors.New("the program has no solution")
	ErrUnbounded  = errors.New("the program has no finite optimum")
	ErrStalled    = errors.New("the simplex method does not end")
	ErrCutOff     = errors.New("the optimum does not exceed the cutoff")
)

// New takes ownership of the bounds of the columns, and of the rows.
func New(lower, upper []float64, rows []linear.Row) *Simplex {
	n := len(lower)
	s := &Simplex{Lower: lower, Upper: upper, X: make([]float64, n+len(rows)), reduced: make([]float64, n), rows: rows}
	s.basic, s.nonbasic = make([]int, len(rows)), make([]int, n)
	entries := make([]float64, n*len(rows))
	for i, row := range rows {
		s.tableau = append(s.tableau, entries[i*n:(i+1)*n])
		s.Lower = append(s.Lower, row.LHS)
		s.Upper = append(s.Upper, row.RHS)
	}
	s.startFromRows()
	return s
}

// startFromRows makes their activities the basis.
func (s *Simplex) startFromRows() {
	for j := range s.nonbasic {
		s.nonbasic[j] = j
	}
	for i, row := range s.rows {
		s.basic[i] = len(s.nonbasic) + i
		clear(s.tableau[i])
		for k, column := range row.Index {
			s.tableau[i][column] = row.Coefs[k]
		}
	}
}

// hasDrifted reports that the point is off its rows by more than round-off. A walk along nearly parallel rows does that to a tableau.
func (s *Simplex) hasDrifted() bool {
	for i, row := range s.rows {
		if math.Abs(row.At(s.X)-s.X[len(s.nonbasic)+i]) > tolerance.Slack(tolerance.RoundOff, row.Magnitude(s.X)) {
			return true
		}
	}
	return false
}

// refactor computes the tableau of the basis afresh, with the largest pivots.
func (s *Simplex) refactor() {
	isBasic := make([]bool, len(s.X))
	for _, v := range s.basic {
		isBasic[v] = true
	}
	s.startFromRows()
	for column := range s.nonbasic {
		best, largest := -1, 0.0
		for r, v := range s.basic {
			if size := math.Abs(s.tableau[r][column]); isBasic[column] && !isBasic[v] && size > largest {
				best, largest = r, size
			}
		}
		if best >= 0 {
			s.pivot(best, column, addWithoutResidue)
		} else { // it stays nonbasic, as it must if round-off has hidden that the basis is singular
			s.X[column] = linear.Clamp(s.X[column], s.Lower[column], s.Upper[column])
		}
	}
}

// refine is a step of iterative refinement, which puts the point back on the rows where the basis itself is nearly singular.
func (s *Simplex) refine() {
	columns := len(s.nonbasic)
	residuals := make([]float64, columns)
	for j, v := range s.nonbasic {
		if v >= columns {
			residuals[j] = s.X[v] - s.rows[v-columns].At(s.X)
		}
	}
	for i, v := range s.basic {
		s.X[v] += floats.Dot(s.tableau[i], residuals)
	}
}

// Maximise is the primal method, and leaves an optimal point in X. profit has an entry for each variable.
func (s *Simplex) Maximise(profit []float64) error {
	for _, v := range s.nonbasic {
		s.X[v] = max(s.Lower[v], min(s.Upper[v], s.X[v]))
	}
	patience, isRefactored := 4*len(s.X), false
	for step := range 10 * patience {
		isFeasible := s.price(profit)
		j := s.entering(step > patience)
		switch {
		case j < 0 && !isRefactored && s.hasDrifted():
			isRefactored = true
			s.refactor()
		case j < 0 && isFeasible && isRefactored:
			s.refine()
			return nil
		case j < 0 && isFeasible:
			return nil
		case j < 0:
			return ErrInfeasible
		case !s.move(j, step > patience):
			return ErrUnbounded
		}
	}
	return ErrStalled
}

// excess is 1 if a variable is above its bounds, and -1 if it is below.
func (s *Simplex) excess(v int) float64 {
	switch {
	case s.X[v] > s.Upper[v]+tolerance.Slack(tolerance.Tight, s.Upper[v]):
		return 1
	case s.X[v] < s.Lower[v]-tolerance.Slack(tolerance.Tight, s.Lower[v]):
		return -1
	}
	return 0
}

// price computes the basic variables and the reduced profits. While a bound is broken, the profit is that of mending it.
func (s *Simplex) price(profit []float64) (isFeasible bool) {
	isFeasible = true
	clear(s.reduced)
	for i, v := range s.basic {
		s.X[v] = 0
		for j, entry := range s.tableau[i] {
			s.X[v] += entry * s.X[s.nonbasic[j]]
		}
		if excess := s.excess(v); excess != 0 {
			isFeasible = false
			floats.AddScaled(s.reduced, -excess, s.tableau[i])
		}
	}
	if !isFeasible {
		return false
	}
	for j, v := range s.nonbasic {
		s.reduced[j] = profit[v]
	}
	for i, v := range s.basic {
		if profit[v] != 0 {
			floats.AddScaled(s.reduced, profit[v], s.tableau[i])
		}
	}
	return true
}

// entering is the place of the most profitable variable that can move, or by Bland's rule the first; or -1.
func (s *Simplex) entering(isBland bool) int {
	best := -1
	for j, v := range s.nonbasic {
		gain := s.reduced[j]
		canRise := gain > tolerance.Cancelled && s.X[v] < s.Upper[v]
		canFall := gain < -tolerance.Cancelled && s.X[v] > s.Lower[v]
		switch {
		case !canRise && !canFall:
		case best < 0, isBland && v < s.nonbasic[best], !isBland && math.Abs(gain) > math.Abs(s.reduced[best]):
			best = j
		}
	}
	return best
}

// move takes a variable as far as it can go, and returns false if nothing stops it.
func (s *Simplex) move(j int, isBland bool) bool {
	entering, direction := s.nonbasic[j], math.Copysign(1, s.reduced[j])
	leaving, stop := -1, s.boundAhead(entering, direction)
	room := math.Abs(stop - s.X[entering])
	for i, v := range s.basic {
		rate := direction * s.tableau[i][j]
		if math.Abs(rate) <= tolerance.Tie {
			continue
		}
		bound := s.boundAhead(v, rate)
		distance := max(0, (bound-s.X[v])/rate)
		winsTie := leaving >= 0 && distance == room && s.breaksTie(i, leaving, j, isBland)
		if distance < room || winsTie {
			leaving, stop = i, bound
			room = distance
		}
	}
	switch {
	case math.IsInf(room, 1):
		return false
	case leaving < 0:
		s.X[entering] = stop
	default:
		s.X[s.basic[leaving]] = stop
		s.pivot(leaving, j, addWithoutResidue)
	}
	return true
}

func (s *Simplex) breaksTie(i, other, j int, isBland bool) bool {
	if isBland {
		return s.basic[i] < s.basic[other]
	}
	return math.Abs(s.tableau[i][j]) > math.Abs(s.tableau[other][j])
}

// boundAhead is the first bound that a variable meets in a direction. It is infinite if it moves away from both.
func (s *Simplex) boundAhead(v int, direction float64) float64 {
	excess := s.excess(v)
	switch {
	case excess*direction > 0:
		return math.Inf(int(excess))
	case excess > 0 || excess == 0 && direction > 0:
		return s.Upper[v]
	}
	return s.Lower[v]
}

// pivot exchanges basic[i] and nonbasic[j].
func (s *Simplex) pivot(i, j int, addScaled func(to []float64, factor float64, row []float64)) {
	row := s.tableau[i]
	inverse := 1 / row[j]
	floats.Scale(-inverse, row)
	row[j] = inverse
	for k, other := range s.tableau {
		if factor := other[j]; k != i && factor != 0 {
			other[j] = 0
			addScaled(other, factor, row)
		}
	}
	s.basic[i], s.nonbasic[j] = s.nonbasic[j], s.basic[i]
}

// addWithoutResidue makes an entry that cancels exactly zero, since an unbounded variable would magnify what is left.
func addWithoutResidue(to []float64, factor float64, row []float64) {
	for j, entry := range row {
		sum := to[j] + factor*entry
		if math.Abs(sum) <= tolerance.Evaluation*math.Abs(to[j]) {
			sum = 0
		}
		to[j] = sum
	}
}

// ReducedProfit is that of a variable at the optimum. For the activity of a row it is the row's dual.
func (s *Simplex) ReducedProfit(variable int) float64 {
	if j := slices.Index(s.nonbasic, variable); j >= 0 {
		return s.reduced[j]
	}
	return 0
}
