package compare

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
)

// cell is one value of a run, under the name of its column.
type cell struct{ column, value string }

// exactly has the fewest digits that read back as the same number, and none for one that is not finite.
func exactly[T ~float64](value T) string {
	if !solve.Number(value).IsKnown() {
		return ""
	}
	return strconv.FormatFloat(float64(value), 'g', -1, 64)
}

func (record Record) cells() []cell {
	solvedBy := ""
	if record.SolvedBy != nil {
		solvedBy = *record.SolvedBy
	}
	text, count := spreadsheetText, strconv.Itoa
	return []cell{
		{"instance", text(record.Instance)}, {"cell", text(record.Cell)}, {"setting", text(record.Setting)},
		{"status", text(string(record.Status))}, {"solved_by", text(solvedBy)}, {"maximize", strconv.FormatBool(record.Maximize)},
		{"objective", exactly(record.Objective)}, {"dual_bound", exactly(record.DualBound)},
		{"root_dual_bound", exactly(record.RootDualBound)}, {"gap", exactly(record.Gap)},
		{"nodes", count(int(record.Nodes))}, {"terms", count(record.Terms)},
		{"cuts_single_phase", count(record.Cuts.SinglePhase)}, {"cuts_two_phase_1", count(record.Cuts.TwoPhase1)},
		{"cuts_two_phase_2", count(record.Cuts.TwoPhase2)}, {"cuts_tangent", count(record.Cuts.Tangent)},
		{"cuts_greedy", count(record.Cuts.Greedy)}, {"cuts_hull", count(record.Cuts.Hull)},
		{"read_time", exactly(record.ReadTime)}, {"solve_time", exactly(record.SolveTime)},
		{"separation_time", exactly(record.SeparationTime)}, {"time_limit", exactly(record.TimeLimit)},
		{"peak_memory_mb", exactly(record.PeakMB)}, {"scip_version", text(record.SCIPVersion)}, {"error", text(record.Error)},
	}
}

// writeRuns writes a CSV table with one run in each row.
func (r *Report) writeRuns(w io.Writer) error {
	rows := make([][]string, 1+len(r.records))
	for _, c := range (Record{}).cells() {
		rows[0] = append(rows[0], c.column)
	}
	for i, record := range r.records {
		for _, c := range record.cells() {
			rows[1+i] = append(rows[1+i], c.value)
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
