package readers

import (
	"encoding/csv"
	"io"
	"strconv"
)

func numberCells(start []string, values ...float64) []string {
	for _, value := range values {
		start = append(start, strconv.FormatFloat(value, 'g', -1, 64))
	}
	return start
}

func writeTable(w io.Writer, top [][]string, labels []string, second []float64, body [][]float64) error {
	writer := csv.NewWriter(w)
	if err := writer.WriteAll(top); err != nil {
		return err
	}
	for i, label := range labels {
		if err := writer.Write(numberCells(numberCells([]string{label}, second[i]), body[i]...)); err != nil {
			return err
		}
	}
	writer.Flush()
	return writer.Error()
}

// WriteCSV writes the table that [Parse] reads.
func (d *WeaponTarget) WriteCSV(w io.Writer) error {
	top := [][]string{append([]string{"weapon", "available"}, d.Targets...), numberCells([]string{"value", ""}, d.Value...)}
	return writeTable(w, top, d.Weapons, d.Available, d.Kill)
}

// WriteCSV writes the table that [Parse] reads.
func (d *Utility) WriteCSV(w io.Writer) error {
	padding := make([]string, len(d.Scenarios))
	return writeTable(w, [][]string{
		append([]string{"option", "cost"}, d.Scenarios...),
		append(numberCells([]string{"budget"}, d.Budget), padding...),
		append(numberCells([]string{"risk tolerance"}, d.RiskTolerance), padding...),
		numberCells([]string{"probability", ""}, d.Probability...),
	}, d.Options, d.Cost, d.Payoff)
}
