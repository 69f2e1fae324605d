package compare

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/scipcc/scipcc/scipgo"
)

// Report is what the records add up to.
type Report struct {
	records  []Record
	settings []string
	cells    []string
	best     map[string]float64 // the best objective found, by model
	// Disagreements describes the pairs of runs whose answers cannot both be right.
	Disagreements []string
}

// NewReport summarises records. tolerance is the relative difference up to which two optima agree.
func NewReport(records []Record, tolerance float64) *Report {
	r := &Report{records: records, best: map[string]float64{}}
	byModel := map[string][]Record{}
	for _, record := range records {
		if !slices.Contains(r.settings, record.Setting) {
			r.settings = append(r.settings, record.Setting)
		}
		if !slices.Contains(r.cells, record.Cell) {
			r.cells = append(r.cells, record.Cell)
		}
		best, known := r.best[record.Model]
		if value := float64(record.Objective); record.Objective.IsKnown() && (!known || record.sense()*value > record.sense()*best) {
			r.best[record.Model] = value
		}
		for _, other := range byModel[record.Model] {
			if contradicts(record, other, tolerance) || contradicts(other, record, tolerance) {
				r.Disagreements = append(r.Disagreements, fmt.Sprintf("%s: %s, but %s", record.Instance, other.claim(), record.claim()))
			}
		}
		byModel[record.Model] = append(byModel[record.Model], record)
	}
	if at := slices.Index(r.settings, Baseline); at > 0 {
		r.settings = slices.Insert(slices.Delete(r.settings, at, at+1), 0, Baseline)
	}
	return r
}

func (record Record) sense() float64 {
	if record.Maximize {
		return 1
	}
	return -1
}

func (record Record) isSolved() bool {
	return slices.Contains([]scipgo.Status{scipgo.Optimal, scipgo.Infeasible, scipgo.Unbounded, scipgo.InfeasibleOrUnbounded, scipgo.GapLimit}, record.Status)
}

// seconds counts an unsolved run at its time limit.
func (record Record) seconds() float64 {
	if record.isSolved() {
		return record.SolveTime
	}
	return record.TimeLimit
}

func (record Record) claim() string {
	return fmt.Sprintf("%s says %s with objective %.10g and bound %.10g", shown(record.Setting), record.Status, record.Objective, record.DualBound)
}

// contradicts reports whether a has found something that b has ruled out.
func contradicts(a, b Record, tolerance float64) bool {
	if a.Status == scipgo.Unbounded {
		return b.Status == scipgo.Infeasible || b.Status == scipgo.Optimal
	}
	if !a.Objective.IsKnown() {
		return false
	}
	beyond := a.sense() * float64(a.Objective-b.DualBound)
	return b.Status == scipgo.Infeasible || b.Status == scipgo.InfeasibleOrUnbounded && a.Status == scipgo.Optimal ||
		beyond > tolerance*max(1, math.Abs(float64(a.Objective)))
}

// Failures describes the runs that crashed.
func (r *Report) Failures() (failures []string) {
	for _, record := range r.records {
		if record.Status == crashed {
			failures = append(failures, fmt.Sprintf("%s with %s: %s", record.Instance, shown(record.Setting), record.Error))
		}
	}
	return failures
}

// gap is the paper's: from a bound to the best objective that any setting found, in percent of that.
func (r *Report) gap(record Record, bound float64) float64 {
	best, known := r.best[record.Model]
	if !known {
		return math.NaN()
	}
	if distance := record.sense() * (bound - best); !(distance <= 1e-9) {
		return 100 * distance / math.Abs(best)
	}
	return 0
}

func (r *Report) matching(keep func(Record) bool) []Record {
	return slices.DeleteFunc(slices.Clone(r.records), func(record Record) bool { return !keep(record) })
}

func mean(records []Record, value func(Record) float64) float64 {
	total := 0.0
	for _, record := range records {
		total += value(record)
	}
	return total / float64(len(records))
}

func shiftedGeometricMean(records []Record, shift float64, value func(Record) float64) float64 {
	return math.Exp(mean(records, func(record Record) float64 { return math.Log(max(value(record)+shift, 1e-3)) })) - shift
}

func decimal(value float64, digits int) string {
	if value-value != 0 {
		return "-"
	}
	return strconv.FormatFloat(max(value, 0), 'f', digits, 64)
}

func solvedShare(records []Record) string {
	solved, crashes := 0, 0
	for _, record := range records {
		if record.isSolved() {
			solved++
		} else if record.Status == crashed {
			crashes++
		}
	}
	if crashes > 0 {
		return fmt.Sprintf("%d of %d (%d crashed)", solved, len(records), crashes)
	}
	return fmt.Sprintf("%d of %d", solved, len(records))
}

// table is text in rows. The first Labels columns are names, and the rest numbers.
type table struct {
	Title  string
	Labels int
	Header []string
	Rows   [][]string
}

func nodes(record Record) float64 { return float64(record.Nodes) }

func (r *Report) cellTable(name func(setting string) string) table {
	t := table{Title: "Means per instance or cell", Labels: 2, Header: []string{
		"instance", "setting", "solved", "cuts", "nodes", "time s", "separation s", "root gap %", "end gap %", "peak MB",
	}}
	for _, cell := range r.cells {
		for _, setting := range r.settings {
			runs := r.matching(func(record Record) bool { return record.Cell == cell && record.Setting == setting })
			if len(runs) == 0 {
				continue
			}
			column := func(digits int, value func(Record) float64) string { return decimal(mean(runs, value), digits) }
			t.Rows = append(t.Rows, []string{
				cell, name(setting), solvedShare(runs),
				column(0, func(record Record) float64 { return float64(record.Cuts.Total()) }),
				column(0, nodes),
				column(2, Record.seconds),
				column(2, func(record Record) float64 { return record.SeparationTime }),
				column(2, func(record Record) float64 { return r.gap(record, float64(record.RootDualBound)) }),
				column(2, func(record Record) float64 {
					if record.Status == scipgo.Optimal {
						return 0
					}
					return r.gap(record, float64(record.DualBound))
				}),
				column(0, func(record Record) float64 { return record.PeakMB }),
			})
		}
	}
	return t
}

// common returns each setting's runs on the instances that every setting has run.
func (r *Report) common() map[string][]Record {
	type key struct{ instance, model string }
	ran := map[key]map[string]Record{}
	var order []key
	for _, record := range r.records {
		k := key{record.Instance, record.Model}
		if ran[k] == nil {
			ran[k] = map[string]Record{}
			order = append(order, k)
		}
		ran[k][record.Setting] = record
	}
	bySetting := map[string][]Record{}
	for _, k := range order {
		for _, setting := range r.settings {
			if len(ran[k]) == len(r.settings) {
				bySetting[setting] = append(bySetting[setting], ran[k][setting])
			}
		}
	}
	return bySetting
}

func (r *Report) overallTable(name func(setting string) string) table {
	t := table{
		Title: "Over all instances, with an unsolved run counted at its time limit", Labels: 1,
		Header: []string{"setting", "solved", "shifted geometric mean time s", "shifted geometric mean nodes", "longest s", "speed-up"},
	}
	bySetting := r.common()
	for _, setting := range r.settings {
		runs, longest := bySetting[setting], 0.0
		for _, record := range runs {
			longest = max(longest, record.seconds())
		}
		speedUp := shiftedGeometricMean(bySetting[r.settings[0]], 0, Record.seconds) / shiftedGeometricMean(runs, 0, Record.seconds)
		t.Rows = append(t.Rows, []string{
			name(setting), solvedShare(runs), decimal(shiftedGeometricMean(runs, 1, Record.seconds), 2),
			decimal(shiftedGeometricMean(runs, 100, nodes), 0), decimal(longest, 2), decimal(speedUp, 2),
		})
	}
	return t
}
