package sums

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// Binaries that add up to one may stand for the levels of a quantity, as one for each number of spare parts does. Some
// link then counts them in even steps. An integer takes their place, and each link that is not linear in it gets a term.

// choice is such a set of binaries.
type choice struct {
	row      int32
	columns  []int32 // by level
	links    []levelCoefs
	level    int32 // the new integer column. A choice with a capacity needs none.
	capacity *capacity
}

// levelCoefs are the coefficients of a choice's columns in one link.
type levelCoefs struct {
	link   int32
	values []float64 // by level
	sign   float64   // makes more of the link's term a help. It is 0 if the values are linear in the level, and need no term.
	term   int
}

// Levels finds the choices. No pinned column is in one.
func Levels(m *model.Draft, pinned []int32) *Replacement {
	isHeld, isHelper := m.HeldColumns(pinned), make([]bool, m.Columns())
	known, replacement := curves{}, &Replacement{}
	var choices []choice
	isChosen := chosenColumns(m)
	for r, row := range m.Rows {
		m.Checkpoint.Pass(10 + len(row.Index))
		if !choosesOne(m, row) || slices.ContainsFunc(row.Index, func(column int32) bool { return isHeld[column] }) {
			continue
		}
		l, isChoice := choiceAt(m, int32(r))
		if !isChoice {
			continue
		}
		l.findCapacity(m, isChosen)
		terms := l.terms(m, known, len(replacement.Terms))
		if len(terms) == 0 {
			continue
		}
		for _, column := range l.columns {
			isHeld[column], isHelper[column] = true, true
			replacement.Entries += m.InRows().Count(column)
		}
		replacement.Rows++
		replacement.Terms = append(replacement.Terms, terms...)
		choices = append(choices, l)
	}
	replacement.apply = func() reformulate.Step { return applyChoices(m, choices, replacement.Terms, isHelper) }
	return replacement
}

func choosesOne(m *model.Draft, row linear.Row) bool {
	const fewest = 3
	if len(row.Index) < fewest || row.LHS != row.RHS || slices.ContainsFunc(row.Coefs, func(coef float64) bool { return coef != row.RHS }) {
		return false
	}
	return !slices.ContainsFunc(row.Index, func(column int32) bool { return !m.IsBinary(column) })
}

// choiceAt orders the row's columns by the first link that counts them.
func choiceAt(m *model.Draft, r int32) (l choice, isChoice bool) {
	columns := m.Rows[r].Index
	byLink := linksOf(m, r)
	links := slices.Sorted(maps.Keys(byLink))
	order := make([]int, len(columns))
	for k := range order {
		order[k] = k
	}
	inOrder := func(values []float64) []float64 {
		sorted := make([]float64, len(order))
		for level, k := range order {
			sorted[level] = values[k]
		}
		return sorted
	}
	counter := slices.IndexFunc(links, func(link int32) bool {
		values := byLink[link]
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
		return values[order[0]] < values[order[1]] && isLinear(inOrder(values))
	})
	if counter < 0 {
		return l, false
	}
	l.row = r
	for _, k := range order {
		l.columns = append(l.columns, columns[k])
	}
	for _, link := range links {
		own := levelCoefs{link: link, values: inOrder(byLink[link])}
		if !isLinear(own.values) {
			own.sign = map[model.Lock]float64{model.Down: 1, model.Up: -1}[lockOf(m, link)]
			if own.sign == 0 {
				return choice{}, false
			}
		}
		l.links = append(l.links, own)
	}
	return l, true
}

// linksOf has the coefficients of a row's columns in all other links. It is nil if they share too few for a choice, as in an assignment.
func linksOf(m *model.Draft, r int32) map[int32][]float64 {
	const mostLinks = 16
	columns := m.Rows[r].Index
	byLink := map[int32][]float64{}
	var uses []use
	for k, column := range columns {
		if m.InRows().Count(column) > mostLinks {
			return nil
		}
		uses = usesOf(m, column, r, uses[:0])
		for _, u := range uses {
			if byLink[u.link] == nil {
				byLink[u.link] = make([]float64, len(columns))
			}
			byLink[u.link][k] = u.coef
		}
		if len(byLink) > mostLinks {
			return nil
		}
	}
	return byLink
}

func slopeOf(values []float64) float64 {
	return (values[len(values)-1] - values[0]) / float64(len(values)-1)
}

func isLinear(values []float64) bool {
	slope := slopeOf(values)
	noise := tolerance.Evaluation * (math.Abs(values[0]) + math.Abs(values[len(values)-1]))
	for level, value := range values {
		if math.Abs(values[0]+slope*float64(level)-value) > noise {
			return false
		}
	}
	return true
}

// terms makes one for each link that is not linear in the level. It numbers them from first on, and leaves their forms to be
// filled in. There are none if more than two would be needed, or if some link has no table.
func (l *choice) terms(m *model.Draft, known curves, first int) (terms []model.Term) {
	const most = 2
	for i := range l.links {
		own := &l.links[i]
		if own.sign == 0 {
			continue
		}
		points, values := make([]float64, len(own.values)), make([]float64, len(own.values))
		for level, value := range own.values {
			points[level], values[level] = float64(level), own.sign*(value-own.values[0])/own.unit()
		}
		own.term = first + len(terms)
		if l.capacity != nil {
			points, values = l.capacity.table(m, points, values)
		}
		terms = append(terms, model.Term{Curve: known.through(points, values, 0, points[len(points)-1])})
		if len(terms) > most || terms[len(terms)-1].Curve == nil {
			return nil
		}
	}
	return terms
}

// unit scales a term to a range of one.
func (r *levelCoefs) unit() float64 { return slices.Max(r.values) - slices.Min(r.values) }

func applyChoices(m *model.Draft, choices []choice, terms []model.Term, isHelper []bool) reformulate.Step {
	e := newEdit(m)
	for i := range choices {
		choices[i].apply(m, e, terms)
	}
	e.carryOut(m, isHelper, terms)
	columns := m.Columns()
	step := reformulate.Fill(func(x []float64) {
		for _, l := range choices {
			x[l.columns[l.levelAt(x)]] = 1
		}
	})
	step.Crush = func(x []float64) []float64 {
		extended := slices.Repeat([]float64{math.NaN()}, max(columns, len(x)))
		copy(extended, x)
		for _, l := range choices {
			if l.capacity != nil {
				continue
			}
			extended[l.level] = math.NaN()
			if level := slices.IndexFunc(l.columns, func(column int32) bool { return x[column] > 0.5 }); level >= 0 {
				extended[l.level] = float64(level)
			}
		}
		return extended
	}
	return step
}

func (l *choice) apply(m *model.Draft, e *edit, terms []model.Term) {
	e.isGone[l.row] = true
	var argument linear.Form
	if l.capacity == nil {
		l.level = m.AddColumn(0, float64(len(l.columns)-1), false)
		argument = linear.Single(l.level, 1)
	} else {
		e.isGone[l.capacity.row] = true
		argument = l.capacity.Form
	}
	for _, own := range l.links {
		e.to(own.link).Constant += own.values[0]
		if own.sign == 0 {
			e.to(own.link).AddScaled(argument, slopeOf(own.values))
			continue
		}
		t := &terms[own.term]
		least, most := t.Curve.Range(m.Range(argument))
		t.W, t.Form = m.AddColumn(min(least, 0), max(most, 0), true), argument
		e.to(own.link).Add(t.W, own.sign*own.unit())
	}
}

func (l *choice) levelAt(x []float64) int {
	if l.capacity == nil {
		return int(math.Round(x[l.level]))
	}
	return l.capacity.best[int(linear.Clamp(math.Round(l.capacity.At(x)), 0, float64(len(l.columns)-1)))]
}
