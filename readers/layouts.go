package readers

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// tokens walks the numbers of the public layouts, which spaces or semicolons separate.
type tokens struct {
	numberReader
	rest string
	line int
}

func isSeparator(r rune) bool { return r == ';' || unicode.IsSpace(r) }

func (t *tokens) nextText() string {
	start := strings.IndexFunc(t.rest, func(r rune) bool { return !isSeparator(r) })
	if start < 0 {
		t.rest = ""
		return ""
	}
	t.line += strings.Count(t.rest[:start], "\n")
	text := t.rest[start:]
	if end := strings.IndexFunc(text, isSeparator); end >= 0 {
		text = text[:end]
	}
	t.rest = t.rest[start+len(text):]
	return text
}

func (t *tokens) next(q quantity) float64 {
	text := t.nextText()
	return t.read(text, t.line, q)
}

func (t *tokens) list(n int, q quantity) []float64 {
	values := make([]float64, n)
	for i := 0; i < n && t.err == nil; i++ {
		values[i] = t.next(q)
	}
	return values
}

// expect checks the count of what is left, so that nothing is allocated for numbers that are not there.
func (t tokens) expect(count int, layout string) error {
	for seen := 0; seen < count; seen++ {
		if t.nextText() == "" {
			return errorAt(t.line, "the file ends after %d of the %d numbers that its header announces for %s", seen, count, layout)
		}
	}
	if extra := t.nextText(); extra != "" {
		return errorAt(t.line, "%q comes after all %d numbers that the header announces for %s", clip(extra), count, layout)
	}
	return nil
}

var numericHeader = regexp.MustCompile(`(?m)^[ \t;]*[-+]?\d[-+\d.eE \t;]*$`)

// maxTitleBytes is how far down a header may stand.
const maxTitleBytes = 4096

func parseNumbers(text string) (Data, error) {
	at := numericHeader.FindStringIndex(text[:min(len(text), maxTitleBytes)])
	if at == nil {
		return nil, errorAt(1, "the format is not recognised: expected a model that SCIP reads, a table whose header starts "+
			"with \"weapon\" or \"option\", or a line of sizes as in the public weapon-target and maximum-capture files")
	}
	t := &tokens{rest: text[at[0]:], line: 1 + strings.Count(text[:at[0]], "\n")}
	var sizes []int
	for range len(strings.FieldsFunc(text[at[0]:at[1]], isSeparator)) {
		sizes = append(sizes, int(t.next(quantity{name: "size", max: 1e18, whole: true})))
	}
	if len(sizes) == 1 {
		sizes = append(sizes, sizes[0])
	} else if len(sizes) != 3 {
		t.fail(t.line, "the header has %d numbers; expected \"n\", \"weapons targets available\" or \"customers sites 1\"", len(sizes))
	}
	limit := coefficientLimit(bytesPerEntry)
	switch {
	case t.err != nil:
		return nil, t.err
	case sizes[0] == 0 || sizes[1] == 0:
		return nil, errorAt(t.line, "the header announces an empty table")
	case float64(sizes[0])*float64(sizes[1]) > float64(limit):
		return nil, errorAt(t.line, "the header announces %d by %d coefficients, and the limit is %d, which is what fits in memory", sizes[0], sizes[1], limit)
	case len(sizes) == 2:
		return t.squareWeaponTarget(sizes[0])
	}
	// No sizes give both layouts the same count. A damaged file goes by its second line.
	secondLine, _, _ := strings.Cut(strings.TrimLeftFunc(t.rest, isSeparator), "\n")
	looksLikeCapture := len(strings.FieldsFunc(secondLine, isSeparator)) > 1
	if t.expect(sizes[0]*(2+sizes[1]), "") == nil || looksLikeCapture && t.expect(sizes[1]*(1+3*sizes[0]), "") != nil {
		return t.capture(sizes[0], sizes[1], sizes[2])
	}
	return t.listedWeaponTarget(sizes[0], sizes[1], sizes[2])
}

// Numbered returns the labels prefix1 to prefixN.
func Numbered(prefix string, n int) []string {
	labels := make([]string, n)
	for i := range labels {
		labels[i] = prefix + strconv.Itoa(i+1)
	}
	return labels
}

func (t *tokens) weaponTarget(weapons, targets, available int) *WeaponTarget {
	d := &WeaponTarget{Weapons: Numbered("W", weapons), Targets: Numbered("T", targets), Value: t.list(targets, targetValue)}
	for range weapons {
		d.Available = append(d.Available, float64(available))
	}
	return d
}

// squareWeaponTarget is the layout of Sonuc, Sen and Bayir.
func (t *tokens) squareWeaponTarget(n int) (Data, error) {
	if err := t.expect(n*(1+n), "weapon-target data"); err != nil {
		return nil, err
	}
	d := t.weaponTarget(n, n, 1)
	for range n {
		d.Kill = append(d.Kill, t.list(n, probability))
	}
	return d, t.err
}

// listedWeaponTarget is the layout of Andersen, Pavlikov and Toffolo.
func (t *tokens) listedWeaponTarget(weapons, targets, available int) (Data, error) {
	if float64(available) > weaponCount.max {
		return nil, errorAt(t.line, "the %s must be at most %g", weaponCount.name, weaponCount.max)
	}
	if err := t.expect(targets*(1+3*weapons), "weapon-target data"); err != nil {
		return nil, err
	}
	d := t.weaponTarget(weapons, targets, available)
	for range weapons {
		d.Kill = append(d.Kill, make([]float64, targets))
	}
	seen := make([]bool, weapons*targets)
	for range seen {
		i := int(t.next(quantity{name: "weapon index", max: float64(weapons - 1), whole: true}))
		j := int(t.next(quantity{name: "target index", max: float64(targets - 1), whole: true}))
		if t.err != nil {
			break
		}
		if seen[i*targets+j] {
			return nil, errorAt(t.line, "weapon %d and target %d have a probability already", i, j)
		}
		d.Kill[i][j] = t.next(probability)
		seen[i*targets+j] = true
	}
	return d, t.err
}

// dropNextInstance ends the text before a second instance of the same size, and
// returns its line, or 0. One of the public files has one; its published values are the first's.
func (t *tokens) dropNextInstance(customers, sites int) (line int) {
	ahead := *t
	for i := 0; i < customers*(2+sites) && ahead.nextText() != ""; {
		i++
	}
	end := len(t.rest) - len(ahead.rest)
	if ahead.nextText() != strconv.Itoa(customers) || ahead.nextText() != strconv.Itoa(sites) || ahead.nextText() != "1" {
		return 0
	}
	t.rest = t.rest[:end]
	return ahead.line
}

// capture is the layout of Haase and Müller's instances, as Legault and Frejinger publish them.
func (t *tokens) capture(customers, sites, rivals int) (Data, error) {
	if rivals != 1 {
		return nil, errorAt(t.line, "maximum-capture data must have 1 competitor, not %d", rivals)
	}
	d := &Capture{nextInstance: t.dropNextInstance(customers, sites)}
	if err := t.expect(customers*(2+sites), "maximum-capture data"); err != nil {
		return nil, err
	}
	d.Weight, d.Rival = t.list(customers, weight), t.list(customers, siteUtility)
	for range sites {
		d.Attraction = append(d.Attraction, t.list(customers, siteUtility))
	}
	return d, t.err
}
