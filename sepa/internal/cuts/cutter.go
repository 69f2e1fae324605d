// Package cuts separates a point from a model's terms, and makes the cuts safe for an LP.
package cuts

import (
	"math"
	"slices"
	"time"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/varbound"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// Families counts the families of package lifting that a round chooses among.
const Families = int(lifting.Tangent) + 1

// Greedy is the family of the convex terms' cuts.
const Greedy = lifting.Family(schedule.Greedy)

// NameOf also knows the [Greedy] family.
func NameOf(family lifting.Family) string {
	if family == Greedy {
		return "greedy"
	}
	return family.String()
}

// Cut is Form >= 0, over the columns that the solver holds.
type Cut struct {
	linear.Form
	Family  lifting.Family // that gave most of it
	Summed  bool           // it covers several terms
	Local   bool           // it holds at the current node and below
	Lasting bool           // it stays in the LP
	Opaque  bool           // the solver's separators should not build on it
}

// Settings steer a cutter.
type Settings struct {
	Rule                              lifting.Rule
	Enabled                           [Families]bool
	Summed, Adaptive, Shrink, Rounded bool
	Switches, Greedy, Envelopes       bool
	LiftedTangents                    bool
	Threads                           int
	Feastol                           float64
}

// term is one of the model's implied terms, ready for lifting. F is concave, finite and no less than its curve.
type term struct {
	lifting.Term
	w               int32
	unit            float64      // the size of a change that matters
	convex          lifting.Func // the curve itself, if it is convex
	liftsTangents   bool         // over binaries the paper's cuts do as well
	indicator       *varbound.SharedSwitch
	restsAt, atRest float64 // its argument and value when the indicator is off
}

// Cutter keeps what the rounds on one model share.
type Cutter struct {
	Settings
	finisher
	// Spent is the time in each family, which the caller may reset.
	Spent [Families]time.Duration

	stopped          func() bool
	terms            []term
	sets             []int32 // of binary columns that exclude each other
	history, leaning []float64
	free             int // unfixed columns at the last shrinking

	reach map[[2]int]float64 // of the farthest tangent, by term and direction

	groups      []group
	nextSplit   int64
	jobs        []job
	firstJob    []int // of each group, and one past the last
	workers     []worker
	point       lifting.Point
	opened      lifting.Point // as seen from inside the switches
	hasSwitches bool
	rounds      int
	rests       [Families]int // for how many rounds each family is skipped between two tries
}

// New prepares the model's implied terms. Any goroutine may call stopped.
func New(m *working.Model, settings Settings, stopped func() bool) *Cutter {
	c := &Cutter{Settings: settings, finisher: finisher{m: m, feastol: settings.Feastol}, stopped: stopped, terms: make([]term, len(m.Implied)), free: m.Columns()}
	c.reach = map[[2]int]float64{}
	for i, t := range m.Implied {
		c.terms[i] = c.prepare(t)
	}
	if settings.Switches {
		c.findSwitches()
	}
	c.regroup(c.initialGroups())
	return c
}

// prepare leaves F nil if no concave function lies above the term.
func (c *Cutter) prepare(t model.Term) term {
	form := c.m.Unfixed(t.Form)
	out := term{Term: lifting.NewTerm(nil, form.Constant, form.Index, form.Coefs), w: t.W, unit: c.unitOf(t.W)}
	out.liftsTangents = c.LiftedTangents && slices.ContainsFunc(form.Index, func(column int32) bool { return c.m.Upper[column]-c.m.Lower[column] > 1 })
	lo, hi := c.m.Range(form)
	out.convex = convexOver(t, lo, hi)
	if out.convex != nil && c.sets == nil {
		c.sets = exclusiveSets(c.m)
	}
	if envelope := t.Curve.Envelope(lo, hi); envelope != nil && len(out.Index) > 0 {
		out.F = envelope.Overestimate(lo, hi, math.Abs(out.Coef[len(out.Coef)-1]), c.m.SmallestStep(form) > 0)
	} else if envelope != nil {
		out.F = t.Curve
	}
	return out
}

func (c *finisher) unitOf(w int32) float64 {
	if spread := c.m.Upper[w] - c.m.Lower[w]; spread > 0 {
		return max(min(1, spread), tolerance.Gap)
	}
	return 1
}

// shrink folds the fixed columns into the offsets, once a tenth more are fixed.
func (c *Cutter) shrink() {
	free := 0
	for column := range c.m.GivenColumns() {
		if !c.m.IsFixed(column) && !c.m.Continuous[column] {
			free++
		}
	}
	if !c.Shrink || 10*free >= 9*c.free {
		return
	}
	c.free = free
	for i := range c.terms {
		t := &c.terms[i]
		form := c.m.Unfixed(linear.Form{Index: t.Index, Coefs: t.Coef, Constant: t.Offset})
		t.Index = form.Index
		t.Coef = form.Coefs
		t.Offset = form.Constant
	}
}

// minViolation is the least violation, in a term's unit, for which separation adds a cut.
const minViolation = tolerance.Violated

// Progress is where the search stands.
type Progress struct {
	Nodes  int64
	IsRoot bool
	Gap    float64 // between the node's bound and the incumbent
}

// Separate returns the cuts of one round that are worth an LP.
func (c *Cutter) Separate(x []float64, progress Progress) []Cut {
	if c.hasStalled(progress.Nodes) {
		c.regroup(c.splitAll(c.groups))
	}
	c.cutAll(round{x: x, enabled: c.Enabled, threshold: minViolation, adaptive: c.Adaptive, leaning: 0.3})
	if c.isTailingOff(x, progress) {
		return nil
	}
	found := slices.Concat(c.collect(x, minViolation), c.writtenTangents(x), c.lowerSides(x), c.localEnvelopes(x), c.switchedRanges(x))
	if c.rounds == 1 {
		found = append(found, c.firstPerspectives()...)
	}
	if c.Rounded {
		found = append(found, c.roundedTangents(x)...)
	}
	return found
}

// collect returns each group's cut, if x violates it by more than the threshold.
func (c *Cutter) collect(x []float64, threshold float64) (found []Cut) {
	for g := range c.groups {
		cut := c.sum(g)
		if -cut.At(x) <= threshold {
			continue
		}
		cut.Opaque = c.wouldClog(cut, c.groups[g])
		found = append(found, c.finish(cut, x)...)
	}
	return found
}

// wouldClog reports a cut on which the solver's MIR separator would spend more than the rest of the solve takes.
// Short cuts are worth its time, since it derives flow covers from them.
func (c *Cutter) wouldClog(cut Cut, members group) bool {
	const short = 3
	isSwitched := c.terms[members[0].term].indicator != nil
	return len(c.groups) < len(c.terms) || cut.Family == Greedy || isSwitched || c.Summed && len(cut.Index) > short
}

// isTailingOff reports whether the summed cuts together are violated by so small a
// share of the node's gap that branching does more.
func (c *Cutter) isTailingOff(x []float64, progress Progress) bool {
	if len(c.groups) == len(c.terms) || !linear.Finite(progress.Gap) {
		return false
	}
	total := 0.0
	for g, members := range c.groups {
		if members[0].profit == 0 {
			return false
		}
		total += max(0, -c.sum(g).At(x)) * members[0].profit / members[0].weight
	}
	if progress.IsRoot {
		return total < progress.Gap/10 // root cuts serve the whole tree
	}
	return total < progress.Gap // they cannot close the node
}

// writtenTangents cuts on the terms whose argument may lie below that of their stand-in, which the stand-in's cuts do not see.
func (c *Cutter) writtenTangents(x []float64) (found []Cut) {
	for i, t := range c.m.Terms {
		if c.m.IsExpandedExactly(i) || !t.Curve.IsConcave() {
			continue
		}
		z, standIn := t.Form.At(x), c.m.Implied[i]
		value := t.Curve.Value(z)
		isViolated := x[t.W]-value > minViolation*c.terms[i].unit
		isBehind := standIn.Curve.Value(standIn.Form.At(x))-value > minViolation*c.terms[i].unit
		if isViolated && isBehind {
			found = append(found, c.against(side{t, 1}, x)...)
		}
	}
	return found
}

// lowerSides cuts the terms that are equations where the point lies below them.
func (c *Cutter) lowerSides(x []float64) (found []Cut) {
	for i, t := range c.m.Terms {
		if t.Equal && t.Curve.Value(t.Form.At(x))-x[t.W] > minViolation*c.terms[i].unit {
			found = append(found, c.against(violatedSide(t, x), x)...)
		}
	}
	return found
}

// roundedTangents is the outer approximation of the paper's section 6.3.
func (c *Cutter) roundedTangents(x []float64) (found []Cut) {
	rounded := slices.Clone(x)
	for column, continuous := range c.m.Continuous {
		if !continuous {
			rounded[column] = math.Round(x[column])
		}
	}
	for _, t := range c.m.Implied {
		if t.Curve.IsConcave() {
			found = append(found, c.tangent(side{t, 1}, t.Curve, t.Form.At(rounded), x, false)...)
		}
	}
	return found
}
