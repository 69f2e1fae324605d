package sepa

import (
	"errors"
	"strconv"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
)

const (
	paramDetect      = "constraints/concave/detect"
	paramRepair      = "constraints/concave/repair"
	paramCardinality = "constraints/concave/cardinality"
	paramDominance   = "constraints/concave/dominance"
	paramUnwrap      = "constraints/concave/unwrap"
	paramProject     = "constraints/concave/project"
	paramShrink      = "constraints/concave/shrink"

	paramRounded   = "separating/concave/roundedtangent"
	paramSummed    = "separating/concave/summed"
	paramSeeds     = "separating/concave/seeds"
	paramMoves     = "separating/concave/moves"
	paramAdaptive  = "separating/concave/adaptive"
	paramKnapsack  = "separating/concave/knapsack"
	paramTwoRow    = "separating/concave/tworow"
	paramSwitches  = "separating/concave/switches"
	paramGreedy    = "separating/concave/greedy"
	paramEnvelopes = "separating/concave/envelopes"
	paramTangents  = "separating/concave/liftedtangents"
	paramArguments = "branching/concave/arguments"
	paramThreads   = "separating/concave/threads"

	paramTable  = "relaxing/concavehull/table"
	paramList   = "relaxing/concavehull/list"
	paramBranch = "relaxing/concavehull/branch"
	paramLifted = "relaxing/concavetree/lifted"
	paramNewton = "relaxing/concavetree/newton"
	paramEffort = "relaxing/concavehull/effort"
)

const familyCount = cuts.Families

var familyParams = [familyCount]string{
	lifting.SinglePhase: "separating/concave/singlephase",
	lifting.TwoPhaseI:   "separating/concave/twophase1",
	lifting.TwoPhaseII:  "separating/concave/twophase2",
	lifting.Tangent:     "separating/concave/tangent",
}

func addParameters(s *scipgo.SCIP) error {
	var errs []error
	for family, name := range familyParams {
		errs = append(errs, s.AddBoolParam(name, "separate "+lifting.Family(family).String()+" cuts?", true))
	}
	return errors.Join(append(errs,
		s.AddBoolParam(paramDetect, "recognise concave terms in nonlinear constraints?", true),
		s.AddBoolParam(paramRepair, "turn every integer point into a solution by giving each term its true value?", true),
		s.AddBoolParam(paramCardinality, "add the cardinality row that a budget implies?", true),
		s.AddBoolParam(paramDominance, "fix binary variables that enough others dominate?", true),
		s.AddBoolParam(paramShrink, "drop variables from the terms as the search fixes them?", true),
		s.AddBoolParam(paramUnwrap, "solve for the sum inside a monotone objective, such as the logarithm of a product?", true),
		s.AddBoolParam(paramProject, "solve without the private variables under y <= x and sum y <= k?", true),
		s.AddBoolParam(paramRounded, "separate the tangent at the rounded LP point, as the paper's outer approximation does?", false),
		s.AddBoolParam(paramSummed, "sum the cuts of alike terms that share their variables?", true),
		s.AddIntParam(paramSeeds, "seeds to try per term and family (0: all, as in the paper)", 4, 0, 1<<20),
		s.AddIntParam(paramMoves, "variables to try on the other side of the paper's split", 8, 0, 1<<20),
		s.AddBoolParam(paramAdaptive, "try a family less often while it rarely gives the best cut?", true),
		s.AddBoolParam(paramKnapsack, "cut on linear rows with one continuous variable?", false),
		s.AddBoolParam(paramTwoRow, "cut on pairs of linear rows that share their one continuous variable?", false),
		s.AddBoolParam(paramSwitches, "strengthen the cuts of a term that a binary variable switches off?", true),
		s.AddBoolParam(paramGreedy, "separate greedy cuts for terms that are convex on the side where they bind?", true),
		s.AddBoolParam(paramEnvelopes, "cut terms that are not concave with their envelopes over a node's range?", true),
		s.AddBoolParam(paramTangents, "lower a tangent for the general integers that pass its point in one step?", true),
		s.AddBoolParam(paramArguments, "branch on the argument of a term that causes much of a node's gap?", true),
		s.AddIntParam(paramThreads, "goroutines for separation, pricing and the tree; the results do not depend on it", 1, 1, 1024),
		s.AddBoolParam(paramList, "finish by listing the patterns that lose little?", true),
		s.AddBoolParam(paramTable, "finish by a table in place of a MIP where few rows link the terms?", true),
		s.AddBoolParam(paramBranch, "dive and branch where the patterns are too many to list?", true),
		s.AddBoolParam(paramLifted, "bound the tree's nodes with lifted cuts in place of tangents?", true),
		s.AddBoolParam(paramNewton, "take Newton steps in the tree where the variables are few?", true),
		s.AddRealParam(paramEffort, "factor on the work and memory budgets of the hull method", 1, 0, 1e6),
		// By default SCIP would skip all depths but the powers of four.
		s.SetParam("separating/concave/expbackoff", "1"),
	)...)
}

// cutSettings are read for each round, since a user may change them when a solve pauses.
func cutSettings(s *scipgo.SCIP) cuts.Settings {
	settings := cuts.Settings{
		Rule:   lifting.Rule{Seeds: s.IntParam(paramSeeds), Moves: s.IntParam(paramMoves)},
		Summed: s.BoolParam(paramSummed), Adaptive: s.BoolParam(paramAdaptive), Shrink: s.BoolParam(paramShrink),
		Greedy: s.BoolParam(paramGreedy), Envelopes: s.BoolParam(paramEnvelopes), LiftedTangents: s.BoolParam(paramTangents),
		Switches: s.BoolParam(paramSwitches), Rounded: s.BoolParam(paramRounded), Threads: s.IntParam(paramThreads), Feastol: s.Feastol(),
	}
	for family, name := range familyParams {
		settings.Enabled[family] = s.BoolParam(name)
	}
	return settings
}

func setReal(s *scipgo.SCIP, name string, value float64) error {
	return s.SetParam(name, strconv.FormatFloat(value, 'g', -1, 64))
}
