package compare

import (
	"fmt"
	"io"
	"strings"
)

// latexEscapes also keeps a row from starting with an argument to the line break before it, and dashes from joining.
var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"[", "{[}", "]", "{]}", "*", "{*}", "`", `\textasciigrave{}`, "--", "-{}-{}")

func latexText(text string) string { return latexEscapes.Replace(printable(text)) }

// writeLaTeX writes a tabular for each table, which needs no package. Titles and problems are comments.
func (r *Report) writeLaTeX(w io.Writer, tables []table) error {
	var text strings.Builder
	writeRow := func(cells []string) {
		for i, cell := range cells {
			if i > 0 {
				text.WriteString(" & ")
			}
			text.WriteString(latexText(cell))
		}
		text.WriteString(" \\\\\n")
	}
	for _, t := range tables {
		fmt.Fprintf(&text, "%% %s\n\\begin{tabular}{%s%s}\n\\hline\n", t.Title, strings.Repeat("l", t.Labels), strings.Repeat("r", len(t.Header)-t.Labels))
		writeRow(t.Header)
		text.WriteString("\\hline\n")
		for _, row := range t.Rows {
			writeRow(row)
		}
		text.WriteString("\\hline\n\\end{tabular}\n\n")
	}
	for _, line := range r.problems() {
		fmt.Fprintf(&text, "%% %s\n", latexText(line))
	}
	_, err := io.WriteString(w, text.String())
	return err
}
