package endtoend

// scipOptions and ourOptions are what a run may switch, each group with a small chance.
var (
	// Without presolving, SCIP 10.0.2's own search for symmetries may never end.
	noPresolving = []string{"presolving/maxrounds=0", "misc/usesymmetry=0"}
	scipOptions  = [][]string{
		noPresolving, noPresolving,
		{"propagating/maxroundsroot=0", "propagating/maxrounds=0"},
		{"lp/solvefreq=-1", "heuristics/alns/freq=-1", "heuristics/subnlp/freq=-1"}, // which can then crash SCIP alone
		{"separating/maxroundsroot=0"}, {"misc/allowweakdualreds=FALSE"}, {"misc/allowstrongdualreds=FALSE"},
		{"limits/autorestartnodes=1", "presolving/immrestartfac=0", "presolving/restartfac=0", "presolving/restartminred=0", "presolving/maxrestarts=3"},
		{"heuristics/trivial/freq=-1", "heuristics/locks/freq=-1", "heuristics/oneopt/freq=-1", "heuristics/rounding/freq=-1", "heuristics/shifting/freq=-1"},
	}
	ourOptions = [][]string{
		{"heuristics/concavesearch/freq=-1"}, {"heuristics/concavesearch/freq=-1"}, {"relaxing/concavehull/freq=-1"}, {"relaxing/concavehull/effort=0.002"},
		{"relaxing/concavehull/table=FALSE"}, {"relaxing/concavehull/list=FALSE"}, {"relaxing/concavehull/list=FALSE"}, {"relaxing/concavehull/branch=FALSE"},
		{"relaxing/concavetree/freq=-1"}, {"relaxing/concavetree/freq=-1"}, {"relaxing/concavetree/newton=FALSE"}, {"relaxing/concavetree/lifted=FALSE"},
		{"separating/concave/freq=-1"}, {"separating/concave/summed=FALSE"}, {"separating/concave/threads=2"},
		{"separating/concave/knapsack=TRUE", "separating/concave/tworow=TRUE"}, {"constraints/concave/repair=FALSE"},
		{"constraints/concave/shrink=FALSE"}, {"constraints/concave/dominance=FALSE", "constraints/concave/cardinality=FALSE"},
		{"separating/concave/greedy=FALSE", "separating/concave/envelopes=FALSE"}, {"constraints/concave/unwrap=FALSE"}, {"constraints/concave/project=FALSE"},
		{"separating/concave/liftedtangents=FALSE"}, {"constraints/concave/nlp=FALSE"}, {"constraints/concave/propfreq=-1"}, {"tangents"}, {"two-phase"}, {"combination"},
		{"heuristics/concavesearch/neighbourhoods=FALSE"}, {"relaxing/concavetree/lp=FALSE"}, {"relaxing/concavetree/prices=2"},
		{"relaxing/concavetree/prices=2", "separating/concave/twophase2=FALSE"}, {"separating/concave/singlephase=FALSE"},
	}
)
