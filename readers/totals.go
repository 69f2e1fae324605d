package readers

import (
	"math"
	"slices"
	"strings"
	"unicode"
)

// A spreadsheet's totals would be read as one more weapon, option, target or scenario. But a firm may be
// called Total, and a bundle may cost what its parts do, so a name counts only with numbers that add up.

var totalWords = []string{
	"total", "totals", "subtotal", "subtotals", "sum", "sums", "overall", "all", "σ",
	"gesamt", "gesamtsumme", "gesamtergebnis", "insgesamt", "summe", "somme", "totaux", "totale", "totaal", "suma", "soma", "razem", "итого", "合计", "合計",
}

func wordsOf(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
}

func isTotalWord(word string) bool { return slices.Contains(totalWords, word) }

func mentionsTotal(name string) bool { return slices.ContainsFunc(wordsOf(name), isTotalWord) }

// isOnlyTotal reports a label that can be nothing else, such as "Grand Total:".
func isOnlyTotal(name string) bool {
	words := slices.DeleteFunc(wordsOf(name), func(word string) bool { return word == "grand" || word == "sub" })
	return len(words) == 1 && isTotalWord(words[0]) && words[0] != "all"
}

// addsUp reports whether the i-th number is the sum of the others, as far as rounded figures can show.
func addsUp(numbers []float64, i int) bool {
	const rounding = 0.01
	others := -numbers[i]
	for _, number := range numbers {
		others += number
	}
	return len(numbers) > 1 && math.Abs(numbers[i]-others) <= rounding*math.Abs(others)
}

// isTotal judges the i-th of some rows or columns by their one leading number, and by their cells.
func isTotal(name string, i int, leading []float64, crossings int, crossing func(k int) []float64) bool {
	if !mentionsTotal(name) {
		return false
	}
	for k := range crossings {
		if !addsUp(crossing(k), i) {
			return len(leading) > 2 && addsUp(leading, i) // of two, each would be the other's sum
		}
	}
	return true
}

// refuseTotals takes the items with their one number, the columns with their reserved row, and the body.
func (t *table) refuseTotals(items []string, perItem []float64, names []string, perColumn []float64, body [][]float64) {
	if t.err != nil {
		return
	}
	columnOf := func(k int) (cells []float64) {
		for _, row := range body {
			cells = append(cells, row[k])
		}
		return cells
	}
	for i, item := range items {
		if isTotal(item, i, perItem, len(names), columnOf) {
			t.fail(t.labels[item], "the row %q holds the totals of the others; remove it, or rename it if it is data", clip(item))
		}
	}
	for k, name := range names {
		if isTotal(name, k, perColumn, len(body), func(i int) []float64 { return body[i] }) {
			t.fail(t.above+1, "the column %q holds the totals of the others; remove it, or rename it if it is data", clip(name))
		}
	}
}
