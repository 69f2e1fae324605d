// Package generate draws random models as users write them, each with its optimum from an oracle that shares no code with the plugin.
package generate

// Trial is a random model with its true optimum.
type Trial struct {
	Text        string
	Lazy        []Relation // rows that only a user's handler knows
	Features    []string
	IsMaximised bool
	Optimum     float64   // infinite if there is no solution
	Best        []float64 // the first columns of an optimum, with NaN where the oracle leaves one open
	// Namesakes, if it is positive, is how many names all variables share.
	Namesakes int

	// Tolerance is by how much an answer or a bound may fall short of the optimum: a millionth of the
	// objective, or twice what the LP can tell apart. credit is by how much an answer may beat it, which
	// is what SCIP's tolerance on the rows can buy.
	Tolerance, Credit float64
	// isFeasible judges the integers of a solution, if the oracle can.
	Integers      int
	IsFeasible    func(x []float64) bool
	IsBeyondCheck bool // round-off exceeds the absolute tolerance of SCIP's check

	Nodes, Seconds int // its limits
}

// Generators are the soak's sources of models, by name.
var Generators = map[string]func(seed uint64) Trial{
	"small": SmallTrial, "spelled": spelledTrial, "medium": mediumTrial, "amounts": amountsTrial, "media": mediaTrial, "network": networkTrial,
	"textbook": textbookTrial, "millions": millionsTrial,
}
