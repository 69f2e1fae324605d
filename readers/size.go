package readers

import (
	"strings"

	"github.com/scipcc/scipcc/internal/memory"
)

// MaxCoefficients limits the table of a data file: weapons times targets, options
// times scenarios, or sites times customers. The memory at hand may allow fewer.
const MaxCoefficients = 20_000_000

// The least memory that SCIP and the plugin take for a coefficient, with and without a variable of its own.
const (
	bytesPerVariable = 2000
	bytesPerEntry    = 250
)

func coefficientLimit(bytesEach int64) int {
	return int(min(MaxCoefficients, memory.Limit()/bytesEach))
}

func tooLarge(line, limit int) error {
	return errorAt(line, "the table has more than the limit of %d coefficients, which is what fits in memory", limit)
}

// checkSize counts the cells before any is kept. The empty ones at the ends of rows take memory only for a moment.
func (t *table) checkSize(text string) error {
	limit := coefficientLimit(bytesPerEntry)
	if t.isWeapons {
		limit = coefficientLimit(bytesPerVariable)
	}
	separator := string(t.reader.Comma)
	total, number := 0, t.above
	for line := range strings.Lines(text) {
		number++
		total += max(0, strings.Count(strings.TrimRight(line, separator+" \n"), separator)-1)
		if total > limit || strings.Count(line, separator) > limit {
			return tooLarge(number, limit)
		}
	}
	return nil
}
