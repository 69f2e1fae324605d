// Package tree is branch-and-bound without an LP, for terms that share their variables. It keeps the open nodes, and
// hands them out in batches. Package dfs searches below each one, on the relaxation of package lifted or of package perspective.
package tree

import (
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
)

// Kind is the tree as a method.
var Kind = schedule.Kind{
	Name: "concavetree", Label: "tree", Description: "branch-and-bound without an LP for terms that share their variables",
	Parameters: []schedule.Parameter{
		{Name: paramLifted, Default: true, Description: "bound the tree's nodes with lifted cuts in place of tangents?"},
		{Name: paramNewton, Default: true, Description: "take Newton steps in the tree where few variables lie inside their bounds?"},
		{Name: paramAmounts, Default: true, Description: "keep each variable's switch and own terms exact in the tree's bound, for continuous amounts and definite quadratics?"},
		{Name: paramCount, Default: true, Description: "try to split the tree's root by the number of binaries that are on?"},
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
	if form.Unread != "" || len(form.Polynomials) > 0 {
		suitability *= unreadShare
	}
	return suitability
}

// IsStronger holds where the perspective bound suits the model. An LP has no such bound for terms that couple amounts.
func (t *tree) IsStronger() bool {
	return t.perspective != nil && t.perspective.BeatsLP() && !t.isCautious && t.Suitability() >= schedule.WellSuited
}

type settings struct {
	perspective.Settings
	splitsCount bool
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
	}
}

func (s settings) forLifted() lifted.Settings {
	return lifted.Settings{IsLifted: s.IsLifted, Feastol: s.Feastol}
}

func start(form *normal.Form, tools schedule.Tools) (schedule.Method, error) {
	t, err := newTree(form, settingsOf(tools), tools)
	if err != nil {
		return nil, err
	}
	return t, nil
}
