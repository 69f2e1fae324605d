// Package listing presents the cuts of one small set, for "scipcc cuts".
package listing

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/scipcc/scipcc/lifting"
)

// Entry is the cut w <= Constant + Coefficients'x. Variables are numbered from 1, as in the paper.
type Entry struct {
	Constant     float64   `json:"constant"`
	Coefficients []float64 `json:"coefficients"`
	Family       string    `json:"family"`
	Seed         int       `json:"seed"`
	Step         float64   `json:"step"`
	AtUpper      []int     `json:"at_upper"`
	// Facet is null if no theorem applies and the set has too many points to compute the rank.
	Facet     *bool    `json:"facet"`
	Proof     string   `json:"proof,omitempty"`
	Violation *float64 `json:"violation,omitempty"`
}

// FamilyKeys are the names of the families in JSON and on the command line.
var FamilyKeys = []string{lifting.SinglePhase: "single_phase", lifting.TwoPhaseI: "two_phase_1", lifting.TwoPhaseII: "two_phase_2"}

// rankBudget limits the points that a whole listing visits to compute ranks.
const rankBudget = 20_000_000

// Describe settles the facet status of each cut: by the paper's conditions, or else by rank.
// points is the number of integer points of the set.
func Describe(set *lifting.Set, cuts []lifting.Cut, points float64) ([]Entry, error) {
	entries := make([]Entry, len(cuts))
	for i, cut := range cuts {
		e := Entry{
			Constant: cut.Constant, Coefficients: cut.Coef, Family: FamilyKeys[cut.Family],
			Seed: cut.Seed.Variable + 1, Step: cut.Seed.Step, AtUpper: []int{}, Proof: cut.Facet,
		}
		for _, variable := range cut.Seed.AtUpper {
			e.AtUpper = append(e.AtUpper, variable+1)
		}
		if cut.Facet != "" {
			e.Facet = new(true)
		} else if points*float64(len(cuts)) <= rankBudget {
			dimension, err := set.FaceDimension(cut)
			if err != nil && !errors.Is(err, lifting.ErrTooLarge) {
				return nil, err
			} else if err == nil {
				e.Facet = new(dimension == set.Dimension()-1)
				e.Proof = fmt.Sprintf("rank: a face of dimension %d", dimension)
			}
		}
		entries[i] = e
	}
	return entries, nil
}

// At is the cut's right side at x.
func (e Entry) At(x []float64) float64 {
	value := e.Constant
	for i, coef := range e.Coefficients {
		value += coef * x[i]
	}
	return value
}

// rightSide writes the cut with six digits, leaving out what is only rounding error.
func (e Entry) rightSide(number func(float64) string, variable string) string {
	largest := math.Abs(e.Constant)
	for _, coef := range e.Coefficients {
		largest = max(largest, math.Abs(coef))
	}
	var parts []string
	noise := max(1e-12*largest, 1e-13)
	if math.Abs(e.Constant) > noise {
		parts = append(parts, number(e.Constant))
	}
	for i, coef := range e.Coefficients {
		if math.Abs(coef) > noise {
			parts = append(parts, number(coef)+fmt.Sprintf(variable, i+1))
		}
	}
	if len(parts) == 0 {
		return "0"
	}
	return strings.ReplaceAll(strings.Join(parts, " + "), "+ -", "- ")
}

func (e Entry) origin() (family, split, status string) {
	family = e.Family
	for f, key := range FamilyKeys {
		if key == e.Family {
			family = lifting.Family(f).String()
		}
	}
	status = "facet status unknown"
	switch {
	case e.Facet != nil && *e.Facet:
		status = "facet (" + e.Proof + ")"
	case e.Facet != nil:
		status = "no facet (" + e.Proof + ")"
	}
	if e.Violation != nil {
		status += ", violation " + plain(*e.Violation)
	}
	return family, strings.ReplaceAll(strings.Trim(fmt.Sprint(e.AtUpper), "[]"), " ", ","), status
}

func plain(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }

// Text has two lines for each cut.
func Text(entries []Entry) string {
	var text strings.Builder
	for _, e := range entries {
		family, split, status := e.origin()
		if e.Seed > 0 {
			family += fmt.Sprintf(", seed x%d, k = %v, at upper bound {%s}", e.Seed, e.Step, split)
		}
		fmt.Fprintf(&text, "w <= %s\n    %s: %s\n", e.rightSide(plain, " x%d"), family, status)
	}
	return text.String()
}

// LaTeX is an align* environment of amsmath.
func LaTeX(entries []Entry) string {
	number := func(x float64) string {
		mantissa, exponent, isScientific := strings.Cut(plain(x), "e")
		if power, _ := strconv.Atoi(exponent); isScientific {
			return fmt.Sprintf(`%s \cdot 10^{%d}`, mantissa, power)
		}
		return mantissa
	}
	var lines []string
	for _, e := range entries {
		family, split, status := e.origin()
		if e.Seed > 0 {
			family += fmt.Sprintf(`, $s=%d$, $k=%v$, $S_1=\{%s\}$`, e.Seed, e.Step, split)
		}
		lines = append(lines, fmt.Sprintf(`w &\le %s && \text{%s: %s}`, e.rightSide(number, `\,x_{%d}`), family, status))
	}
	return "\\begin{align*}\n" + strings.Join(lines, " \\\\\n") + "\n\\end{align*}\n"
}
