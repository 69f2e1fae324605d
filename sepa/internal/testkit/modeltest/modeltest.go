// Package modeltest draws small models, and enumerates them, for tests that load no solver.
package modeltest

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Functions of z >= 0.
var (
	Concave = []string{"1-exp(-z)", "log(1+z)", "sqrt(z)", "z/(z+1)", "-(z-2)^2", "-abs(z-1.3)", "-log(1+exp(2-z))", "log(z-0.3)"}
	Other   = []string{"-sqrt(z)", "0.1*z^2", "1/(1+exp(4-2*z))", "exp(-(z-2)^2)", "exp(-(z-1)^2)+exp(-(z-4)^2)"}
)

// Shape says what to draw.
type Shape struct {
	Functions []string
	Disjoint  bool // the terms do not share their columns
	Floors    bool // some constraints demand a level, and add nothing to the objective
	OwnRows   bool // with Disjoint, some rows hold the columns of one constraint alone
	Idle      int  // of the first columns, which are in no term
	Integers  int  // columns, if not a few
	Switches  bool // binary columns switch others off
}

// Sample is a model whose first columns are its integer ones.
type Sample struct {
	*working.Model
	Integers    int
	constraints []sum
}

// sum is what one constraint says, in the oracle's own words.
type sum struct {
	functions     []*curve.Expr
	forms         []linear.Form
	weight, floor float64
}

func (s sum) at(x []float64) (total float64) {
	for i, f := range s.functions {
		total += f.Value(max(0, s.forms[i].At(x)))
	}
	return total
}

// Draw gives the same sample for the same seed and shape.
func Draw(seed uint64, shape Shape) *Sample {
	rng := rand.New(rand.NewPCG(seed, 7))
	s := &Sample{Integers: max(shape.Integers, 5+rng.IntN(3))}
	count := 2 + rng.IntN(3)
	box := model.Unbounded(s.Integers + count)
	profit := make([]float64, s.Integers+count)
	box.Continuous = slices.Concat(make([]bool, s.Integers), slices.Repeat([]bool{true}, count))
	for i := range s.Integers {
		profit[i] = -0.5 * rng.Float64() * float64(rng.IntN(2))
		box.Upper[i] = 1
		box.Lower[i] = 0
		if seed%2 == 0 && i > 1 && rng.IntN(2) == 0 {
			box.Lower[i] = float64(rng.IntN(2) - 1)
			box.Upper[i] = box.Lower[i] + 2
		}
	}
	s.Model = working.New(box, profit)
	s.MayDropWorse, s.MayDropEqual = true, true
	s.drawRows(rng, shape)
	for j := 0; shape.OwnRows && j < count; j++ {
		var form linear.Form
		for column := j; column < s.Integers; column += count {
			form.Add(int32(column), float64(rng.IntN(4)-1)+0.5)
		}
		if lo, hi := s.Range(form); rng.IntN(2) == 0 {
			s.AddRow(math.Inf(-1), form, math.Round(0.3*lo+0.7*hi))
		}
	}
	given := s.Columns()
	for j := range count {
		c, columns := s.drawConstraint(rng, shape, j, count, given)
		s.Add(c, working.Placement{Columns: columns})
	}
	s.Seal()
	return s
}

func (s *Sample) drawRows(rng *rand.Rand, shape Shape) {
	for r := range 1 + rng.IntN(3) {
		var form linear.Form
		isUnit := rng.IntN(2) == 0
		for column := range int32(s.Integers) {
			if coef := float64(1 + rng.IntN(5)); r == 0 || rng.IntN(2) == 0 {
				form.Add(column, map[bool]float64{true: 1, false: coef}[isUnit])
			}
		}
		lo, hi := s.Range(form)
		side := math.Round(lo + (hi-lo)*(0.3+0.4*rng.Float64()))
		sides := [][2]float64{{math.Inf(-1), side}, {math.Inf(-1), side}, {side, side}, {side - 1, math.Inf(1)}}[rng.IntN(2+2*min(1, r))]
		s.AddRow(sides[0], form, sides[1])
	}
	for column := int32(2); shape.Switches && int(column) < s.Integers; column++ {
		if s.Lower[column] == 0 && rng.IntN(3) > 0 {
			s.AddRow(math.Inf(-1), linear.Form{Index: []int32{column, column % 2}, Coefs: []float64{1, -s.Upper[column]}}, 0)
		}
	}
}

func (s *Sample) drawConstraint(rng *rand.Rand, shape Shape, j, count, given int) (*model.Constraint, []int32) {
	t := int32(s.Integers + j)
	said, total := sum{floor: math.Inf(-1)}, linear.Single(t, -1)
	var terms []model.Term
	for i := range 1 + rng.IntN(2) {
		var form linear.Form
		for column := range int32(s.Integers) {
			if shape.Disjoint && int(column)%count == j || !shape.Disjoint && int(column) >= shape.Idle && (int(column) == j+shape.Idle || rng.IntN(3) > 0) {
				form.Add(column, (0.2+rng.Float64())*[]float64{1, 1, 1, 1, -1}[rng.IntN(5)])
			}
		}
		lo, hi := s.Range(form)
		form.Constant = -lo
		e, _ := curve.Parse(shape.Functions[rng.IntN(len(shape.Functions))])
		f, err := curve.Analyse(e, 0, hi-lo)
		if err != nil {
			e = curve.Pow(curve.Line(1, 0), 0.5)
			f, _ = curve.Analyse(e, 0, hi-lo)
		}
		said.functions = append(said.functions, e)
		said.forms = append(said.forms, form)
		terms = append(terms, model.Term{Curve: f, Form: form.Scaled(1)})
		total.Add(int32(given+i), 1)
		if shape.Disjoint && rng.IntN(2) == 0 {
			break
		}
	}
	said.weight = 0.5 + 3*rng.Float64()
	if shape.Floors && j > 0 && rng.IntN(2) == 0 {
		said.floor = said.at(s.Upper) - 0.537
		said.weight = 0
		if !linear.Finite(said.floor) {
			said.floor = -1
		}
		s.Lower[t] = said.floor
	}
	s.Profit[t] = said.weight
	s.constraints = append(s.constraints, said)
	columns := model.Compact(terms, total, make([]int32, given))
	return model.NewConstraint(model.Restricted(s.Box, columns), terms, total, false), columns
}

// Worth is the objective at the integer columns of x, or -Inf if they are not feasible.
func (s *Sample) Worth(x []float64) (value float64) {
	for column := range s.Integers {
		value += s.Profit[column] * x[column]
		if x[column] < s.Lower[column] || x[column] > s.Upper[column] || x[column] != math.Round(x[column]) {
			return math.Inf(-1)
		}
	}
	for row := range s.RowsFrom(model.Given) {
		if activity := row.At(x); activity < row.LHS || activity > row.RHS {
			return math.Inf(-1)
		}
	}
	for _, c := range s.constraints {
		total := c.at(x)
		if !linear.Finite(total) || total < c.floor {
			return math.Inf(-1)
		}
		value += c.weight * total
	}
	return value
}

// Points yields each integer point of the box's first columns, with the others at zero.
func Points(box lifting.Box, integers int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		x := make([]float64, len(box.Lower))
		copy(x, box.Lower[:integers])
		for yield(slices.Clone(x)) {
			i := 0
			for ; i < integers && x[i] == box.Upper[i]; i++ {
				x[i] = box.Lower[i]
			}
			if i == integers {
				return
			}
			x[i]++
		}
	}
}

// Solutions yields each feasible integer point within the box, completed, and its objective.
func (s *Sample) Solutions(box lifting.Box) iter.Seq2[[]float64, float64] {
	return func(yield func([]float64, float64) bool) {
		for x := range Points(box, s.Integers) {
			value := s.Worth(x)
			if math.IsInf(value, -1) {
				continue
			}
			s.Complete(x, true)
			if !yield(x, value) {
				return
			}
		}
	}
}

// Optimum is -Inf if there is no solution.
func (s *Sample) Optimum() float64 {
	best := math.Inf(-1)
	for _, value := range s.Solutions(s.Box) {
		best = max(best, value)
	}
	return best
}

// Form is the normal form of the sample as it is now.
func (s *Sample) Form() *normal.Form { return normal.Of(s.Model) }

// DrawBlocks is a sample whose terms fall into blocks, with every kind of function and row in turn.
func DrawBlocks(seed uint64) *Sample {
	functions := Concave
	if seed%3 == 0 {
		functions = slices.Concat(Concave, Other)
	}
	return Draw(seed, Shape{Functions: functions, Disjoint: true, Floors: seed%5 < 2, OwnRows: true})
}
