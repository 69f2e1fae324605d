package project

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
)

// The primal search knows only terms, and a projected model has none for its choices. Where each choice takes its best open
// option, the sites are improved here instead, by Whitaker's fast interchange (INFOR 21, 1983).

// Plan implements [reformulate.Planner].
func (p *Projection) Plan(guide []float64) (x []float64) {
	isOther := func(c choice) bool { return c.limit > 1 || !c.isLinear }
	if len(p.Terms) > 0 || slices.ContainsFunc(p.choices, isOther) {
		return nil
	}
	e := newExchange(p, guide)
	if !e.round(guide) {
		return nil
	}
	for range e.sites {
		if !e.improve() {
			break
		}
	}
	p.Round(e.x)
	return e.x
}

// none stands for the site that a move without a partner leaves out.
const none = -1

// exchange is a point that opens and closes sites.
type exchange struct {
	*Projection
	x          []float64
	activities []float64 // by row
	changes    []float64 // likewise, of a move that is being tried
	sites      []int32   // the controls
	gains      []float64 // by column: of opening it, or of keeping it open
	served     [][]standing
	regained   []float64 // by column: what opening it makes up for the closing of one site
}

// standing is a choice with the sizes of its best two open options.
type standing struct {
	*choice
	best, second float64
}

func newExchange(p *Projection, guide []float64) *exchange {
	n := p.Columns()
	e := &exchange{
		Projection: p, x: slices.Clone(guide), activities: make([]float64, len(p.Rows)), changes: make([]float64, len(p.Rows)),
		gains: make([]float64, n), served: make([][]standing, n), regained: make([]float64, n),
	}
	for column, lock := range p.Locks() {
		if lock != 0 && p.IsBinary(int32(column)) {
			e.sites = append(e.sites, int32(column))
			e.x[column] = 0
		} else if !p.Continuous[column] {
			e.x[column] = math.Round(guide[column])
		}
	}
	for r, row := range p.Rows {
		e.activities[r] = row.At(e.x)
	}
	return e
}

// round opens the sites in the guide's order: those that it wants, and those that mend a row. It reports whether all rows hold.
func (e *exchange) round(guide []float64) (isFeasible bool) {
	slices.SortStableFunc(e.sites, func(a, b int32) int { return cmp.Compare(guide[b], guide[a]) })
	for _, site := range e.sites {
		if worsening := e.worsening(site, none); worsening < 0 || worsening == 0 && guide[site] >= 0.5 {
			e.move(site, none)
		}
	}
	return e.Satisfies(e.x, tolerance.Tight)
}

// eachEntry visits the rows' entries of the site that opens, and those of the one that closes with the other sign.
func (e *exchange) eachEntry(opened, closed int32, visit func(r int32, change float64)) {
	for k, site := range [2]int32{opened, closed} {
		if site == none {
			continue
		}
		rows, coefs := e.InRows().Of(site)
		for i, r := range rows {
			visit(r, float64(1-2*k)*coefs[i])
		}
	}
}

// worsening is +Inf if a move takes some row further from its sides, and else not positive.
func (e *exchange) worsening(opened, closed int32) (total float64) {
	e.eachEntry(opened, closed, func(r int32, change float64) { e.changes[r] += change })
	e.eachEntry(opened, closed, func(r int32, _ float64) {
		row := &e.Rows[r]
		excess := func(activity float64) float64 {
			if row.Allows(activity, tolerance.Tight) {
				return 0
			}
			return max(row.LHS-activity, activity-row.RHS)
		}
		if rise := excess(e.activities[r]+e.changes[r]) - excess(e.activities[r]); rise > 0 {
			total = math.Inf(1)
		} else {
			total += rise
		}
		e.changes[r] = 0
	})
	return total
}

func (e *exchange) move(opened, closed int32) {
	e.eachEntry(opened, closed, func(r int32, change float64) { e.activities[r] += change })
	if opened != none {
		e.x[opened] = 1
	}
	if closed != none {
		e.x[closed] = 0
	}
}

// improve makes the best opening, closing or exchange that keeps the rows, if one gains.
func (e *exchange) improve() (hasMoved bool) {
	e.measure()
	most, opened, closed := tolerance.Slack(tolerance.Gap, e.Objective(e.x)), int32(none), int32(none)
	try := func(gain float64, in, out int32) {
		if gain > most && e.worsening(in, out) <= 0 {
			most = gain
			opened = in
			closed = out
		}
	}
	for _, site := range e.sites {
		if e.x[site] == 0 {
			try(e.gains[site], site, none)
			continue
		}
		try(-e.gains[site], none, site)
		e.measureWithout(site)
		for _, other := range e.sites {
			if e.x[other] == 0 {
				try(e.gains[other]+e.regained[other]-e.gains[site], other, site)
			}
		}
	}
	e.move(opened, closed)
	return opened != none || closed != none
}

func (e *exchange) measure() {
	copy(e.gains, e.Profit)
	for column := range e.served {
		e.served[column] = e.served[column][:0]
	}
	isOpen := func(o option) bool { return o.openness(e.x) > 0.5 }
	for i := range e.choices {
		s := standing{choice: &e.choices[i]}
		first := slices.IndexFunc(s.options, isOpen)
		if first < 0 {
			first = len(s.options)
		} else {
			s.best = s.options[first].size
			if second := slices.IndexFunc(s.options[first+1:], isOpen); second >= 0 {
				s.second = s.options[first+1+second].size
			}
			if site := s.options[first].control; site >= 0 {
				e.gains[site] += s.best - s.second
				e.served[site] = append(e.served[site], s)
			}
		}
		for _, o := range s.options[:first] {
			e.gains[o.control] += o.size - s.best
		}
	}
}

func (e *exchange) measureWithout(site int32) {
	clear(e.regained)
	for _, s := range e.served[site] {
		for _, o := range s.options {
			if o.size <= s.second {
				break
			}
			if o.control >= 0 {
				e.regained[o.control] += min(o.size, s.best) - s.second
			}
		}
	}
}
