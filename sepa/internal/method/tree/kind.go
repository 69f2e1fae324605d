// Package tree is branch-and-bound without an LP, for many concave terms on few integer variables.
//
// At a point, each term gives one valid cut. Their sum is a linear function above the objective, and
// its maximum over the box, with multipliers for the rows, bounds the node. Its gradient also moves
// the point. Every such bound is valid, so a point that has not converged only costs nodes.
package tree

import (
	"math"

	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/method"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/amounts"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

const (
	paramLifted  = "relaxing/concavetree/lifted"
	paramNewton  = "relaxing/concavetree/newton"
	paramAmounts = "relaxing/concavetree/amounts"
	paramCount   = "relaxing/concavetree/count"
)

// Kind is the tree as a method.
var Kind = method.Kind{
	Name: "concavetree", Label: "tree", Description: "branch-and-bound without an LP for terms that share their variables",
	Parameters: []method.Parameter{
		{Name: paramLifted, Default: true, Description: "bound the tree's nodes with lifted cuts in place of tangents?"},
		{Name: paramNewton, Default: true, Description: "take Newton steps in the tree where the variables are few?"},
		{Name: paramAmounts, Default: true, Description: "keep each variable's switch and own terms exact in the tree's bound, for continuous amounts and definite quadratics?"},
		{Name: paramCount, Default: true, Description: "try to split the tree's root by the number of binaries that are on?"},
	},
	IsEarly: true, IsPortable: true, WantsIncumbent: true,
	Window: 20, Least: 3e6,
	Start: start,
}

// Promise falls as the rows outweigh the terms, since an LP follows many rows better than multipliers do.
// It also falls if the terms do not share their variables, or the solver has a constraint that may turn the tree's points down.
func (t *tree) Promise() float64 {
	folded := t.given
	const enoughSharing, unreadShare = 4, 0.125
	inTerms, inRows := 1, 0
	for _, term := range folded.Terms {
		inTerms += len(term.Form.Index)
	}
	for _, row := range folded.Rows {
		for _, column := range row.Index {
			if folded.TermOf(column) < 0 {
				inRows++
			}
		}
	}
	if t.amounts != nil {
		inRows = t.amounts.RowEntries()
	}
	share := min(1, 1.2*float64(inTerms)/float64(inTerms+inRows))
	promise := share * share * share * min(1, folded.Sharing()/enoughSharing)
	if folded.Unread != "" || len(folded.Polynomials) > 0 {
		promise *= unreadShare
	}
	return promise
}

func settingsOf(tools method.Tools) settings {
	return settings{
		isLifted:    tools.Parameters.BoolParam(paramLifted),
		isNewton:    tools.Parameters.BoolParam(paramNewton),
		hasAmounts:  tools.Parameters.BoolParam(paramAmounts),
		splitsCount: tools.Parameters.BoolParam(paramCount),
		feastol:     tools.Feastol,
	}
}

// amountsOf is nil unless that kernel suits the model.
func (s settings) amountsOf(m *model.Model) *amounts.Problem {
	return amounts.New(m, s.feastol, s.isLifted)
}

func start(folded *model.Model, tools method.Tools) (method.Method, error) {
	t, err := newTree(folded, settingsOf(tools), tools)
	if err != nil {
		return nil, err
	}
	return t, nil
}

func newTree(folded *model.Model, settings settings, tools method.Tools) (*tree, error) {
	m, err := narrowed(folded, math.Inf(-1), settings.feastol)
	if err != nil {
		return nil, err
	}
	t := &tree{given: folded, model: m, settings: settings, tools: tools, value: math.Inf(-1), stuck: math.Inf(-1)}
	t.known = tools.Known.Carry(debugsol.Step{Kind: debugsol.Transformation, Name: "narrowing the tree's root"}, m)
	if settings.hasAmounts {
		t.amounts = settings.amountsOf(m)
	}
	if t.amounts != nil {
		return t, nil
	}
	return t, checkEnvelopes(m)
}
