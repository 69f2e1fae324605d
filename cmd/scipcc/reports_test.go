package main

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
)

func TestCompareWritesForAPaperAndKeepsNamesAsText(t *testing.T) {
	const name = `=a_b & \\input{x} 5% <script>$`
	u := newUser(t)
	results := strings.ReplaceAll(firstFormat, `"a"`, `"`+name+`"`)
	results = strings.ReplaceAll(results, `"default"`, `"`+name+`"`)
	u.write("old.jsonl", strings.Replace(results, `"solve_time":2,`, `"solve_time":2.0123456789012,`, 1))
	plain := strings.ReplaceAll(name, `\\`, `\`)

	u.succeed("compare --merge old.jsonl -o report.tex")
	u.contains(u.read("report.tex"), `\begin{tabular}`, `=a\_b \& \textbackslash{}input\{x\} 5\% \textless{}script\textgreater{}\$ &`)

	u.succeed("compare --merge old.jsonl -o report.svg")
	if !slices.Contains(textsOf(t, u.read("report.svg")), plain) {
		t.Errorf("no text of the plot is %q", plain)
	}
	u.succeed("compare --merge old.jsonl -o report.pdf")
	if !strings.HasPrefix(u.read("report.pdf"), "%PDF-") {
		t.Error("the plot is no PDF")
	}

	rows, err := csv.NewReader(strings.NewReader(u.succeed("compare --merge old.jsonl --format runs"))).ReadAll()
	if err != nil || len(rows) != 3 || rows[2][slices.Index(rows[0], "solve_time")] != "2.0123456789012" || !slices.Contains(rows[2], "'"+plain) {
		t.Errorf("the runs are %q (%v)", rows, err)
	}

	_, stderr, status := u.run("compare --merge old.jsonl -o report.docx")
	u.contains(stderr, "names no format")
	if status != 2 || u.read("report.docx") != "" {
		t.Errorf("an unknown extension gives the status %d", status)
	}
}

func textsOf(t *testing.T, svg string) (texts []string) {
	t.Helper()
	decoder := xml.NewDecoder(strings.NewReader(svg))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, isText := token.(xml.CharData); isText {
			texts = append(texts, string(text))
		}
	}
}
