package dfs

import (
	"math"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Domains says what kind of values each variable of a relaxation takes.
type Domains struct {
	IsInteger []bool
	// SwitchOf has the binary variable that holds a variable at zero while it is zero itself, or -1. A node's bounds on such a
	// variable apply only while its switch is on. The variables beyond the end of SwitchOf have none.
	SwitchOf []int32
}

func (d *Domains) switchOf(i int32) int32 {
	if int(i) < len(d.SwitchOf) {
		return d.SwitchOf[i]
	}
	return -1
}

// Range covers the values that a box allows a variable, with its switch on or off.
func (d *Domains) Range(i int32, lower, upper []float64) (lo, hi float64) {
	switch s := d.switchOf(i); {
	case s < 0 || lower[s] > 0:
		return lower[i], upper[i]
	case upper[s] == 0:
		return 0, 0
	}
	return min(lower[i], 0), max(upper[i], 0)
}

// LongestMove is the longest move of a variable that is no longer than the distance.
func (d *Domains) LongestMove(i int32, distance float64) float64 {
	if d.IsInteger[i] {
		return math.Floor(distance)
	}
	return distance
}

// Propagator narrows a node by the least and the greatest activity of each row. Unlike the one in package
// presolve it allocates nothing and takes no care over cancellation, since it runs at every node.
type Propagator struct {
	Domains
	// NarrowsContinuous is off where a relaxation would take the solver's tolerance in such a bound for room.
	NarrowsContinuous bool
	Feastol           float64
	Work              int
}

// Rows goes over them until no integer variable changes, or a few times. It returns false if they cannot hold in the node.
func (p *Propagator) Rows(n *Node, rows []linear.Row) (isOpen bool) {
	const passes = 8
	for pass, hasChanged := 0, true; pass < passes && hasChanged; pass++ {
		hasChanged = false
		for r := range rows {
			isOpen, hasNarrowed := p.Row(n, &rows[r])
			if !isOpen {
				return false
			}
			hasChanged = hasChanged || hasNarrowed
		}
	}
	return true
}

// Row also reports whether it has narrowed an integer variable. Its form may have a constant.
func (p *Propagator) Row(n *Node, row *linear.Row) (isOpen, hasNarrowed bool) {
	p.Work += 1 + len(row.Index)/2
	least, most, widest := p.activityOf(n, row)
	above := row.RHS + tolerance.Slack(p.Feastol, row.RHS) - least // how far the activity may rise from its least
	below := most - row.LHS + tolerance.Slack(p.Feastol, row.LHS)
	if above < 0 || below < 0 {
		return false, false
	}
	if widest <= above && widest <= below {
		return true, false
	}
	for k, i := range row.Index {
		up, down := above, below
		if row.Coefs[k] < 0 {
			up, down = down, up
		}
		if p.narrow(n, i, math.Abs(row.Coefs[k]), up, down) {
			hasNarrowed = true
		}
		if n.Lower[i] > n.Upper[i] {
			return false, hasNarrowed
		}
	}
	return true, hasNarrowed
}

// activityOf also returns the most that one variable can change the activity.
func (p *Propagator) activityOf(n *Node, row *linear.Row) (least, most, widest float64) {
	least, most = row.Constant, row.Constant
	for k, i := range row.Index {
		lo, hi := n.Lower[i], n.Upper[i]
		if p.SwitchOf != nil {
			lo, hi = p.Range(i, n.Lower, n.Upper)
		}
		lo, hi = row.Coefs[k]*lo, row.Coefs[k]*hi
		if lo > hi {
			lo, hi = hi, lo
		}
		least += lo
		most += hi
		if hi-lo > widest {
			widest = hi - lo
		}
	}
	return least, most, widest
}

// narrow keeps a variable within up / size of its least value and down / size of its greatest. It turns off an undecided
// switch whose variable cannot do that when it is on. It reports a change to an integer variable.
func (p *Propagator) narrow(n *Node, i int32, size, up, down float64) bool {
	lo, hi := n.Lower[i], n.Upper[i]
	if s := p.switchOf(i); s >= 0 && n.Lower[s] == 0 {
		mustBeOff := n.Upper[s] > 0 && (size*lo > up || -size*hi > down)
		if mustBeOff {
			n.Upper[s] = 0
		}
		return mustBeOff
	}
	if !p.IsInteger[i] && !p.NarrowsContinuous {
		return false
	}
	span := size * (hi - lo)
	if span > up {
		n.Upper[i] = min(hi, lo+p.LongestMove(i, up/size))
	}
	if span > down {
		n.Lower[i] = max(lo, hi-p.LongestMove(i, down/size))
	}
	return p.IsInteger[i] && (span > up || span > down)
}
