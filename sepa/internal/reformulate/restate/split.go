package restate

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate"
)

// splitter gives each choice of a queue its own copy of the load's columns, and so a term of its own. A column is the sum of its copies.
type splitter struct {
	restatement *Restatement
	model       *model.Draft
	rows        []linear.Row // as they were at the start
	inRows      *linear.Matrix
	uses        map[int32]int // by the products, and by what pins a column
	copies      map[int32]linear.Form
	scratch     linear.Scratch
}

func (r *Restatement) newSplitter(products []product) *splitter {
	m := r.draft
	s := &splitter{restatement: r, model: m, uses: map[int32]int{}, copies: map[int32]linear.Form{}}
	if len(products) == 0 {
		return s
	}
	s.rows, s.inRows = slices.Clone(m.Rows), m.InRows()
	for _, p := range products {
		for _, column := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(p.factor.Index, p.rest.Index)))) {
			s.uses[column]++
		}
	}
	for _, column := range r.pinned {
		s.uses[column]++
	}
	for _, c := range m.Conditionals {
		s.uses[c.Unless.Index[0]]++
	}
	return s
}

// split adds the terms and rows of a product that is a queue, and reports whether it was one.
func (s *splitter) split(p product) (isSplit bool) {
	m := s.model
	q, ok := s.asQueue(p)
	if !ok || len(q.choices) > 1 && !s.mayCopy(q.load) {
		return false
	}
	for i := range q.choices {
		c := &q.choices[i]
		if !q.judge(c, m) {
			return false
		}
		if _, _, ok := q.share(*c, q.load, m); !ok && !c.isIdle && !c.isImpossible {
			return false
		}
	}
	rows := s.rowsWithin(q)
	sum := linear.Single(p.column, p.sign)
	for _, c := range q.choices {
		copies := s.copiesFor(q, c)
		for _, row := range rows {
			s.addRowFor(c, row, copies)
		}
		switch {
		case c.isImpossible:
			m.AddRow(math.Inf(-1), c.on.Scaled(1), 0)
		case c.isIdle:
			sum.AddScaled(c.on, -p.lowerBound(m))
		default:
			sum.AddScaled(s.addShare(q, c, copies), 1)
		}
	}
	m.AddRow(0, sum, math.Inf(1))
	return true
}

// mayCopy wants a load that is zero only where all its columns are, and that no other product holds.
func (s *splitter) mayCopy(load linear.Form) bool {
	for k, column := range load.Index {
		if load.Coefs[k] < 0 || s.model.Lower[column] != 0 || !linear.Finite(s.model.Upper[column]) || s.uses[column] > 1 {
			return false
		}
	}
	return true
}

// rowsWithin takes out the rows on the load's columns and the choices alone, since each choice gets its own.
func (s *splitter) rowsWithin(q queue) (rows []linear.Row) {
	if len(q.choices) == 1 {
		return nil
	}
	isOutside := func(column int32) bool {
		return !slices.Contains(q.load.Index, column) && !slices.ContainsFunc(q.choices, func(c choice) bool { return c.column == column })
	}
	for _, column := range q.load.Index {
		holding, _ := s.inRows.Of(column)
		for _, r := range holding {
			if row := s.model.Rows[r]; len(row.Index) > 0 && !slices.ContainsFunc(row.Index, isOutside) {
				rows = append(rows, row.Sides()...)
				s.model.Rows[r] = linear.Row{LHS: math.Inf(-1), RHS: math.Inf(1)}
			}
		}
	}
	return rows
}

// copiesFor has the column that stands for each of the load's under a choice, unless it allows no load.
func (s *splitter) copiesFor(q queue, c choice) map[int32]int32 {
	copies := map[int32]int32{}
	for _, column := range q.load.Index {
		if len(q.choices) == 1 {
			copies[column] = column
			continue
		}
		sum := s.copies[column]
		if !c.isIdle && !c.isImpossible {
			copies[column] = s.model.AddColumn(0, s.model.Upper[column], false)
			sum.Add(copies[column], 1)
		}
		s.copies[column] = sum
	}
	return copies
}

func inCopies(form linear.Form, copies map[int32]int32) (out linear.Form) {
	for k, column := range form.Index {
		if copied, ok := copies[column]; ok {
			out.Add(copied, form.Coefs[k])
		}
	}
	return out
}

// addRowFor adds a row with only a right side as it is under a choice, and void elsewhere.
func (s *splitter) addRowFor(c choice, row linear.Row, copies map[int32]int32) {
	form := inCopies(row.Form, copies)
	form.AddScaled(c.on, coefOf(row.Form, c.column)-row.RHS)
	if _, hi := s.model.Range(form); hi > 0 {
		s.model.AddRow(math.Inf(-1), form, 0)
	}
}

// addShare adds a choice's term and the limit on its load. It returns what the choice adds to the product's row.
func (s *splitter) addShare(q queue, c choice, copies map[int32]int32) linear.Form {
	load := inCopies(q.load, copies)
	s.addRowFor(c, linear.NewRow(math.Inf(-1), q.load, c.most), copies)
	share, term, _ := q.share(c, load, s.model)
	if term.Curve != nil {
		share.Add(s.restatement.addTerm(term), 1)
		s.restatement.Found = append(s.restatement.Found, Found{term.Curve.Expr, len(load.Index)})
	}
	return share
}

// finish puts the copies in the place of their columns.
func (s *splitter) finish() {
	if len(s.copies) == 0 {
		return
	}
	m, r := s.model, s.restatement
	r.rewriteForms(func(form linear.Form) linear.Form {
		out := linear.Form{Constant: form.Constant}
		for k, column := range form.Index {
			if sum, isCopied := s.copies[column]; isCopied {
				out.AddScaled(sum, form.Coefs[k])
			} else {
				out.Add(column, form.Coefs[k])
			}
		}
		return out
	})
	for column, sum := range s.copies {
		for _, copied := range sum.Index {
			m.Profit[copied] = m.Profit[column]
		}
		m.Remove(column)
	}
	r.Postsolve = append(r.Postsolve, reformulate.Fill(func(x []float64) {
		for column, sum := range s.copies {
			x[column] = sum.At(x)
		}
	}))
}
