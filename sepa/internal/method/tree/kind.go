// Package tree is branch-and-bound without an LP, for terms that share their variables. It keeps the open nodes, and
// hands them out in batches. Package dfs searches below each one, on the relaxation of package lifted or of package perspective.
package tree

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/lifted"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/perspective"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

const (
	paramLifted  = "relaxing/concavetree/lifted"
	paramNewton  = "relaxing/concavetree/newton"
	paramAmounts = "relaxing/concavetree/amounts"
	paramCount   = "relaxing/concavetree/count"
	paramLP      = "relaxing/concavetree/lp"
	paramPrices  = "relaxing/concavetree/prices"
)

// Kind is the tree as a method.
var Kind = schedule.Kind{
	Name: "concavetree", Label: "tree", Description: "branch-and-bound without an LP for terms that share their variables",
	Parameters: []schedule.Parameter{
		{Name: paramLifted, Default: true, Description: "bound the tree's nodes with lifted cuts in place of tangents?"},
		{Name: paramNewton, Default: true, Description: "take Newton steps in the tree where few variables lie inside their bounds?"},
		{Name: paramAmounts, Default: true, Description: "keep each variable's switch and own terms exact in the tree's bound, for continuous amounts and definite quadratics?"},
		{Name: paramCount, Default: true, Description: "try to split the tree's root by the number of binaries that are on?"},
		{Name: paramLP, Default: true, Description: "take the tree's multipliers from a small dense LP where terms get greedy cuts?"},
		{Name: paramPrices, Default: int(whereBetter), Most: float64(always), Description: "bound the tree's nodes by prices on each term's hull (0: never, 1: where a trial favours it, 2: always)"},
	},
	IsEarly: true, IsPortable: true, WantsIncumbent: true,
	Window: 20, Least: 3e6,
	Start: start,
}

func (t *tree) Suitability() float64 {
	if t.suitability == 0 {
		t.suitability = t.estimateSuitability()
	}
	return t.suitability
}

// estimateSuitability falls as the rows outweigh the terms, since an LP follows many rows better than multipliers do.
// It also falls if the terms do not share their variables, or the solver has a constraint that may turn the tree's points down.
func (t *tree) estimateSuitability() float64 {
	form := t.given
	const unreadShare = 0.125
	const leastSharing = 2 // of convex terms; with less they are the blocks of branch-and-price
	inTerms, inRows := 1, 0
	for _, term := range form.Terms {
		inTerms += len(term.Form.Index)
	}
	for _, row := range form.Rows {
		for _, column := range row.Index {
			if form.TermOf(column) < 0 {
				inRows++
			}
		}
	}
	if t.perspective != nil {
		inRows = t.perspective.RowEntries()
	}
	share := min(1, 1.2*float64(inTerms)/float64(inTerms+inRows))
	suitability := share * share * share * min(1, form.Sharing()/model.HighSharing)
	if t.fitsSmallLP() {
		suitability = min(1, form.Sharing()/leastSharing)
	}
	if form.Unread != "" || len(form.Polynomials) > 0 {
		suitability *= unreadShare
	}
	return suitability
}

// IsStronger holds where the perspective bound suits the model: an LP has no such bound for terms that couple amounts. It also holds
// where the tree has the cuts of the solver's LP, or better ones, at far less cost: greedy cuts on few rows, and the hulls of sparse terms.
func (t *tree) IsStronger() bool {
	if t.isCautious || t.Suitability() < schedule.WellSuited {
		return false
	}
	if t.perspective != nil {
		return t.perspective.BeatsLP()
	}
	const most = 0.5
	if t.trial.isOver {
		return t.hasKeptPrices
	}
	return t.fitsSmallLP() || t.outlook.SparseShare > most
}

// fitsSmallLP reports convex terms on integers, under rows that are few enough for a dense tableau.
func (t *tree) fitsSmallLP() bool {
	const mostRows = 50
	m := t.model
	isConvexOnIntegers := func(term model.Term) bool {
		isConvex, isConcave := term.Curve.Bends(m.Range(term.Form))
		hasAmount := slices.ContainsFunc(term.Form.Index, func(column int32) bool { return m.Continuous[column] && !m.IsFixed(column) })
		return isConvex && !isConcave && !hasAmount
	}
	isAllowed := t.perspective == nil && t.settings.mayPivot && t.settings.families.Has(schedule.Greedy)
	return isAllowed && len(t.given.Rows) <= mostRows && !slices.ContainsFunc(m.Terms, func(term model.Term) bool { return !isConvexOnIntegers(term) })
}

// usage says when a relaxation is used.
type usage int

const (
	never usage = iota
	whereBetter
	always
)

type settings struct {
	perspective.Settings
	splitsCount, mayPivot bool
	prices                usage
	families              schedule.Families
}

func settingsOf(tools schedule.Tools) settings {
	return settings{
		Settings: perspective.Settings{
			IsLifted:    tools.Parameters.BoolParam(paramLifted),
			ForItsBound: tools.Parameters.BoolParam(paramAmounts),
			ForItsSteps: tools.Parameters.BoolParam(paramNewton),
			Feastol:     tools.Feastol,
		},
		splitsCount: tools.Parameters.BoolParam(paramCount),
		mayPivot:    tools.Parameters.BoolParam(paramLP),
		prices:      usage(tools.Parameters.IntParam(paramPrices)),
		families:    tools.Families,
	}
}

func (s settings) forLifted() lifted.Settings {
	return lifted.Settings{IsLifted: s.IsLifted, MayPivot: s.mayPivot, Families: s.families, Feastol: s.Feastol}
}

func start(form *normal.Form, tools schedule.Tools) (schedule.Method, error) {
	t, err := newTree(form, settingsOf(tools), tools)
	if err != nil {
		return nil, err
	}
	return t, nil
}
