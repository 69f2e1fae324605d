package simplex

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// The dual method is for a program that grows by cuts: [Simplex.Restart], and then [Simplex.AddRow] and
// [Simplex.Reoptimise] by turns. Once its memory has grown, it allocates nothing.

// Restart begins a program without rows. The bound that a column's profit favours must be finite.
func (s *Simplex) Restart(profit, lower, upper []float64) {
	s.tableau, s.basic = s.tableau[:0], s.basic[:0]
	s.reduced = append(s.reduced[:0], profit...)
	s.Lower = append(s.Lower[:0], lower...)
	s.Upper = append(s.Upper[:0], upper...)
	s.nonbasic = vector.Resized(s.nonbasic, len(profit))
	s.at = vector.Resized(s.at, len(profit))
	s.inward = vector.Resized(s.inward, len(profit))
	for j, gain := range profit {
		s.nonbasic[j] = j
		s.rest(j, gain > 0)
	}
	s.X = append(s.X[:0], s.at...)
}

// AddRow takes a coefficient for each column.
func (s *Simplex) AddRow(lhs float64, coefs []float64, rhs float64) {
	last := len(s.tableau)
	s.tableau = vector.Resized(s.tableau, last+1)
	row := vector.Resized(s.tableau[last], len(coefs))
	for j, v := range s.nonbasic {
		row[j] = 0
		if v < len(coefs) {
			row[j] = coefs[v]
		}
	}
	for i, v := range s.basic {
		if v < len(coefs) && coefs[v] != 0 {
			vector.AddScaled(row, coefs[v], s.tableau[i])
			s.Work += len(row)
		}
	}
	s.tableau[last] = row
	s.basic = append(s.basic, len(s.X))
	s.Lower = append(s.Lower, lhs)
	s.Upper = append(s.Upper, rhs)
	s.X = append(s.X, 0)
	s.Work += len(row)
}

// Reoptimise is the dual method with bound flips. It leaves its last point in X, and ends early once the objective is down to the cutoff.
func (s *Simplex) Reoptimise(cutoff float64) error {
	defer s.storePoint()
	for range 50 + 10*len(s.basic) {
		i := s.leaving()
		switch {
		case i < 0:
			return nil
		case vector.Dot(s.reduced, s.at) < cutoff:
			return ErrCutOff
		case !s.mend(i):
			return ErrInfeasible
		}
	}
	return ErrStalled
}

func (s *Simplex) storePoint() {
	for j, v := range s.nonbasic {
		s.X[v] = s.at[j]
	}
}

// leaving computes the basic variables, and returns the place of the one that is furthest from its bounds by the steepest edge, or -1.
func (s *Simplex) leaving() int {
	best, steepest := -1, 0.0
	for i, v := range s.basic {
		row := s.tableau[i]
		value := vector.Dot(row, s.at)
		s.X[v] = value
		excess := value - s.Upper[v]
		if excess < 0 {
			excess = s.Lower[v] - value
		}
		if !(excess > tolerance.Zero) {
			continue
		}
		if steepness := excess * excess / (1 + vector.Dot(row, row)); steepness > steepest {
			best, steepest = i, steepness
		}
	}
	s.Work += 2 * len(s.basic) * len(s.at)
	return best
}

// mend brings basic[i] to its bound, by flipping the cheapest variables and letting the next enter. It returns false if all together cannot.
func (s *Simplex) mend(i int) bool {
	leaving := s.basic[i]
	bound := linear.Clamp(s.X[leaving], s.Lower[leaving], s.Upper[leaving])
	direction, excess := math.Copysign(1, bound-s.X[leaving]), math.Abs(bound-s.X[leaving])
	if reach := s.listCandidates(s.tableau[i], direction); reach < excess-tolerance.Zero/2 || len(s.candidates) == 0 {
		s.noteRay(i, direction)
		return false
	}
	j := s.flip(s.tableau[i], s.stepFor(excess), excess)
	if j < 0 { // numbers that are not finite
		s.noteRay(i, direction)
		return false
	}
	factor := s.reduced[j]
	s.pivot(i, j, vector.AddScaled)
	s.reduced[j] = 0
	vector.AddScaled(s.reduced, factor, s.tableau[i])
	s.rest(j, direction < 0)
	return true
}

// listCandidates finds the nonbasic variables whose moves would help the leaving one. Each gets a breakpoint: the dual step
// at which it becomes worth moving, and how much its whole range helps. It returns how much all help together.
func (s *Simplex) listCandidates(row []float64, direction float64) (reach float64) {
	places, count := vector.Resized(s.candidates, len(row)), 0
	for j, inward := range s.inward[:len(row)] {
		places[count] = j
		if direction*inward*row[j] > tolerance.Zero {
			count++
		}
	}
	s.candidates = places[:count]
	s.breaks = vector.Resized(s.breaks, count)
	for k, j := range s.candidates {
		rate, v := math.Abs(row[j]), s.nonbasic[j]
		s.breaks[k] = linear.Breakpoint{At: math.Abs(s.reduced[j]) / rate, Weight: rate * (s.Upper[v] - s.Lower[v])}
		reach += s.breaks[k].Weight
	}
	s.Work += 16 * len(row)
	return reach
}

// stepFor is the least dual step whose breakpoints make up for the excess. Mostly that is the first.
func (s *Simplex) stepFor(excess float64) float64 {
	first := s.breaks[0]
	for _, next := range s.breaks {
		if next.At < first.At {
			first = next
		}
	}
	if first.Weight >= excess {
		return first.At
	}
	s.shuffled = append(s.shuffled[:0], s.breaks...)
	return linear.WeightedSelect(s.shuffled, excess)
}

// flip takes the candidates that the step passes to their other bounds. It returns the place of the one at which it ends, or -1.
func (s *Simplex) flip(row []float64, step, excess float64) (entering int) {
	last := -1 // of those at the step, the one with the largest and safest pivot
	for k, j := range s.candidates {
		switch own := s.breaks[k]; {
		case own.At > step:
		case own.At < step:
			s.flipOne(j)
			excess -= own.Weight
		case own.At == step && (last < 0 || math.Abs(row[j]) > math.Abs(row[s.candidates[last]])):
			last = k
		}
	}
	if last < 0 {
		return -1
	}
	for k := 0; k < len(s.breaks) && excess > s.breaks[last].Weight; k++ {
		if own := s.breaks[k]; k != last && own.At == step && own.Weight <= excess {
			s.flipOne(s.candidates[k])
			excess -= own.Weight
		}
	}
	return s.candidates[last]
}

func (s *Simplex) flipOne(j int) { s.rest(j, s.inward[j] > 0) }

// rest puts nonbasic[j] at one of its bounds.
func (s *Simplex) rest(j int, isHigh bool) {
	switch v := s.nonbasic[j]; {
	case s.Lower[v] == s.Upper[v]:
		s.at[j], s.inward[j] = s.Lower[v], 0
	case isHigh:
		s.at[j], s.inward[j] = s.Upper[v], -1
	default:
		s.at[j], s.inward[j] = s.Lower[v], 1
	}
}

// noteRay keeps the weights with which the rows add up to basic[i]'s.
func (s *Simplex) noteRay(i int, direction float64) {
	s.ray = s.byRow(s.ray, s.tableau[i], direction)
	if row := s.basic[i] - len(s.at); row >= 0 {
		s.ray[row] = -direction
	}
}

// Ray has, after [ErrInfeasible] from the dual method, multipliers under which the rows' sum cannot hold. Their signs are those of duals.
func (s *Simplex) Ray() []float64 { return s.ray }

// Duals are those of the rows after the dual method, in the given memory. They are positive for upper sides.
func (s *Simplex) Duals(memory []float64) []float64 { return s.byRow(memory, s.reduced, 1) }

// byRow picks the entries of the rows' activities from a vector over the nonbasic variables.
func (s *Simplex) byRow(memory, entries []float64, factor float64) []float64 {
	memory = vector.Resized(memory, len(s.basic))
	clear(memory)
	for j, v := range s.nonbasic {
		if row := v - len(s.at); row >= 0 {
			memory[row] = factor * entries[j]
		}
	}
	return memory
}
