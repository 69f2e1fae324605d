package compare

import (
	_ "embed"
	"encoding/csv"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"
)

// Formats lists the output formats.
var Formats = []string{"text", "markdown", "csv", "html", "latex", "runs", "svg", "pdf"}

// Write renders the report in one of the Formats, other than those of [Report.Pictures].
func (r *Report) Write(w io.Writer, format string) error {
	name := shown
	if format == "csv" { // programs read it, and know the stored names
		name = func(setting string) string { return setting }
	}
	tables := []table{r.cellTable(name), r.overallTable(name)}
	switch format {
	case "csv":
		return writeCSV(w, tables)
	case "latex":
		return r.writeLaTeX(w, tables)
	case "runs":
		return r.writeRuns(w)
	}
	tables = slices.Insert(tables, 1, r.goodPlanTable(name))
	if format == "html" {
		return r.writeHTML(w, tables)
	}
	var text strings.Builder
	for _, t := range tables {
		fmt.Fprintf(&text, "%s\n\n", t.Title)
		if format == "markdown" {
			writeMarkdown(&text, t)
		} else {
			writeAligned(&text, t)
		}
		text.WriteString("\n")
	}
	escape := map[bool]func(string) string{true: markdownText, false: printable}[format == "markdown"]
	for _, line := range r.problems() {
		fmt.Fprintf(&text, "%s\n\n", escape(line))
	}
	_, err := io.WriteString(w, strings.TrimSuffix(text.String(), "\n"))
	return err
}

func (r *Report) problems() (lines []string) {
	for _, line := range r.Disagreements {
		lines = append(lines, "DISAGREEMENT on "+line)
	}
	for _, line := range r.Failures() {
		lines = append(lines, "CRASH on "+line)
	}
	return lines
}

// printable keeps a name from breaking a line or steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "[", `\[`, "]", `\]`, "~", `\~`, "<", "&lt;", ">", "&gt;", "&", "&amp;")

func markdownText(text string) string { return markdownEscapes.Replace(printable(text)) }

func writeAligned(text *strings.Builder, t table) {
	aligned := tabwriter.NewWriter(text, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, row := range slices.Concat([][]string{t.Header}, t.Rows) {
		for _, cell := range row {
			fmt.Fprint(aligned, printable(cell), "\t")
		}
		fmt.Fprintln(aligned)
	}
	_ = aligned.Flush() // a strings.Builder cannot fail
}

func writeMarkdown(text *strings.Builder, t table) {
	for i, row := range slices.Concat([][]string{t.Header}, t.Rows) {
		for _, cell := range row {
			fmt.Fprintf(text, "| %s ", markdownText(cell))
		}
		text.WriteString("|\n")
		if i == 0 {
			text.WriteString(strings.Repeat("|---", t.Labels) + strings.Repeat("|--:", len(row)-t.Labels) + "|\n")
		}
	}
}

// writeCSV puts both tables under one header, the overall rows with the instance "all".
func writeCSV(w io.Writer, tables []table) error {
	cells, overall := tables[0], tables[1]
	const shared = 2 // the overall table's first columns are the other's second and third
	rows := [][]string{slices.Concat(cells.Header, overall.Header[shared:])}
	for _, row := range cells.Rows {
		rows = append(rows, slices.Concat(row, make([]string, len(overall.Header)-shared)))
	}
	for _, row := range overall.Rows {
		rows = append(rows, slices.Concat([]string{"all"}, row[:shared], make([]string, len(cells.Header)-1-shared), row[shared:]))
	}
	for _, row := range rows {
		for i, cell := range row {
			if i >= cells.Labels && cell == "-" {
				row[i] = ""
			} else {
				row[i] = spreadsheetText(cell)
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// spreadsheetText keeps a spreadsheet from running a cell as a formula.
func spreadsheetText(cell string) string {
	if cell != "" && strings.ContainsAny(cell[:1], "=+-@\t\r") {
		return "'" + cell
	}
	return cell
}

//go:embed page.html
var pageText string

func (r *Report) writeHTML(w io.Writer, tables []table) error {
	page, err := template.New("page").Parse(pageText)
	if err != nil {
		return err
	}
	profile, err := r.performanceProfile()
	if err != nil {
		return err
	}
	bounds, err := r.boundPlots()
	if err != nil {
		return err
	}
	slices.Reverse(tables)
	return page.Execute(w, map[string]any{"Tables": tables, "Problems": r.problems(), "Profile": figure{chart: profile}, "Bounds": bounds})
}
