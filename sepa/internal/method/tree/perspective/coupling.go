package perspective

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// wholeSquare is -z^2 on all numbers.
var wholeSquare = curve.Trust(lifting.Power{Scale: -1, Exponent: 2}, math.Inf(-1), math.Inf(1)).Function()

// coupling is a sum of concave terms of several amounts, held by amount.
type coupling struct {
	catalogue       shape.Catalogue
	shapes          []int32
	weights, starts []float64
	units           []float64 // of the arguments
	columns         []column
	arguments       []linear.Form // until it is sealed

	turns      []float64 // see [Relaxation.findTurns]
	isLiftable bool
	// excesses say how far each shape lies above its term where all amounts are zero, as that of a square root does. It is empty if none does.
	excesses []float64
}

// column is an amount's coefficients in the terms. A full one has no index.
type column struct {
	index           []int32
	coefs           []float64
	length, largest float64
}

func (c *coupling) add(m *model.Model, t model.Term, argument linear.Form, weight float64) {
	number, factor := c.catalogue.Add(m, t, false)
	lo, hi := m.Range(t.Form)
	c.shapes = append(c.shapes, number)
	c.weights = append(c.weights, weight*factor)
	c.starts = append(c.starts, argument.Constant)
	c.units = append(c.units, min(1, hi-lo))
	c.arguments = append(c.arguments, argument)
	above, _ := c.catalogue.Shapes[number].At(argument.Constant)
	excess := weight * (factor*above - t.Curve.Value(argument.Constant))
	if !linear.Finite(excess) || excess < tolerance.Cancelled*math.Abs(weight*factor*above) {
		excess = 0
	}
	c.excesses = append(c.excesses, excess)
}

func (c *coupling) seal(amounts int) {
	const denseShare = 4 // a column with more than one in that many entries is filled up
	count := len(c.arguments)
	if count == 0 {
		return
	}
	if floats.Max(c.excesses) == 0 {
		c.excesses = nil
	}
	transpose := linear.Transpose(amounts, count, func(t int) linear.Form { return c.arguments[t] })
	c.arguments = nil
	c.columns = make([]column, amounts)
	for i := range c.columns {
		index, coefs := transpose.Of(int32(i))
		c.columns[i] = column{index: index, coefs: coefs, length: floats.Norm(coefs, 2), largest: floats.Norm(coefs, math.Inf(1))}
		if denseShare*len(index) > count {
			full := make([]float64, count)
			c.columns[i].addTo(full, 1)
			c.columns[i].index, c.columns[i].coefs = nil, full
		}
	}
}

func (c *column) isFull() bool { return len(c.index) < len(c.coefs) }

// termAt is the number of the k-th entry's term.
func (c *column) termAt(k int) int {
	if c.isFull() {
		return k
	}
	return int(c.index[k])
}

func (c *column) addTo(values []float64, factor float64) {
	if c.isFull() {
		vector.AddScaled(values, factor, c.coefs)
		return
	}
	for k, t := range c.index {
		values[t] += factor * c.coefs[k]
	}
}

func (c *column) dot(values []float64) (total float64) {
	if c.isFull() {
		return vector.Dot(c.coefs, values)
	}
	for k, t := range c.index {
		total += c.coefs[k] * values[t]
	}
	return total
}

// evaluation is a coupling at one point.
type evaluation struct {
	batch, beside shape.Batch
	slopes, bends []float64 // by term, with its weight
	weighted      []float64
	chosen        []column
	steepness     float64 // the length of the slopes
	work          int
}

// locate finds the arguments at a point, where only the given amounts may differ from zero.
func (e *evaluation) locate(c *coupling, x []float64, amounts []int32) {
	if len(c.weights) == 0 {
		return
	}
	e.batch.Shapes = c.shapes
	e.batch.Z = append(e.batch.Z[:0], c.starts...)
	for _, i := range amounts {
		if x[i] != 0 {
			c.columns[i].addTo(e.batch.Z, x[i])
		}
	}
}

// addTangent adds the gradient for some amounts, at the located arguments. It returns the value, and the size of the numbers that made it.
func (e *evaluation) addTangent(c *coupling, amounts []int32, gradient []float64) (value, magnitude float64) {
	e.steepness = 0
	if len(c.weights) == 0 {
		return 0, 0
	}
	e.batch.Evaluate(c.catalogue.Shapes, c.catalogue.Common)
	e.slopes = vector.Resized(e.slopes, len(c.weights))
	for t, weight := range c.weights {
		e.slopes[t] = weight * e.batch.Slopes[t]
		value += weight * e.batch.Values[t]
		magnitude += math.Abs(weight*e.batch.Values[t]) + math.Abs(e.slopes[t]*c.starts[t])
	}
	e.steepness = math.Sqrt(vector.Dot(e.slopes, e.slopes))
	for _, i := range amounts {
		gradient[i] += c.columns[i].dot(e.slopes)
		e.work += 1 + len(c.columns[i].coefs)/16
	}
	e.work += len(c.weights)
	return value, magnitude
}

// addCurvature adds minus the second derivatives at the last tangent's point. A switch among the variables has none.
func (e *evaluation) addCurvature(c *coupling, weight float64, variables []int32, matrix []float64) {
	if len(c.weights) == 0 {
		return
	}
	e.findBends(c, weight)
	e.chosen = e.chosen[:0]
	for _, i := range variables {
		var own column
		if int(i) < len(c.columns) {
			own = c.columns[i]
		}
		e.chosen = append(e.chosen, own)
	}
	e.addProducts(e.chosen, matrix)
}

// findBends takes a difference of each term's slopes.
func (e *evaluation) findBends(c *coupling, weight float64) {
	e.beside.Shapes = c.shapes
	e.beside.Z = vector.Resized(e.beside.Z, len(c.weights))
	for t, z := range e.batch.Z {
		e.beside.Z[t] = z + tolerance.DifferenceStep*(math.Abs(z)+c.units[t])
	}
	e.beside.Evaluate(c.catalogue.Shapes, c.catalogue.Common)
	e.bends = vector.Resized(e.bends, len(c.weights))
	for t, z := range e.batch.Z {
		bend := weight * c.weights[t] * (e.batch.Slopes[t] - e.beside.Slopes[t]) / (e.beside.Z[t] - z)
		if !(bend > 0) || !linear.Finite(bend) {
			bend = 0
		}
		e.bends[t] = bend
	}
	e.work += len(c.weights)
}

// addProducts adds A' diag(bends) A over some columns, a few at a time so that each column is read from memory less often.
func (e *evaluation) addProducts(columns []column, matrix []float64) {
	const block = 8
	n, count := len(columns), len(e.bends)
	e.weighted = vector.Resized(e.weighted, block*count)
	for from := 0; from < n; from += block {
		to := min(n, from+block)
		clear(e.weighted)
		for a := from; a < to; a++ {
			weighted := e.weighted[(a-from)*count:][:count]
			columns[a].addTo(weighted, 1)
			floats.Mul(weighted, e.bends)
		}
		for b := range to {
			other := &columns[b]
			for a := max(from, b); a < to; a++ {
				product := other.dot(e.weighted[(a-from)*count:][:count])
				matrix[a*n+b] += product
				matrix[b*n+a] = matrix[a*n+b]
			}
			e.work += (to - from) * (16 + len(other.coefs)) / 32
		}
	}
}
