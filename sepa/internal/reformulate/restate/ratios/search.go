package ratios

import (
	"cmp"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// searcher rounds a point, and flips one or two of the ratios' binaries while that pays.
type searcher struct {
	model            *model.Draft
	ratios           []ratio
	inAbove, inBelow *linear.Matrix
	binaries         []int32
	weights          []float64 // of the ratios in the objective, as far as one row shows them
	isPlain          []bool    // by row: it has only integer columns
	followers        []int32   // the continuous columns that follow from the rest
	lower, upper     []float64 // of those

	x, activities, above, below []float64
	calls                       int
	best                        float64
}

func newSearcher(m *model.Draft, ratios []ratio) *searcher {
	s := &searcher{model: m, ratios: ratios, best: math.Inf(-1)}
	s.inAbove, s.inBelow = entriesOf(m.Columns(), ratios)
	isValue := map[int32]bool{}
	for _, r := range ratios {
		isValue[r.Column] = true
		s.weights = append(s.weights, s.weightOf(r.Column))
	}
	for column := range int32(m.Columns()) {
		if s.inAbove.Count(column)+s.inBelow.Count(column) > 0 {
			s.binaries = append(s.binaries, column)
		}
		if m.Continuous[column] && !isValue[column] && m.TermOf(column) < 0 && m.InTerms().Count(column) == 0 {
			s.followers = append(s.followers, column)
			s.lower = append(s.lower, m.Lower[column])
			s.upper = append(s.upper, m.Upper[column])
		}
	}
	for _, row := range m.Rows {
		s.isPlain = append(s.isPlain, !slices.ContainsFunc(row.Index, func(column int32) bool { return m.Continuous[column] }))
	}
	return s
}

// weightOf is the profit of a continuous column that the value's row holds back, for each unit of the value.
func (s *searcher) weightOf(value int32) (weight float64) {
	m := s.model
	rows, coefs := m.InRows().Of(value)
	for i, r := range rows {
		for k, column := range m.Rows[r].Index {
			if m.Continuous[column] {
				weight = max(weight, -m.Profit[column]*coefs[i]/m.Rows[r].Coefs[k])
			}
		}
	}
	return weight
}

// round searches in its first calls, and ever more rarely after that.
func (s *searcher) round(x []float64) float64 {
	const eagerCalls = 16
	s.calls++
	levels := slices.Clone(x)
	s.start(x)
	s.mend(levels)
	value := s.complete()
	if s.calls > eagerCalls && s.calls%int(math.Sqrt(float64(s.calls))) != 0 && !(value > s.best) {
		return value
	}
	rounded := slices.Clone(x)
	for s.improve() {
	}
	if improved := s.complete(); improved >= value {
		value = improved
	} else {
		copy(x, rounded)
	}
	s.best = max(s.best, value)
	return value
}

func (s *searcher) start(x []float64) {
	m := s.model
	s.x = x
	for column, isContinuous := range m.Continuous {
		if !isContinuous {
			x[column] = math.Round(x[column])
		}
	}
	s.activities, s.above, s.below = s.activities[:0], s.above[:0], s.below[:0]
	for _, row := range m.Rows {
		s.activities = append(s.activities, row.At(x))
	}
	for _, r := range s.ratios {
		s.above = append(s.above, r.Numerator.At(x))
		s.below = append(s.below, r.Denominator.At(x))
	}
}

// mend flips the binaries that lower the violation of the rows, first those that were rounded furthest.
func (s *searcher) mend(levels []float64) {
	distance := func(column int32) float64 { return math.Abs(levels[column] - s.x[column]) }
	order := slices.SortedStableFunc(slices.Values(s.binaries), func(a, b int32) int { return cmp.Compare(distance(b), distance(a)) })
	for _, column := range order {
		if before := s.violation(column); before > 0 {
			s.flip(column)
			if s.violation(column) >= before {
				s.flip(column)
			}
		}
	}
}

// violation is that of the plain rows that hold the column.
func (s *searcher) violation(column int32) (total float64) {
	rows, _ := s.model.InRows().Of(column)
	for _, r := range rows {
		if row, activity := &s.model.Rows[r], s.activities[r]; s.isPlain[r] && !row.Allows(activity, tolerance.Gap) {
			total += max(row.LHS-activity, activity-row.RHS)
		}
	}
	return total
}

func (s *searcher) flip(column int32) {
	change := 1 - 2*s.x[column]
	s.x[column] += change
	update := func(sums []float64, in *linear.Matrix) {
		owners, coefs := in.Of(column)
		for k, owner := range owners {
			sums[owner] += change * coefs[k]
		}
	}
	update(s.activities, s.model.InRows())
	update(s.above, s.inAbove)
	update(s.below, s.inBelow)
}

// merit is the weighted sum of the ratios, plus the profit that the flips of these columns have brought.
func (s *searcher) merit(flipped ...int32) (merit float64) {
	for k, weight := range s.weights {
		merit += weight * s.above[k] / s.below[k]
	}
	for _, column := range flipped {
		merit += s.model.Profit[column] * (2*s.x[column] - 1)
	}
	return merit
}

// improve makes the best flip that keeps the rows, or else the best pair among the flips that promise most.
func (s *searcher) improve() (hasMoved bool) {
	const paired = 24 // of each direction
	type move struct {
		columns []int32
		merit   float64
	}
	now := s.merit()
	best := move{merit: now + tolerance.Slack(tolerance.Gap, now)}
	try := func(columns ...int32) move {
		for _, column := range columns {
			s.flip(column)
		}
		tried := move{columns, s.merit(columns...)}
		if tried.merit > best.merit && !slices.ContainsFunc(columns, func(column int32) bool { return s.violation(column) > 0 }) {
			best = tried
		}
		for _, column := range columns {
			s.flip(column)
		}
		return tried
	}
	var flips [2][]move // by the present value
	for _, column := range s.binaries {
		flips[int(s.x[column])] = append(flips[int(s.x[column])], try(column))
	}
	if best.columns == nil {
		for _, moves := range flips {
			slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(b.merit, a.merit) })
		}
		for _, up := range flips[0][:min(paired, len(flips[0]))] {
			for _, down := range flips[1][:min(paired, len(flips[1]))] {
				try(up.columns[0], down.columns[0])
			}
		}
	}
	for _, column := range best.columns {
		s.flip(column)
	}
	return best.columns != nil
}

// complete gives the continuous columns their values, and returns the objective.
func (s *searcher) complete() float64 {
	m := s.model
	for _, r := range s.ratios {
		s.x[r.Column] = r.at(s.x)
		if !linear.Finite(s.x[r.Column]) {
			return math.Inf(-1)
		}
	}
	if math.IsInf(m.Evaluate(s.x), -1) || !m.Settle(s.x, s.followers, s.lower, s.upper, tolerance.Gap) {
		return math.Inf(-1)
	}
	return m.Objective(s.x)
}
