package readers

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// table is a spreadsheet with a label and one number for each item, and a
// column for each target or scenario. Rows with reserved labels hold the rest.
type table struct {
	numberReader
	reader    *csv.Reader
	text      string // from the header on
	isWeapons bool
	above     int // lines above the header
	line      int
	header    []string
	label     int            // the place of the labels in a row
	columns   []column       // first that of the item's one number
	labels    map[string]int // the line of each label so far, in lower case
}

type column struct {
	place    int
	isFilled bool
	gap      error // about its first empty cell
}

// The header is the first line with both headings, or else one that starts with the first.
var (
	labelHeading  = regexp.MustCompile(`(?i)(?:^|([,;\t|]))[" \x{a0}]*(weapon|option)s?[" \x{a0}]*(?:([,;\t|])|$)`)
	numberHeading = regexp.MustCompile(`(?i)(^|[,;\t|])[" \x{a0}]*(available|cost)[" \x{a0}]*([,;\t|]|$)`)
)

func findTable(text string) (found *table, ok bool) {
	start, above := 0, 0
	for line := range strings.Lines(text) {
		if start > maxTitleBytes {
			break
		}
		if match := labelHeading.FindStringSubmatchIndex(strings.TrimSuffix(line, "\n")); match != nil && max(match[2], match[6]) >= 0 {
			t := &table{
				reader: csv.NewReader(strings.NewReader(text[start:])), isWeapons: strings.EqualFold(line[match[4]:match[5]], "weapon"),
				text: text[start:], above: above, labels: map[string]int{},
			}
			t.reader.Comma = rune(line[max(match[2], match[6])])
			t.reader.FieldsPerRecord = -1
			t.reader.LazyQuotes = true
			t.reader.TrimLeadingSpace = t.reader.Comma != '\t'
			t.commaIsDecimal = t.reader.Comma == ';'
			t.pointMayGroup = t.reader.Comma != ','
			if numberHeading.MatchString(strings.TrimSuffix(line, "\n")) {
				return t, true
			} else if found == nil && match[0] == 0 && strings.Trim(line[match[1]:], ",;\t|\" \n") != "" {
				found = t
			}
		}
		start += len(line)
		above++
	}
	return found, found != nil
}

// nextRow returns the next row that is not blank, trimmed, or nil at the end.
func (t *table) nextRow() []string {
	for t.err == nil {
		cells, err := t.reader.Read()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				t.fail(t.line+1, "%v", err)
			}
			break
		}
		t.line, _ = t.reader.FieldPos(0)
		t.line += t.above
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > 0 {
			return cells
		}
	}
	return nil
}

func keyword(label string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(label), func(r rune) bool { return r == '_' || r == '-' || isSeparator(r) }), " ")
}

// readHeader passes over the columns without a heading at the left, which may number the rows.
func (t *table) readHeader(item, number string) {
	t.header = t.nextRow()
	t.label = slices.IndexFunc(t.header, func(cell string) bool { return strings.TrimSuffix(keyword(cell), "s") == item })
	place := slices.IndexFunc(t.header, func(cell string) bool { return keyword(cell) == number })
	if t.label < 0 || place < 0 {
		t.fail(t.line, "the header needs the columns %q and %q", item, number)
		return
	}
	t.columns = []column{{place: place}}
	seen := map[string]bool{}
	for i := slices.IndexFunc(t.header, func(cell string) bool { return cell != "" }); i < len(t.header); i++ {
		if name := t.header[i]; i != t.label && i != place {
			if name != "" && seen[name] {
				t.fail(t.line, "each column needs a name of its own, and %q is repeated", clip(name))
			}
			seen[name] = true
			t.columns = append(t.columns, column{place: i})
		}
	}
}

// rows yields each row's label as written, as a keyword, and its cells in the order of the columns.
func (t *table) rows(each func(label, key string, cells []string)) {
	cells := make([]string, len(t.columns))
	for row := t.nextRow(); row != nil; row = t.nextRow() {
		if len(row) > len(t.header) {
			t.fail(t.line, "the row has %d cells and the header %d; a decimal comma needs semicolons between the cells", len(row), len(t.header))
			return
		}
		row = append(row, make([]string, len(t.header)-len(row))...)
		for i, c := range t.columns {
			cells[i] = row[c.place]
			if cells[i] == "NA" { // R's empty cell
				cells[i] = ""
			}
			if cells[i] != "" && t.header[c.place] == "" {
				t.fail(t.line, "column %d holds %q but has no heading", c.place+1, clip(cells[i]))
			}
		}
		label, key := row[t.label], keyword(row[t.label])
		identity := label
		if slices.Contains([]string{"value", "values", "probability", "budget", "risk tolerance"}, key) {
			identity = strings.TrimSuffix(key, "s")
		}
		switch earlier := t.labels[identity]; {
		case label == "":
			t.fail(t.line, "the row has no label")
		case earlier > 0:
			t.fail(t.line, "%q is on line %d already", clip(label), earlier)
		case isOnlyTotal(label):
			t.fail(t.line, "remove the row %q: it would be read as data", label)
		case len(t.labels)*len(t.columns) > MaxCoefficients: // short rows under a wide header
			t.err = tooLarge(t.line, MaxCoefficients)
		default:
			t.labels[identity] = t.line
			each(label, identity, cells)
		}
	}
}

// numbers reads the cells under the targets or scenarios.
func (t *table) numbers(cells []string, q quantity) []float64 {
	values := make([]float64, len(cells))
	for i := 0; i < len(cells) && t.err == nil; i++ {
		c := &t.columns[1+i]
		if name := t.header[c.place]; cells[i] != "" {
			values[i] = t.read(cells[i], t.line, q)
			c.isFilled = true
			if problem, ok := errors.AsType[*Error](t.err); ok {
				problem.Cause += fmt.Sprintf(" (in the column %q; if that holds notes, remove it)", clip(name))
			}
		} else if c.gap == nil {
			c.gap = errorAt(t.line, "the %s in the column %q is missing", q.name, clip(name))
		}
	}
	return values
}

// perColumn reads a reserved row that has a number under each target or scenario.
func (t *table) perColumn(label string, cells []string, q quantity) []float64 {
	if cells[0] != "" {
		t.fail(t.line, "the row %q must be empty in the column %q", label, t.header[t.columns[0].place])
	}
	return t.numbers(cells[1:], q)
}

// single reads a reserved row that has one number, in any column.
func (t *table) single(label string, cells []string, q quantity) float64 {
	number := ""
	for i, cell := range cells {
		if cell != "" && number != "" {
			t.fail(t.line, "the row %q takes one number, but also has %q in the column %q", label, clip(cell), clip(t.header[t.columns[i].place]))
		}
		number += cell
	}
	return t.read(number, t.line, q)
}

// dropEmptyColumns takes them out of the rows that were read, and returns the names of the others.
func (t *table) dropEmptyColumns(reserved *[]float64, body [][]float64) (names []string) {
	for i := 1; i < len(t.columns) && t.err == nil; i++ {
		if c := t.columns[i]; c.isFilled {
			for _, row := range body {
				row[len(names)] = row[i-1]
			}
			(*reserved)[len(names)] = (*reserved)[i-1]
			names = append(names, t.header[c.place])
			t.err = c.gap
		}
	}
	if len(names) == 0 {
		t.fail(t.line, "the table has no column of targets or scenarios")
	}
	for i := range body {
		body[i] = body[i][:len(names)]
	}
	*reserved = (*reserved)[:len(names)]
	return names
}

func (t *table) require(items int, labels ...string) {
	for _, label := range labels {
		if t.labels[label] == 0 {
			t.fail(t.line, "the table ends without a row labelled %q", label)
		}
	}
	if items == 0 {
		t.fail(t.line, "the table has no rows of data")
	}
}
