package tables

import (
	"errors"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/simplex"
)

// program is a gadget in one state: a scaled linear program in the columns that the state leaves free.
// The input is its first variable, and the output its last.
type program struct {
	simplex *simplex.Simplex
	values  []float64 // of the gadget's columns, where they are fixed
	columns []int32   // of the gadget, for each free one
	units   []float64 // of each variable
	offset  float64   // of the output
	profit  []float64
}

func (g *gadget) program(s state) *program {
	p := &program{values: s.lower}
	var lower, upper []float64
	place := make([]int32, len(s.lower))
	for column := range int32(len(place)) {
		place[column] = -1
		if column == input || !s.isFixed(column) {
			place[column] = int32(len(p.columns))
			p.columns = append(p.columns, column)
			lower = append(lower, g.box.Lower[column])
			upper = append(upper, g.box.Upper[column])
		}
	}
	var rows []linear.Row
	for _, r := range g.rules {
		if form := p.inFree(r.Form, place); r.isActive(s.lower, s.upper) && len(form.Index) > 0 {
			rows = append(rows, linear.NewRow(r.LHS, form, r.RHS))
		}
	}
	out := p.inFree(g.output, place)
	p.offset = out.Constant
	rows = append(rows, linear.NewRow(math.Inf(-1), out, math.Inf(1)))
	p.scale(lower, upper, rows)
	p.simplex = simplex.New(lower, upper, rows)
	p.profit = make([]float64, len(p.units))
	return p
}

func (p *program) inFree(form linear.Form, place []int32) (free linear.Form) {
	for k, column := range form.Index {
		if place[column] >= 0 {
			free.Add(place[column], form.Coefs[k])
		} else {
			free.Constant += form.Coefs[k] * p.values[column]
		}
	}
	return free
}

// scale measures the input by its size, and brings the entries near one by geometric means. All units are powers of two.
func (p *program) scale(lower, upper []float64, rows []linear.Row) {
	const passes = 4
	columnLogs, rowLogs := make([]float64, len(lower)), make([]float64, len(rows))
	for range passes {
		sums, counts := make([]float64, len(lower)), make([]float64, len(lower))
		for i, row := range rows {
			rowLogs[i] = 0
			for k, column := range row.Index {
				rowLogs[i] += (math.Logb(row.Coefs[k]) + columnLogs[column]) / float64(len(row.Index))
			}
			for k, column := range row.Index {
				sums[column] += rowLogs[i] - math.Logb(row.Coefs[k])
				counts[column]++
			}
		}
		for column, sum := range sums {
			columnLogs[column] = sum / max(1, counts[column])
		}
	}
	shift := math.Logb(max(math.Abs(lower[input]), math.Abs(upper[input]))) - columnLogs[input]
	for _, log := range slices.Concat(columnLogs, rowLogs) {
		p.units = append(p.units, math.Exp2(math.Round(log+shift)))
	}
	for column := range lower {
		lower[column] /= p.units[column]
		upper[column] /= p.units[column]
	}
	for i := range rows {
		row, unit := &rows[i], p.units[len(lower)+i]
		row.LHS /= unit
		row.RHS /= unit
		for k, column := range row.Index {
			row.Coefs[k] *= p.units[column] / unit
		}
	}
}

func (p *program) output() int { return len(p.units) - 1 }

// vertex is a point of the plane of input and output.
type vertex struct{ z, value float64 }

// maximise weighs the input and the output, in their own units.
func (p *program) maximise(z, value float64) (vertex, error) {
	z, value = z*p.units[input], value*p.units[p.output()]
	size := max(math.Abs(z), math.Abs(value))
	p.profit[input], p.profit[p.output()] = z/size, value/size
	err := p.simplex.Maximise(p.profit)
	x := p.simplex.X
	return vertex{x[input] * p.units[input], p.offset + x[p.output()]*p.units[p.output()]}, err
}

// maximiseAt fixes the input.
func (p *program) maximiseAt(z, sign float64) (vertex, error) {
	s := p.simplex
	lower, upper := s.Lower[input], s.Upper[input]
	defer func() { s.Lower[input], s.Upper[input] = lower, upper }()
	s.Lower[input], s.Upper[input] = z/p.units[input], z/p.units[input]
	v, err := p.maximise(0, sign)
	return vertex{z, v.value}, err
}

// outline is the concave graph of the most that sign times the output can be, for each input that is possible.
func (p *program) outline(sign float64) (outline, error) {
	var ends [2]vertex
	for i, direction := range [2]float64{-1, 1} {
		end, err := p.maximise(direction, 0)
		if i == 0 && errors.Is(err, simplex.ErrInfeasible) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		ends[i], err = p.maximiseAt(end.z, sign)
		if err != nil {
			return nil, err
		}
		ends[i].value *= sign
	}
	if ends[1].z-ends[0].z <= tolerance.Cancelled*p.units[input] {
		return outline{ends[0]}, nil
	}
	return p.refined(outline{ends[0]}, ends[1], sign)
}

// refined adds the vertices up to the end: whatever lies highest above a chord is one.
func (p *program) refined(done outline, end vertex, sign float64) (outline, error) {
	for pending := []vertex{end}; len(pending) > 0; {
		from, to := done[len(done)-1], pending[len(pending)-1]
		slope := (to.value - from.value) / (to.z - from.z)
		top, err := p.maximise(-slope, sign)
		if err != nil {
			return nil, err
		}
		top.value *= sign
		height := top.value - from.value - slope*(top.z-from.z)
		noise := tolerance.Cancelled * (math.Abs(from.value) + math.Abs(to.value) + math.Abs(slope*top.z))
		if height > noise && from.z < top.z && top.z < to.z {
			pending = append(pending, top)
		} else {
			done = append(done, to)
			pending = pending[:len(pending)-1]
		}
	}
	return done, nil
}

// limit keeps sign times the output to at most a value.
func (p *program) limit(value, sign float64) {
	scaled := (sign*value - p.offset) / p.units[p.output()]
	if sign > 0 {
		p.simplex.Upper[p.output()] = scaled
	} else {
		p.simplex.Lower[p.output()] = scaled
	}
}

// point has the values of all the gadget's columns after the last solve.
func (p *program) point() []float64 {
	values := slices.Clone(p.values)
	for i, column := range p.columns {
		values[column] = p.simplex.X[i] * p.units[i]
	}
	return values
}
