package bridge

import (
	"errors"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
)

// Situation is what decides which of SCIP's parameters have to change.
type Situation struct {
	HasTerms         bool // in the plugin's constraints, or in SCIP's that it cuts on; also set once the plugin has added rows
	IsIllConditioned bool
	HasOpenObjective bool // the bounds of the variables alone do not limit it
	HasHadIndicator  bool // presolving may since have removed it
	HasHadLP         bool // in this run or an earlier one
	// EndsRound asks SCIP to skip the slower timings of this round of presolving, and EndsPresolving all further rounds.
	EndsRound, EndsPresolving bool
	SkipsPresolving           bool
}

// override changes one of SCIP's parameters.
type override struct {
	when      func(s *scipgo.SCIP, now Situation) bool
	parameter string
	value     func(users string) string
}

// overrides lists every change that the plugin makes. Each comment gives the reason, and the test of that case.
var overrides = []override{
	// SCIP 10.0 forgets that it has scaled a proof whose side is zero, as under an empty incumbent, and the
	// next incumbent then tightens it too far. TestModelsAtTheEdgeOfSCIPsTolerancesKeepTheirOptima/zero-incumbent.
	{hasTerms, "conflict/useboundlp", WithoutDualProofs},
	// Where the objective has no bound over the box, the conflicts from an LP beyond the cutoff can lose the optimum.
	// TestModelsOfTheSoakKeepTheirOptima/unbounded-objective.
	{hasOpenObjective, "conflict/useboundlp", to("o")},
	// With such an objective SCIP may derive a finite bound from its own infinity, and the cutoff then vanishes in the round-off of
	// the pseudo objective. TestSeedsOfTheSoakThatOnceFailed/bound_from_infinity.
	{hasOpenObjective, "propagating/pseudoobj/freq", to("-1")},
	// The clique heuristic forbids its fixings for good if they allow nothing that beats the incumbent by a hundredth of the gap.
	// SCIP alone seldom has an incumbent that early. TestSeedsOfTheSoakThatOnceFailed/slightly_better_than_the_first_plan.
	{hasTerms, "heuristics/clique/minimprove", to("0")},
	// The SOS1 handler's presolving on the graph of the sets loses the optimum. TestPresolvingBesideAnSOS1KeepsTheOptimum.
	{beside("SOS1"), "constraints/SOS1/maxsosadjacency", to("0")},
	// Its rounding for disjoint sets writes to fixed variables. TestASubMIPSurvivesAFixedVariableInAnSOS1.
	{beside("SOS1"), "constraints/SOS1/autosos1branch", to("FALSE")},
	// Its late upgrade drops what probing has fixed, and refuses aggregated variables. TestACardinalityKeepsTheOptimum/continuous.
	{beside("cardinality"), "constraints/cardinality/maxprerounds", to("0")},
	// It hides its own binaries, which then pass for a component of their own. TestACardinalityIsNotSplitIntoComponents.
	{beside("cardinality"), "constraints/components/maxprerounds", to("0")},
	// Its propagation of the slack's bound argues from optimality, and probing then draws false conclusions. TestProbingBesideAnIndicatorKeepsTheOptimum.
	{beside("indicator"), "propagating/probing/maxprerounds", to("0")},
	// Its dual presolving misses the cost of a negated binary that has been aggregated, and fixes it at the dearer value.
	// TestAnIndicatorOnAComplementKeepsTheOptimum.
	{beside("indicator"), "constraints/indicator/dualreductions", to("FALSE")},
	// The indicator handler's repair of a point ends the solve with an error if the binary is aggregated to a fixed one.
	// TestSeedsOfTheSoakThatOnceFailed/indicator_of_a_fixed_binary.
	{beside("indicator"), "constraints/indicator/trysolutions", to("FALSE")},
	// The xor handler's presolving of pairs can aggregate two variables the wrong way round. TestAPairOfParitiesKeepsItsOptimum.
	{beside("xor"), "constraints/xor/presolpairwise", to("FALSE")},
	// The nonlinear handler relaxes sides by exactly SCIP's epsilon. Probing counts bounds that far apart as equal in one place
	// and as different in the next. A slightly smaller amount fails too.
	// TestSeedsOfTheSoakThatOnceFailed/bound_off_by_epsilon and /bound_off_by_less.
	{beside("nonlinear"), "constraints/nonlinear/conssiderelaxamount", replacing("1.37e-09", "1e-09")},
	// What is left of a removed indicator can be a component whose slack has no bound. Its row is then dropped, and the slack is not fixed.
	// TestModelsOfTheSoakKeepTheirOptima/slack-in-a-component.
	{hasHadIndicator, "constraints/components/maxprerounds", to("0")},
	// Probing, or the root before a restart, finds a clique in a product of binaries. By that clique SCIP 10.0.2 then drops the
	// product, and nothing enforces either. TestAProductThatStaysWithSCIPIsNotProbedAway and ...OutlastsARestart.
	{mayHaveLearntCliques, "constraints/nonlinear/reformbinprods", to("FALSE")},
	// Components that are solved apart after symmetry detection get optima that its order of the variables may forbid.
	// This puts the detection off until presolving has ended. TestAlikeComponentsAreNotCalledInfeasible.
	{hasTerms, "propagating/symmetry/maxprerounds", to("0")},
	// If the first LP is below the root, SCIP misjudges its bound. TestARestartWithoutAnLPKeepsTheOptimum.
	{hasTerms, "lp/solvefreq", replacing("0", "-1")},
	// Its nonlinear handler cuts off nodes wrongly once it has columns in an LP that is not solved.
	// TestModelsAtTheEdgeOfSCIPsTolerancesKeepTheirOptima/kept-product-without-lp.
	{beside("nonlinear"), "lp/solvefreq", replacing("1", "-1", "0")},
	// Without an LP it can accept a point that breaks a row. TestACardinalityWithoutAnLPKeepsToTheRows.
	{beside("cardinality"), "lp/solvefreq", replacing("1", "-1", "0")},
	// Such a restart keeps the fixed variables, and then the nonlinear handler's rows and the LP's cutoff can be wrong.
	// TestASolveWithoutPresolvingKeepsItsOptimumWhereSCIPWouldRestart.
	{lacksPresolving, "presolving/maxrestarts", to("0")},
	// The aggregation separator's MIR cuts from a row with coefficients near 1e9, which presolving would have divided, can be invalid.
	// TestSeedsOfTheSoakThatOnceFailed/huge_row_without_presolving.
	{lacksPresolving, "separating/aggregation/freq", to("-1")},
	// SoPlex's presolver keeps a copy of a row for each term's column that it removes, and prints warnings to the terminal.
	// TestTheLPsPresolverIsOff and TestSeedsOfTheSoakThatOnceFailed/talkative_LP_presolver.
	{hasTerms, "lp/presolving", to("FALSE")},
	// The dual simplex passes the cutoff on bases that only look dual feasible. TestModelsAtTheEdgeOfSCIPsTolerancesKeepTheirOptima/huge-row
	// and TestHugeCostsKeepTheOptimumUnderAnySeed.
	{isIllConditioned, "lp/disablecutoff", to("1")},
	// SCIP has no call that ends presolving. A round with any change at all ends early under the first of these, and the
	// last keeps symmetry detection for the restart. TestAnEarlyMethodRunsAtTheRootAheadOfPresolving.
	{endsRound, "presolving/abortfac", to("0")},
	{endsPresolving, "presolving/maxrounds", to("1")},
	{skipsPresolving, "presolving/maxrounds", to("0")},
	{cutsPresolvingShort, "misc/allowstrongdualreds", to("FALSE")},
}

func hasTerms(_ *scipgo.SCIP, now Situation) bool         { return now.HasTerms }
func isIllConditioned(_ *scipgo.SCIP, now Situation) bool { return now.IsIllConditioned }
func endsRound(_ *scipgo.SCIP, now Situation) bool        { return now.EndsRound }
func endsPresolving(_ *scipgo.SCIP, now Situation) bool   { return now.EndsPresolving }

func hasOpenObjective(_ *scipgo.SCIP, now Situation) bool { return now.HasOpenObjective }

func hasHadIndicator(_ *scipgo.SCIP, now Situation) bool { return now.HasTerms && now.HasHadIndicator }

func skipsPresolving(_ *scipgo.SCIP, now Situation) bool { return now.SkipsPresolving }

func cutsPresolvingShort(_ *scipgo.SCIP, now Situation) bool {
	return now.EndsPresolving || now.SkipsPresolving
}

func mayHaveLearntCliques(s *scipgo.SCIP, now Situation) bool {
	return now.HasTerms && (now.HasHadLP || s.HasProbed()) && s.HasConss("nonlinear")
}

func lacksPresolving(s *scipgo.SCIP, now Situation) bool {
	return now.HasTerms && s.IntParam("presolving/maxrounds") == 0
}

func beside(kind string) func(*scipgo.SCIP, Situation) bool {
	return func(s *scipgo.SCIP, now Situation) bool { return now.HasTerms && s.HasConss(kind) }
}

func to(value string) func(string) string { return func(string) string { return value } }

func replacing(value string, unsafe ...string) func(string) string {
	return func(users string) string {
		if slices.Contains(unsafe, users) {
			return value
		}
		return users
	}
}

// WithoutDualProofs maps a choice of conflict analyses to the same without dual proofs.
func WithoutDualProofs(choice string) string {
	switch choice {
	case "b":
		return "c"
	case "d":
		return "o"
	}
	return choice
}

// MayEndPresolving reports whether SCIP's settings allow cutting presolving short, and making up for it by a restart.
func MayEndPresolving(s *scipgo.SCIP) bool {
	for _, o := range overrides {
		if o.when(s, Situation{EndsRound: true, EndsPresolving: true}) && s.IsParamFixed(o.parameter) {
			return false
		}
	}
	nodes := NodeLimits(s)
	isRootOnly := func(limit int) bool { return 0 <= limit && limit <= 2 }
	mayRestart := s.IntParam("presolving/maxrestarts") < 0 && s.IntParam("limits/restarts") < 0
	return mayRestart && s.IntParam("presolving/maxrounds") != 0 && !isRootOnly(nodes.Total) && !isRootOnly(nodes.Stall)
}

// Overrides are the changes in force in one SCIP. The zero value has none.
type Overrides struct {
	changes   []change
	isEngaged bool
}

type change struct{ parameter, users, ours string }

// IsEngaged is true from Engage to Release.
func (o *Overrides) IsEngaged() bool { return o.isEngaged }

// Engage makes the changes that the situation needs, and no others. It skips a parameter that the
// user has fixed, and one that does not exist, since a copy of SCIP may lack its plugin.
func (o *Overrides) Engage(s *scipgo.SCIP, now Situation) error {
	err := o.Release(s)
	o.isEngaged = true
	for _, rule := range overrides {
		if !rule.when(s, now) || !s.HasParam(rule.parameter) || s.IsParamFixed(rule.parameter) {
			continue
		}
		users := s.ParamText(rule.parameter)
		if ours := rule.value(users); ours != users {
			o.changes = append(o.changes, change{rule.parameter, users, ours})
			err = errors.Join(err, s.SetParam(rule.parameter, ours))
		}
	}
	return err
}

// Release gives the user's values back. It leaves one that the user has set since.
func (o *Overrides) Release(s *scipgo.SCIP) (err error) {
	for _, c := range slices.Backward(o.changes) {
		if s.ParamText(c.parameter) == c.ours && !s.IsParamFixed(c.parameter) {
			err = errors.Join(err, s.SetParam(c.parameter, c.users))
		}
	}
	o.changes, o.isEngaged = nil, false
	return err
}
