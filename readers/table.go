package readers

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// table is a spreadsheet with a label and one number for each item, and then a
// column for each target or scenario. Rows with reserved labels hold the rest.
type table struct {
	numberReader
	reader    *csv.Reader
	isWeapons bool
	above     int // lines above the header
	margin    int // empty columns on the left
	line      int
	columns   []string
	labels    map[string]int // the line of each label so far, in lower case
}

var tableHeader = regexp.MustCompile(`(?im)^[,;\t|" \x{a0}]*(weapon|option)s?[" \x{a0}]*([,;\t|])[" \x{a0}]*[^,;\t|\s"]`)

func findTable(text string) (*table, bool) {
	at := tableHeader.FindStringSubmatchIndex(text[:min(len(text), maxTitleBytes)])
	if at == nil {
		return nil, false
	}
	t := &table{
		reader: csv.NewReader(strings.NewReader(text[at[0]:])), isWeapons: strings.EqualFold(text[at[2]:at[3]], "weapon"),
		above: strings.Count(text[:at[0]], "\n"), labels: map[string]int{},
	}
	t.reader.Comma, t.reader.FieldsPerRecord, t.reader.LazyQuotes = rune(text[at[4]]), -1, true
	t.reader.TrimLeadingSpace, t.commaIsDecimal = t.reader.Comma != '\t', t.reader.Comma == ';'
	return t, true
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

func (t *table) readHeader(second string) {
	cells := t.nextRow()
	t.margin = max(0, slices.IndexFunc(cells, func(cell string) bool { return cell != "" }))
	if len(cells) < t.margin+3 || keyword(cells[t.margin+1]) != second {
		t.fail(t.line, "the header's second column must be %q, and at least one more must follow", second)
		return
	}
	t.columns = cells[t.margin+2:]
	seen := map[string]bool{}
	for _, name := range t.columns {
		if name == "" || seen[name] {
			t.fail(t.line, "each column needs a name of its own, and %q is empty or repeated", clip(name))
		}
		seen[name] = true
	}
}

// rows yields each row's label as written, as a keyword, and its cells after the label, padded to the header's width.
func (t *table) rows(each func(label, key string, cells []string)) {
	for cells := t.nextRow(); cells != nil; cells = t.nextRow() {
		width := t.margin + 2 + len(t.columns)
		if len(cells) > width {
			t.fail(t.line, "the row has %d cells and the header %d; a decimal comma needs semicolons between the cells", len(cells), width)
			return
		}
		cells = append(cells, make([]string, width-len(cells))...)[t.margin:]
		label, key := cells[0], keyword(cells[0])
		identity := label
		if slices.Contains([]string{"value", "values", "probability", "budget", "risk tolerance"}, key) {
			identity = strings.TrimSuffix(key, "s")
		}
		switch earlier := t.labels[identity]; {
		case label == "":
			t.fail(t.line, "the row has no label")
		case earlier > 0:
			t.fail(t.line, "%q is on line %d already", clip(label), earlier)
		case key == "total" || key == "sum":
			t.fail(t.line, "remove the row %q: it would be read as data", label)
		case len(t.labels)*len(t.columns) > MaxCoefficients:
			t.fail(t.line, "the table has more than the limit of %d coefficients", MaxCoefficients)
		default:
			t.labels[identity] = t.line
			each(label, identity, cells[1:])
		}
	}
}

func (t *table) numbers(cells []string, q quantity) []float64 {
	values := make([]float64, len(cells))
	for i, cell := range cells {
		if cell == "" {
			t.fail(t.line, "the %s in the column %q is missing", q.name, clip(t.columns[i]))
		}
		values[i] = t.read(cell, t.line, q)
	}
	return values
}

// perColumn reads a reserved row that has a number under each target or scenario.
func (t *table) perColumn(label string, cells []string, q quantity) []float64 {
	if cells[0] != "" {
		t.fail(t.line, "the second cell of the row %q must be empty", label)
	}
	return t.numbers(cells[1:], q)
}

// single reads a reserved row that has one number.
func (t *table) single(label string, cells []string, q quantity) float64 {
	if strings.Join(cells[1:], "") != "" {
		t.fail(t.line, "the row %q takes one number, in its second cell", label)
	}
	return t.read(cells[0], t.line, q)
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

func (t *table) parse() (Data, error) {
	if t.isWeapons {
		return t.weaponTarget()
	}
	return t.utility()
}

func (t *table) weaponTarget() (Data, error) {
	t.readHeader("available")
	d := &WeaponTarget{Targets: t.columns}
	t.rows(func(label, key string, cells []string) {
		if key == "value" {
			d.Value = t.perColumn(label, cells, targetValue)
			return
		}
		if cells[0] == "" {
			t.fail(t.line, "the row %q has no number of available weapons; if it holds the targets' values, label it \"value\"", clip(label))
		}
		d.Weapons, d.Available = append(d.Weapons, label), append(d.Available, t.read(cells[0], t.line, weaponCount))
		d.Kill = append(d.Kill, t.numbers(cells[1:], probability))
	})
	t.require(len(d.Weapons), "value")
	return d, t.err
}

func (t *table) utility() (Data, error) {
	t.readHeader("cost")
	d := &Utility{Scenarios: t.columns}
	t.rows(func(label, key string, cells []string) {
		switch key {
		case "probability":
			d.Probability = t.perColumn(label, cells, probability)
			total := 0.0
			for _, p := range d.Probability {
				total += p
			}
			if math.Abs(total-1) > 0.011 { // 0.33 three times passes
				t.fail(t.line, "the probabilities add up to %.6g, not 1", total)
			}
		case "budget":
			d.Budget = t.single(label, cells, budget)
		case "risk tolerance":
			d.RiskTolerance = t.single(label, cells, riskTolerance)
		default:
			if cells[0] == "" || cells[1] == "" {
				t.fail(t.line, "the row %q lacks a cost or a payoff, and is not labelled budget, risk tolerance or probability", clip(label))
			}
			d.Options, d.Cost = append(d.Options, label), append(d.Cost, t.read(cells[0], t.line, cost))
			d.Payoff = append(d.Payoff, t.numbers(cells[1:], payoff))
		}
	})
	t.require(len(d.Options), "probability", "budget", "risk tolerance")
	return d, t.err
}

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
