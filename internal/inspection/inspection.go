// Package inspection says what the plugin finds in a model, for the command line and for Python.
package inspection

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/scipcc/scipcc/sepa"
)

// Report has the keys of `scipcc inspect --json`.
type Report struct {
	Constraints []sepa.ConstraintReport `json:"constraints"`
	Terms       int                     `json:"terms"`
	sepa.Outlook
}

// Of transforms the plugin's problem.
func Of(plugin *sepa.Plugin) (Report, error) {
	constraints, err := plugin.Inspect()
	if err != nil {
		return Report{}, err
	}
	outlook, err := plugin.Outlook()
	report := Report{Constraints: constraints, Terms: outlook.Given + len(outlook.Restated), Outlook: outlook}
	for _, constraint := range constraints {
		report.Terms += len(constraint.Terms)
	}
	return report, err
}

func (in Report) String() string {
	var text strings.Builder
	in.writeSummary(&text)
	kindOf := func(r sepa.ConstraintReport) string {
		shapes := map[string]bool{}
		for _, term := range r.Terms {
			shapes[shapeOf(term.Function)] = true
		}
		return fmt.Sprint(r.Handling, shapeOf(r.Reason), shapes)
	}
	for _, alike := range groupBy(in.Constraints, kindOf) {
		writeConstraints(&text, alike)
	}
	if len(in.Restatements) > 0 {
		text.WriteString("\nAn inner solve works on a restated copy of the model, with these terms:\n")
		writeTerms(&text, in.Restated)
	}
	text.WriteString("\n")
	for _, name := range slices.Sorted(maps.Keys(in.Restatements)) {
		fmt.Fprintf(&text, "%d %s.\n", in.Restatements[name], name)
	}
	for _, name := range slices.Sorted(maps.Keys(in.Rewrites)) {
		fmt.Fprintf(&text, "In %s %s.\n", english.Plural(in.Rewrites[name], "constraint", ""), name)
	}
	if in.Switches > 0 {
		fmt.Fprintf(&text, "The cuts are stronger for the %s that a binary variable can switch off.\n", countTerms(in.Switches))
	}
	in.writeMethods(&text)
	if in.Unread != "" && in.Terms > 0 {
		fmt.Fprintf(&text, "The methods do not see %s. Where it binds, the proof is left to branch-and-cut.\n", in.Unread)
	}
	return text.String()
}

func (in Report) writeSummary(text *strings.Builder) {
	if in.Given > 0 {
		fmt.Fprintf(text, "%s in concave constraints\n", countTerms(in.Given))
	}
	switch {
	case len(in.Constraints) > 0:
		recognised := in.Terms - in.Given - len(in.Restated)
		fmt.Fprintf(text, "%s in %s\n", countTerms(recognised), english.Plural(len(in.Constraints), "nonlinear constraint", ""))
	case in.Given == 0:
		text.WriteString("The model has no nonlinear constraint.\n")
	}
}

// writeMethods names the methods together that do not fit for the same reason.
func (in Report) writeMethods(text *strings.Builder) {
	if in.Terms == 0 && len(in.Restatements) == 0 {
		text.WriteString("The model has no terms for the plugin, so SCIP solves it alone.\n")
	} else {
		fmt.Fprintf(text, "Methods: %s should do most of the work.\n", in.Expected)
	}
	var reasons []string
	misfits := map[string][]string{}
	for _, m := range in.Methods {
		switch {
		case m.Reason != "":
			if misfits[m.Reason] == nil {
				reasons = append(reasons, m.Reason)
			}
			misfits[m.Reason] = append(misfits[m.Reason], m.Name)
		case m.Name == in.Expected:
			fmt.Fprintf(text, "  %s runs, and suits the model.\n", m.Name)
		default:
			fmt.Fprintf(text, "  %s runs briefly, and longer only if it makes the best progress.\n", m.Name)
		}
	}
	if len(reasons) > 0 {
		text.WriteString("These methods are each for a special structure, and do not run:\n")
	}
	for _, reason := range reasons {
		verb := "does"
		if len(misfits[reason]) > 1 {
			verb = "do"
		}
		fmt.Fprintf(text, "  %s %s not fit: %s.\n", strings.Join(misfits[reason], ", "), verb, reason)
	}
}

// writeConstraints shows the first of some alike constraints, and the range of their terms.
func writeConstraints(text *strings.Builder, alike []sepa.ConstraintReport) {
	first := alike[0]
	fmt.Fprintf(text, "\n%s%s: %s\n", first.Name, andMore(len(alike)), strings.ReplaceAll(first.Handling, "_", " "))
	if first.Reason != "" {
		fmt.Fprintf(text, "  not taken over: %s\n", first.Reason)
	}
	var terms []sepa.TermReport
	for _, report := range alike {
		terms = append(terms, report.Terms...)
	}
	writeTerms(text, terms)
}

func writeTerms(text *strings.Builder, terms []sepa.TermReport) {
	for _, group := range groupBy(terms, func(t sepa.TermReport) string { return shapeOf(t.Function) }) {
		fmt.Fprintf(text, "  %s%s, with z %s\n", group[0].Function, andMore(len(group)), describeArguments(group))
	}
}

func describeArguments(terms []sepa.TermReport) string {
	variables := span(terms, func(t sepa.TermReport) int { return t.Variables })
	if variables == "1" {
		return "a single variable"
	}
	integers := span(terms, func(t sepa.TermReport) int { return t.Integers })
	return fmt.Sprintf("a sum of %s variables (%s integer)", variables, integers)
}

func countTerms(count int) string { return english.Plural(count, "term", "") }

var numberSyntax = regexp.MustCompile(`[0-9][0-9.]*(e[-+][0-9]+)?\*?`)

var tableSyntax = regexp.MustCompile(`(, -?)+\)`)

// shapeOf is a text without its numbers, and so without the lengths of its tables.
func shapeOf(text string) string {
	return tableSyntax.ReplaceAllString(numberSyntax.ReplaceAllString(text, ""), ")")
}

func andMore(count int) string {
	if count == 1 {
		return ""
	}
	return fmt.Sprintf(" and %d more like it", count-1)
}

func span(terms []sepa.TermReport, size func(sepa.TermReport) int) string {
	bySize := func(a, b sepa.TermReport) int { return size(a) - size(b) }
	least, most := size(slices.MinFunc(terms, bySize)), size(slices.MaxFunc(terms, bySize))
	if least == most {
		return fmt.Sprint(least)
	}
	return fmt.Sprint(least, " to ", most)
}

// groupBy keeps the order of first appearance.
func groupBy[T any](items []T, key func(T) string) (groups [][]T) {
	position := map[string]int{}
	for _, item := range items {
		k := key(item)
		if _, known := position[k]; !known {
			position[k] = len(groups)
			groups = append(groups, nil)
		}
		groups[position[k]] = append(groups[position[k]], item)
	}
	return groups
}
