package tables

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// link is whatever ties columns together: a row, a conditional row, or the form of a term, in that order.
type link struct {
	rule
	columns []int32 // with the guard
	term    *model.Term
}

func linksOf(m *model.Draft) (links []link) {
	for _, row := range m.Rows {
		links = append(links, link{rule: rule{Row: row, guard: -1}, columns: row.Index})
	}
	for _, c := range m.Conditionals {
		guarded := rule{Row: c.Row, guard: c.Unless.Index[0], at: -c.Unless.Constant / c.Unless.Coefs[0]}
		columns := c.Row.Index
		if !slices.Contains(columns, guarded.guard) {
			columns = append(slices.Clip(columns), guarded.guard)
		}
		links = append(links, link{rule: guarded, columns: columns})
	}
	for i, t := range m.Terms {
		links = append(links, link{rule: rule{Row: linear.Row{Form: t.Form}, guard: -1}, columns: t.Form.Index, term: &m.Terms[i]})
	}
	return links
}

// cluster is a set of columns that grows from a seed, a link at a time.
type cluster struct {
	links    []link
	inLinks  *linear.Matrix
	columns  []int32
	touched  []int32 // the links that hold one of them
	outside  []int   // by link: how many of its columns are not in the cluster, if it is touched
	isMember []bool
	isMet    []bool // by link
	work     int
}

func newCluster(m *model.Draft) *cluster {
	links := linksOf(m)
	ones := make([]float64, m.Columns())
	return &cluster{
		links:   links,
		inLinks: linear.Transpose(m.Columns(), len(links), func(l int) linear.Form { return linear.Form{Index: links[l].columns, Coefs: ones} }),
		outside: make([]int, len(links)), isMember: make([]bool, m.Columns()), isMet: make([]bool, len(links)),
	}
}

func (c *cluster) restart(seed int32) {
	for _, column := range c.columns {
		c.isMember[column] = false
	}
	for _, l := range c.touched {
		c.isMet[l] = false
	}
	c.columns, c.touched = c.columns[:0], c.touched[:0]
	c.add(seed)
}

func (c *cluster) add(column int32) {
	c.isMember[column] = true
	c.columns = append(c.columns, column)
	links, _ := c.inLinks.Of(column)
	c.work += len(links)
	for _, l := range links {
		if !c.isMet[l] {
			c.isMet[l] = true
			c.outside[l] = len(c.links[l].columns)
			c.touched = append(c.touched, l)
		}
		c.outside[l]--
	}
}

// isOpen reports a touched link that leads out of the cluster.
func (c *cluster) isOpen(l int32) bool { return c.outside[l] > 0 || c.links[l].term != nil }

// cheapest is the open row that at most that many columns would close, and at the least finite cost; or -1. A column costs 1 or more.
func (c *cluster) cheapest(most int, cost func(column int32) float64) int32 {
	best, least := int32(-1), math.Inf(1)
	c.work += len(c.touched)
	for _, l := range c.touched {
		if !c.isOpen(l) || c.links[l].term != nil || c.outside[l] > most || float64(c.outside[l]) >= least {
			continue
		}
		total := 0.0
		c.work += len(c.links[l].columns)
		for _, column := range c.links[l].columns {
			if !c.isMember[column] {
				total += cost(column)
			}
		}
		if total < least {
			best, least = l, total
		}
	}
	return best
}

// close takes in all the columns of a link.
func (c *cluster) close(l int32) {
	for _, column := range c.links[l].columns {
		if !c.isMember[column] {
			c.add(column)
		}
	}
}

// split gives the entries of a link on the cluster's columns, and the others.
func (c *cluster) split(l int32) (inner, outer linear.Form) {
	form := c.links[l].Form
	c.work += len(form.Index)
	for k, column := range form.Index {
		if c.isMember[column] {
			inner.Add(column, form.Coefs[k])
		} else {
			outer.Add(column, form.Coefs[k])
		}
	}
	return inner, outer
}

// removeLast undoes the last add, before which that many links were touched.
func (c *cluster) removeLast(touched int) {
	column := c.columns[len(c.columns)-1]
	c.columns = c.columns[:len(c.columns)-1]
	c.isMember[column] = false
	links, _ := c.inLinks.Of(column)
	for _, l := range links {
		c.outside[l]++
	}
	for _, l := range c.touched[touched:] {
		c.isMet[l] = false
	}
	c.touched = c.touched[:touched]
}

// outsideGuard is a column that switches a touched link and is not in the cluster, or -1.
func (c *cluster) outsideGuard() int32 {
	for _, l := range c.touched {
		if guard := c.links[l].guard; guard >= 0 && !c.isMember[guard] {
			return guard
		}
	}
	return -1
}
