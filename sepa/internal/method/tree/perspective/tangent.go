package perspective

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/vector"
)

// tangent is the part of a sum that couples amounts, at one point.
type tangent struct {
	value, magnitude float64
	gradient         []float64 // by coupled amount
	squares, terms   evaluation
	lift             lift    // of the terms
	excess           float64 // see [coupling]
	excesses         []float64
}

// take knows the gradient of the given amounts only, and all others must be zero in x. If it is to be exact it goes
// back to the squares, whose matrix cancels where they are small beside their data.
func (t *tangent) take(s *sum, x []float64, amounts []int32, isExact bool) (work int) {
	if s.matrix != nil && !isExact {
		work = t.takeMatrix(s.matrix, x, amounts)
	} else {
		clear(t.gradient)
		t.squares.locate(&s.squares, x, amounts)
		t.value, t.magnitude = t.squares.addTangent(&s.squares, amounts, t.gradient)
		t.giveUpDiagonal(s.matrix, x, amounts)
	}
	t.addTerms(&s.terms, x, amounts)
	return work + t.collectWork()
}

func (t *tangent) addTerms(c *coupling, x []float64, amounts []int32) {
	t.terms.locate(c, x, amounts)
	if t.lift.isActive() {
		t.lift.findContacts(t.terms.batch.Z)
	}
	t.add(t.terms.addTangent(c, amounts, t.gradient))
	t.add(-t.excess, t.excess)
	if t.lift.isActive() {
		t.add(t.lift.rise())
	}
}

func (t *tangent) add(value, magnitude float64) {
	t.value += value
	t.magnitude += magnitude
}

// findExcess adds up that of the terms which none of the given amounts moves.
func (t *tangent) findExcess(c *coupling, amounts []int32) {
	if len(c.excesses) == 0 {
		return
	}
	t.excesses = append(t.excesses[:0], c.excesses...)
	for _, i := range amounts {
		own := &c.columns[i]
		for k, coef := range own.coefs {
			if coef != 0 {
				t.excesses[own.termAt(k)] = 0
			}
		}
		t.terms.work += len(own.coefs) / 4
	}
	t.excess = floats.Sum(t.excesses)
}

func (t *tangent) collectWork() (work int) {
	for _, counter := range [...]*int{&t.squares.work, &t.terms.work, &t.lift.work} {
		work += *counter
		*counter = 0
	}
	return work
}

func (t *tangent) takeMatrix(m *matrix, x []float64, amounts []int32) (work int) {
	copy(t.gradient, m.slopes)
	for _, i := range amounts {
		if x[i] != 0 {
			vector.AddScaled(t.gradient, -x[i], m.row(i))
			work += 1 + len(t.gradient)/24
		}
	}
	t.value, t.magnitude = m.value, math.Abs(m.value)
	for _, i := range amounts {
		if x[i] != 0 {
			t.value += x[i] * (m.slopes[i] + t.gradient[i]) / 2
			t.magnitude += math.Abs(x[i]*m.slopes[i]) + x[i]*x[i]*m.row(i)[i]
		}
	}
	return work
}

func (t *tangent) giveUpDiagonal(m *matrix, x []float64, amounts []int32) {
	if m == nil {
		return
	}
	for _, i := range amounts {
		t.value += m.taken[i] * x[i] * x[i] / 2
		t.magnitude += math.Abs(m.taken[i]) * x[i] * x[i] / 2
		t.gradient[i] += m.taken[i] * x[i]
	}
}

// sizeOf is that of the numbers that made an amount's gradient.
func (t *tangent) sizeOf(s *sum, i int32) (size float64) {
	if len(s.terms.columns) > 0 {
		size = s.terms.columns[i].length * t.terms.steepness
	}
	if s.matrix != nil {
		return size + math.Sqrt(t.magnitude*(s.matrix.row(i)[i]+s.matrix.taken[i]))
	}
	if len(s.squares.columns) > 0 {
		size += s.squares.columns[i].length * t.squares.steepness
	}
	return size
}

// addCurvature adds minus the second derivatives over some coupled amounts and then some switches, times a weight.
func (t *tangent) addCurvature(s *sum, weight float64, variables []int32, switches int, out []float64) (work int) {
	amounts := variables[:len(variables)-switches]
	if s.matrix == nil {
		t.squares.addCurvature(&s.squares, weight, variables, out)
	}
	for a := 0; s.matrix != nil && a < len(amounts); a++ {
		row, line := s.matrix.row(amounts[a]), out[a*len(variables):][:len(amounts)]
		for b, other := range amounts {
			line[b] += weight * row[other]
		}
		work += 1 + len(amounts)/8
	}
	if t.lift.hasLongSteps {
		t.lift.addCurvature(weight, variables, out)
	} else {
		t.terms.addCurvature(&s.terms, weight, variables, out)
	}
	return work + t.collectWork()
}

// zeroed reuses memory for n zeros.
func zeroed(values []float64, n int) []float64 {
	values = vector.Resized(values, n)
	clear(values)
	return values
}
