package schedule

// Records say what each method has done on the models of one solve, by name. Presolving and
// restarts change the model, so a method must start again, but it has no new claim to time.
type Records map[string]*Record

// Record is one method's.
type Record struct {
	Seconds   float64
	Steps     int
	Nodes     int
	Cuts      CutCounts // that make up its bound
	Solutions int       // that became the incumbent

	work            int
	deferred        int // in its last step
	vainTurns       int // in a row, without a solution
	isResting       bool
	nodesAtSolution int
	workAtSolution  int
	endedInVain     bool
	hasFailed       bool
}

// Of returns the record of a method, which may be new.
func (records Records) Of(name string) *Record {
	if records[name] == nil {
		records[name] = &Record{}
	}
	return records[name]
}

// Add takes in the counts of a solve on this one's behalf.
func (records Records) Add(other Records) {
	for name, theirs := range other {
		ours := records.Of(name)
		ours.Seconds += theirs.Seconds
		ours.Steps += theirs.Steps
		ours.Nodes += theirs.Nodes
		ours.Cuts.add(theirs.Cuts)
		ours.Solutions += theirs.Solutions
	}
}

// noteTurn records the end of one. A method that only looks for points may look again on each model.
func (r *Record) noteTurn(state State, hasBound, hasSolution bool) {
	r.vainTurns++
	if hasSolution {
		r.vainTurns = 0
	}
	r.endedInVain = state == Done && !hasBound
	r.isResting = state == Resting && hasBound
}

// NodeLimits are the user's. Each method keeps to them, as the solver's own tree does. A negative one is none.
type NodeLimits struct {
	Total int
	Stall int // since its last solution
}

func (r *Record) nodesLeft(limits NodeLimits) int {
	left := 1 << 60
	if limits.Total >= 0 {
		left = min(left, limits.Total-r.Nodes)
	}
	if limits.Stall >= 0 {
		left = min(left, limits.Stall-(r.Nodes-r.nodesAtSolution))
	}
	return left
}

// Work is that of all methods together.
func (records Records) Work() (work int) {
	for _, r := range records {
		work += r.work
	}
	return work
}

// Cuts are those of all methods together.
func (records Records) Cuts() (all CutCounts) {
	for _, r := range records {
		all.add(r.Cuts)
	}
	return all
}
