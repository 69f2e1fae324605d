package bridge

import (
	"errors"
	"fmt"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// The parameters that the callbacks read.
const (
	ParamDetect    = "constraints/concave/detect"
	ParamRepair    = "constraints/concave/repair"
	ParamOnly      = "separating/concave/only"
	ParamKnapsack  = "separating/concave/knapsack"
	ParamTwoRow    = "separating/concave/tworow"
	ParamThreads   = "separating/concave/threads"
	ParamArguments = "branching/concave/arguments"
)

const (
	paramCardinality   = "constraints/concave/cardinality"
	paramDominance     = "constraints/concave/dominance"
	paramShrink        = "constraints/concave/shrink"
	paramNLP           = "constraints/concave/nlp"
	paramDebugSolution = "constraints/concave/debugsol"
	paramRounded       = "separating/concave/roundedtangent"
	paramSummed        = "separating/concave/summed"
	paramSeeds         = "separating/concave/seeds"
	paramMoves         = "separating/concave/moves"
	paramAdaptive      = "separating/concave/adaptive"
	paramSwitches      = "separating/concave/switches"
	paramGreedy        = "separating/concave/greedy"
	paramEnvelopes     = "separating/concave/envelopes"
	paramTangents      = "separating/concave/liftedtangents"
)

var familyParams = [cuts.Families]string{
	lifting.SinglePhase: "separating/concave/singlephase",
	lifting.TwoPhaseI:   "separating/concave/twophase1",
	lifting.TwoPhaseII:  "separating/concave/twophase2",
	lifting.Tangent:     "separating/concave/tangent",
}

var parameters = []schedule.Parameter{
	{Name: ParamDetect, Default: true, Description: "recognise concave terms in nonlinear constraints?"},
	{Name: ParamRepair, Default: true, Description: "turn every integer point into a solution by giving each term its true value?"},
	{Name: paramCardinality, Default: true, Description: "add the cardinality row that a budget implies?"},
	{Name: paramDominance, Default: true, Description: "fix binary variables that enough others dominate?"},
	{Name: paramShrink, Default: true, Description: "drop variables from the terms as the search fixes them?"},
	{Name: paramNLP, Default: true, Description: "keep the constraints in SCIP's NLP relaxation, for its NLP heuristics?"},
	{Name: paramDebugSolution, Default: "", Description: "solution file; a step of the plugin that loses its point ends the solve with an error (empty: no check)"},
	{Name: ParamOnly, Default: false, Description: "let only the chosen cut families act, by the paper's separation rule?"},
	{Name: paramRounded, Default: false, Description: "separate the tangent at the rounded LP point, as the paper's outer approximation does?"},
	{Name: paramSummed, Default: true, Description: "sum the cuts of alike terms that share their variables, and hide long cuts from SCIP's separators?"},
	{Name: paramSeeds, Default: 4, Most: 1 << 20, Description: "seeds to try per term and family (0: all, as in the paper)"},
	{Name: paramMoves, Default: 8, Most: 1 << 20, Description: "variables to try on the other side of the paper's split"},
	{Name: paramAdaptive, Default: true, Description: "try a family less often while it rarely gives the best cut?"},
	{Name: ParamKnapsack, Default: false, Description: "cut on linear rows with one continuous variable?"},
	{Name: ParamTwoRow, Default: false, Description: "cut on pairs of linear rows that share their one continuous variable?"},
	{Name: paramSwitches, Default: true, Description: "strengthen the cuts of a term that a binary variable switches off?"},
	{Name: paramGreedy, Default: true, Description: "separate greedy cuts for terms that are convex on the side where they bind?"},
	{Name: paramEnvelopes, Default: true, Description: "cut terms that are not concave with their envelopes over a node's range?"},
	{Name: paramTangents, Default: true, Description: "lower a tangent for the general integers that pass its point in one step?"},
	{Name: ParamArguments, Default: true, Description: "branch on the argument of a term that causes much of a node's gap?"},
	{Name: ParamThreads, Default: 1, Least: 1, Most: 1024, Description: "goroutines for separation, pricing and the tree; the results do not depend on it"},
}

// AddParameters creates the plugin's own, and those of the methods.
func AddParameters(s *scipgo.SCIP, kinds []schedule.Kind) (err error) {
	for family, name := range familyParams {
		err = errors.Join(err, s.AddBoolParam(name, "separate "+lifting.Family(family).String()+" cuts?", true))
	}
	for _, p := range parameters {
		err = errors.Join(err, addParameter(s, p))
	}
	for _, kind := range kinds {
		for _, p := range kind.Parameters {
			err = errors.Join(err, addParameter(s, p))
		}
	}
	// By default SCIP would skip all depths but the powers of four.
	return errors.Join(err, s.SetParam("separating/concave/expbackoff", "1"))
}

func addParameter(s *scipgo.SCIP, p schedule.Parameter) error {
	switch value := p.Default.(type) {
	case bool:
		return s.AddBoolParam(p.Name, p.Description, value)
	case int:
		return s.AddIntParam(p.Name, p.Description, value, int(p.Least), int(p.Most))
	case string:
		return s.AddStringParam(p.Name, p.Description, value)
	case float64:
		return s.AddRealParam(p.Name, p.Description, value, p.Least, p.Most)
	}
	return fmt.Errorf("the parameter %s has a default of the type %T", p.Name, p.Default)
}

// IsOn reads the switch of a mechanism that the paper does not have.
func IsOn(s *scipgo.SCIP, name string) bool { return s.BoolParam(name) && !s.BoolParam(ParamOnly) }

// MayRun reports whether the user's settings allow a method.
func MayRun(s *scipgo.SCIP, kind schedule.Kind) bool {
	frequency := "relaxing/" + kind.Name + "/freq"
	if kind.IsHeuristic {
		frequency = "heuristics/" + kind.Name + "/freq"
	}
	isSwitchedOn := kind.Switch == "" || s.BoolParam(kind.Switch)
	isSwitchedOn = isSwitchedOn && (kind.Obeys == "" || s.IntParam("relaxing/"+kind.Obeys+"/freq") >= 0)
	return isSwitchedOn && s.IntParam(frequency) >= 0 && !s.BoolParam(ParamOnly)
}

// Families are those that the user allows the methods.
func Families(s *scipgo.SCIP) (families schedule.Families) {
	for family, name := range familyParams {
		families.IsOff[family] = !s.BoolParam(name)
	}
	families.IsOff[schedule.Greedy] = !s.BoolParam(paramGreedy)
	return families
}

// CutSettings are read for each round, since a user may change them when a solve pauses.
func CutSettings(s *scipgo.SCIP) cuts.Settings {
	settings := cuts.Settings{Rounded: s.BoolParam(paramRounded), Threads: s.IntParam(ParamThreads), Feastol: s.Feastol()}
	for family, name := range familyParams {
		settings.Enabled[family] = s.BoolParam(name)
	}
	if s.BoolParam(ParamOnly) {
		return settings
	}
	settings.Rule = lifting.Rule{Seeds: s.IntParam(paramSeeds), Moves: s.IntParam(paramMoves)}
	settings.Summed = s.BoolParam(paramSummed)
	settings.Adaptive = s.BoolParam(paramAdaptive)
	settings.Shrink = s.BoolParam(paramShrink)
	settings.Greedy = s.BoolParam(paramGreedy)
	settings.Envelopes = s.BoolParam(paramEnvelopes)
	settings.LiftedTangents = s.BoolParam(paramTangents)
	settings.Switches = s.BoolParam(paramSwitches)
	return settings
}

// WatchesRounds reports whether the plugin will be called in a round of presolving.
func WatchesRounds(s *scipgo.SCIP) bool {
	return s.IntParam("presolving/maxrounds") != 0 && s.IntParam("presolving/"+HandlerName+"/maxrounds") != 0
}
