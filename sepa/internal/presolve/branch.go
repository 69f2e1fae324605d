package presolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Split is a branching: the column is at most At in one child, and at least At in the other.
type Split struct {
	Column int32
	At     float64
}

// SplitAgainst chooses how to branch away from an integer point that violates these
// terms' constraints: on the most violated term that can be split, or else on any integer
// column. ok is false if all are fixed.
func SplitAgainst(m *working.Model, x []float64, terms []int, mayUseAuxiliary bool) (split Split, ok bool) {
	excess := map[int]float64{}
	for _, i := range terms {
		t := m.Terms[i]
		excess[i] = x[t.W] - t.Curve.Value(t.Form.At(x))
		if t.Equal {
			excess[i] = math.Abs(excess[i])
		}
	}
	for _, i := range slices.SortedStableFunc(slices.Values(terms), func(a, b int) int { return cmp.Compare(excess[b], excess[a]) }) {
		if split, ok := splitTerm(m, x, m.Terms[i], mayUseAuxiliary); ok && (excess[i] > 0 || !m.Continuous[split.Column]) {
			return split, true
		}
	}
	for column := range m.GivenColumns() {
		if at, can := splitPoint(m, column, x[column]); can && !m.Continuous[column] {
			return Split{column, at}, true
		}
	}
	return Split{}, false
}

// splitTerm prefers the argument's own column, then an integer one, and then the widest continuous one.
func splitTerm(m *working.Model, x []float64, t model.Term, mayUseAuxiliary bool) (split Split, ok bool) {
	var candidates [3][]int32
	var visit func(columns []int32)
	visit = func(columns []int32) {
		for _, column := range columns {
			switch t := m.TermOf(column); {
			case !m.Continuous[column]:
				candidates[1] = append(candidates[1], column)
			case m.IsGiven(column):
				candidates[2] = append(candidates[2], column)
			case t >= 0:
				visit(m.Terms[t].Form.Index)
			default:
				if mayUseAuxiliary {
					candidates[0] = append(candidates[0], column)
				}
				definition := m.ArgumentRow(column)
				visit(definition.Others(slices.Index(definition.Index, column)).Index)
			}
		}
	}
	visit(t.Form.Index)
	if i := m.TermOf(t.W); len(t.Form.Index) > 0 && m.IsGiven(t.Form.Index[0]) {
		visit(m.Implied[i].Form.Index)
	}
	for _, columns := range candidates {
		widest := 0.0
		for _, column := range columns {
			width := m.Node.Upper[column] - m.Node.Lower[column]
			if at, can := splitPoint(m, column, x[column]); can && (!ok || m.Continuous[column] && width > widest) {
				split = Split{column, at}
				ok = true
				widest = width
			}
		}
		if ok {
			return split, true
		}
	}
	return Split{}, false
}

// splitPoint keeps away from the bounds of a wide range, so that both children are much smaller.
func splitPoint(m *working.Model, column int32, value float64) (at float64, ok bool) {
	const far, inset = 1e15, 0.1
	lower, upper := m.Node.Lower[column], m.Node.Upper[column]
	at = max(-far, min(far, value))
	switch width := upper - lower; {
	case linear.Finite(width):
		at = max(lower+inset*width, min(upper-inset*width, at))
	case linear.Finite(lower):
		at = max(at, lower+max(1, math.Abs(lower)))
	case linear.Finite(upper):
		at = min(at, upper-max(1, math.Abs(upper)))
	}
	if !m.Continuous[column] {
		at = min(math.Round(at)+0.5, upper-0.5)
		return at, lower < at && math.Abs(at) < far
	}
	return at, upper-lower > tolerance.Slack(tolerance.Indistinct, at) && math.Abs(at) <= far
}

// Splitter chooses among the arguments of the objective's terms that are not concave.
type Splitter struct {
	m       *working.Model
	terms   []model.Term
	weights []float64
}

// NewSplitter finds the candidates.
func NewSplitter(m *working.Model) *Splitter {
	s := &Splitter{m: m}
	var normalised *normal.Form
	for _, t := range m.Terms {
		if t.Curve.IsConcave() || len(t.Form.Index) != 1 || !m.Continuous[t.Form.Index[0]] {
			continue
		}
		if normalised == nil {
			normalised = normal.Unmerged(m)
		}
		if weight := normalised.Profit[t.W]; weight > 0 {
			s.terms = append(s.terms, t)
			s.weights = append(s.weights, weight)
		}
	}
	return s
}

// HasCandidates is false if [Splitter.Split] will never choose.
func (s *Splitter) HasCandidates() bool { return len(s.terms) > 0 }

// Split takes an LP's point and its distance from the incumbent. ok is false unless one term makes up a good share of that.
func (s *Splitter) Split(x []float64, gap float64) (split Split, ok bool) {
	const share = 0.3
	largest := share * gap
	for i, t := range s.terms {
		column := t.Form.Index[0]
		excess := s.weights[i] * (x[t.W] - t.Curve.Value(t.Form.At(x)))
		if at, can := splitPoint(s.m, column, x[column]); can && excess > largest && s.followsEnvelope(t, x) {
			split = Split{column, at}
			ok = true
			largest = excess
		}
	}
	return split, ok
}

// followsEnvelope reports that most of a term's excess at x is its envelope's over the node. Otherwise
// the LP lacks the cuts that a split would sharpen, and splitting would never end.
func (s *Splitter) followsEnvelope(t model.Term, x []float64) bool {
	envelope := t.Curve.Envelope(t.Form.Range(s.m.Node.Lower, s.m.Node.Upper))
	if envelope == nil {
		return false
	}
	z := t.Form.At(x)
	return x[t.W]-envelope.Value(z) <= (x[t.W]-t.Curve.Value(z))/2
}
