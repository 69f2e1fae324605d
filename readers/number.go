package readers

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// quantity is a kind of number, with the values that make sense for it.
type quantity struct {
	name     string
	min, max float64
	whole    bool
}

var (
	probability   = quantity{name: "probability", max: 1}
	targetValue   = quantity{name: "target value", max: 1e12}
	weaponCount   = quantity{name: "number of weapons", max: 1e9, whole: true}
	cost          = quantity{name: "cost", max: 1e12}
	budget        = quantity{name: "budget", max: 1e12}
	riskTolerance = quantity{name: "risk tolerance", min: 1e-9, max: 1e12}
	payoff        = quantity{name: "payoff", min: -1e9, max: 1e9}
	weight        = quantity{name: "customer weight", max: 1e12}
	siteUtility   = quantity{name: "utility", min: -1e12, max: 1e12}
)

// numberReader reads the numbers of one file, and keeps the first error. All of
// them must use one decimal mark.
type numberReader struct {
	// commaIsDecimal says that the layout leaves no doubt, as semicolons between the cells do.
	commaIsDecimal bool
	// pointMayGroup says that the layout allows "2.000" for two thousand.
	pointMayGroup  bool
	doubt          error // about the first such number, until another shows the point to be a decimal mark
	isPointDecimal bool
	mark           byte
	markLine       int
	err            error
}

var (
	maybeThousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	maybeGrouped   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}\.\d{3}$`)
	lookalikes     = strings.NewReplacer("\u2212", "-", "\u2013", "-")
)

func (r *numberReader) fail(line int, format string, arguments ...any) {
	if r.err == nil {
		r.err = errorAt(line, format, arguments...)
	}
}

func (r *numberReader) read(text string, line int, q quantity) float64 {
	if text == "" {
		r.fail(line, "a %s is missing", q.name)
		return 0
	}
	plain, isPercent := strings.CutSuffix(text, "%")
	plain = strings.TrimSpace(plain)
	if strings.HasPrefix(plain, "\xe2") {
		plain = lookalikes.Replace(plain)
	}
	at := strings.IndexAny(plain, ".,")
	dotted := plain
	if at >= 0 && plain[at] == ',' {
		dotted = plain[:at] + "." + plain[at+1:]
	}
	if isPercent && !strings.ContainsAny(dotted, "eE") {
		dotted += "e-2"
		isPercent = false // exact, unlike a division
	}
	value, err := strconv.ParseFloat(dotted, 64)
	if isPercent {
		value /= 100
	}
	switch {
	case err != nil || math.IsNaN(value) || math.IsInf(value, 0) || strings.ContainsAny(plain, "xX_"):
		r.fail(line, "the %s %q is not a plain number; leave out units and thousands separators", q.name, clip(text))
	case at >= 0 && r.mark != 0 && r.mark != plain[at]:
		r.fail(line, "%q has %q as its decimal mark, but line %d has %q; use one mark, and no thousands separators",
			clip(text), plain[at], r.markLine, r.mark)
	case at >= 0 && r.mark == 0 && !r.commaIsDecimal && maybeThousands.MatchString(plain):
		r.fail(line, "in %q the comma may be a decimal mark or a thousands separator; use a decimal point, and no separators", text)
	case value < q.min || value > q.max:
		r.fail(line, "the %s %s must be between %g and %g", q.name, clip(text), q.min, q.max)
	case q.whole && value != math.Floor(value):
		r.fail(line, "the %s %s must be a whole number", q.name, clip(text))
	case at >= 0 && r.mark == 0:
		r.mark, r.markLine = plain[at], line
	}
	if at >= 0 && plain[at] == '.' {
		r.notePoint(text, line)
	}
	return value
}

func (r *numberReader) notePoint(text string, line int) {
	switch {
	case !r.pointMayGroup || r.isPointDecimal:
	case !maybeGrouped.MatchString(text):
		r.isPointDecimal, r.doubt = true, nil
	case r.doubt == nil:
		r.doubt = errorAt(line, "in %q the point may be a decimal mark or a thousands separator; leave out separators, or write one more digit", text)
	}
}

// refuseDoubt is for the end of the file.
func (r *numberReader) refuseDoubt() {
	if r.err == nil {
		r.err = r.doubt
	}
}

func clip(text string) string {
	if runes := []rune(text); len(runes) > 40 {
		return string(runes[:40]) + "..."
	}
	return text
}
