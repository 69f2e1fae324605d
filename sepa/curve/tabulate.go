package curve

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
)

var (
	identity = newTable([]float64{0, 1}, []float64{0, 1})
	absolute = newTable([]float64{-1, 0, 1}, []float64{1, 0, 1})
)

// asTable writes sums and compositions of lines, abs and tables as one table. It is nil for any other function.
func (e *Expr) asTable() *table {
	switch e.op {
	case opArgument:
		return identity
	case opSum:
		return sumOfTables(e.value, e.coefs, e.args)
	case opAbs:
		return absolute.after(e.args[0].asTable())
	case opTable:
		return e.table.after(e.args[0].asTable())
	}
	return nil
}

func sumOfTables(constant float64, coefs []float64, args []*Expr) *table {
	var tables []*table
	var kinks []float64
	for _, arg := range args {
		t := arg.asTable()
		if t == nil {
			return nil
		}
		tables = append(tables, t)
		kinks = append(kinks, t.kinks()...)
	}
	return tabulate(kinks, func(z float64) (value, slope float64) {
		value = constant
		size := 0.0
		height := math.Abs(constant)
		for i, t := range tables {
			u, du := t.at(z)
			value += coefs[i] * u
			slope += coefs[i] * du
			size += math.Abs(coefs[i] * du)
			height += math.Abs(coefs[i]*u) + math.Abs(coefs[i]*du*z)
		}
		if math.Abs(value) <= tolerance.Evaluation*height {
			value = 0
		}
		if math.Abs(slope) <= tolerance.Evaluation*size {
			slope = 0
		}
		return value, slope
	})
}

// after is the composition. It passes nil on.
func (t *table) after(inner *table) *table {
	switch inner {
	case nil:
		return nil
	case identity:
		return t
	}
	kinks := slices.Clone(inner.kinks())
	last := len(inner.slopes) - 1
	for i, slope := range inner.slopes {
		for _, level := range t.kinks() {
			z := inner.points[i] + (level-inner.values[i])/slope
			if finite(z) && (i == 0 || z > inner.points[i]) && (i == last || z < inner.points[i+1]) {
				kinks = append(kinks, z)
			}
		}
	}
	return tabulate(kinks, func(z float64) (value, slope float64) {
		u, du := inner.at(z)
		value, slope = t.at(u)
		return value, slope * du
	})
}

// tabulate takes a function that is linear between these kinks. It keeps the function's own slopes, which differences would blur.
func tabulate(kinks []float64, f func(z float64) (value, slope float64)) *table {
	slices.Sort(kinks)
	kinks = slices.CompactFunc(kinks, sameNumber)
	if len(kinks) == 0 {
		kinks = []float64{0}
	}
	first, last := kinks[0], kinks[len(kinks)-1]
	margin := max(1, math.Abs(first), math.Abs(last))
	points := slices.Concat([]float64{first - margin}, kinks, []float64{last + margin})
	t := &table{points: points[:1:1]}
	for i, end := range points[1:] {
		_, slope := f(points[i] + (end-points[i])/2)
		if i > 0 && sameNumber(slope, t.slopes[len(t.slopes)-1]) {
			t.points[len(t.points)-1] = end
			continue
		}
		t.points = append(t.points, end)
		t.slopes = append(t.slopes, slope)
	}
	if len(t.slopes) == 1 { // a line is exact at zero
		t.points = []float64{-1, 0}
	}
	for _, z := range t.points {
		value, _ := f(z)
		t.values = append(t.values, value)
	}
	return t
}

// mergeTables adds up the tables of z among a sum's arguments, if there are several.
func mergeTables(coefs []float64, args []*Expr) (restCoefs []float64, rest []*Expr, hasMerged bool) {
	isTable := func(e *Expr) bool { return e.op == opTable && e.args[0] == argument }
	first := slices.IndexFunc(args, isTable)
	if first < 0 || !slices.ContainsFunc(args[first+1:], isTable) {
		return coefs, args, false
	}
	var tableCoefs []float64
	var tables []*Expr
	for i, arg := range args {
		if isTable(arg) {
			tableCoefs = append(tableCoefs, coefs[i])
			tables = append(tables, arg)
		} else {
			restCoefs = append(restCoefs, coefs[i])
			rest = append(rest, arg)
		}
	}
	return append(restCoefs, 1), append(rest, sumOfTables(0, tableCoefs, tables).of(argument)), true
}

// kinked is asTable for all but lines.
func (e *Expr) kinked() *table {
	if !e.hasKink() {
		return nil
	}
	return e.asTable()
}

func (e *Expr) hasKink() bool {
	return e.op == opAbs || e.op == opTable || e.op == opSum && slices.ContainsFunc(e.args, (*Expr).hasKink)
}
