package nl

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// interval encloses the values of an expression. An end that is not known is NaN, which fails every comparison.
type interval struct{ lo, hi float64 }

var unknown = interval{math.NaN(), math.NaN()}

func (x interval) plus(y interval) interval { return interval{x.lo + y.lo, x.hi + y.hi} }
func (x interval) negated() interval        { return interval{-x.hi, -x.lo} }

func (x interval) times(y interval) interval {
	corners := []float64{x.lo * y.lo, x.lo * y.hi, x.hi * y.lo, x.hi * y.hi}
	return interval{slices.Min(corners), slices.Max(corners)}
}

func number(word string) float64 {
	value, err := strconv.ParseFloat(word, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// boundsOf reads the file's segment "b", which has a line for each variable.
func boundsOf(lines []string) (bounds []interval) {
	start := slices.IndexFunc(lines, func(line string) bool { return firstWord(line) == "b" })
	if start < 0 {
		return nil
	}
	for _, line := range lines[start+1:] {
		switch words := strings.Fields(firstWord(line)); {
		case len(words) == 3 && words[0] == "0":
			bounds = append(bounds, interval{number(words[1]), number(words[2])})
		case len(words) == 2 && words[0] == "1":
			bounds = append(bounds, interval{math.Inf(-1), number(words[1])})
		case len(words) == 2 && words[0] == "2":
			bounds = append(bounds, interval{number(words[1]), math.Inf(1)})
		case len(words) == 1 && words[0] == "3":
			bounds = append(bounds, interval{math.Inf(-1), math.Inf(1)})
		case len(words) == 2 && words[0] == "4":
			bounds = append(bounds, interval{number(words[1]), number(words[1])})
		default:
			return bounds
		}
	}
	return bounds
}

// rising has the operators of one argument whose range follows from the argument's ends.
var rising = map[string]func(float64) float64{"o37": math.Tanh, "o39": math.Sqrt, "o43": math.Log, "o44": math.Exp, "o50": math.Asinh}

// rangeOf encloses the expression at the head of the lines, and returns the lines after it. What it cannot
// follow, such as another operator or a defined variable, gives an unknown range and no lines.
func rangeOf(lines []string, bounds []interval, depth int) (values interval, rest []string) {
	const maxDepth = 1000
	if len(lines) == 0 || depth > maxDepth {
		return unknown, nil
	}
	word := firstWord(lines[0])
	rest = lines[1:]
	operand := func() (x interval) {
		x, rest = rangeOf(rest, bounds, depth+1)
		return x
	}
	switch {
	case strings.HasPrefix(word, "n"):
		values = interval{number(word[1:]), number(word[1:])}
	case strings.HasPrefix(word, "v"):
		index, err := strconv.Atoi(word[1:])
		if err != nil || index < 0 || index >= len(bounds) {
			return unknown, nil
		}
		values = bounds[index]
	case word == "o0":
		values = operand().plus(operand())
	case word == "o1":
		values = operand().plus(operand().negated())
	case word == "o2":
		values = operand().times(operand())
	case word == "o16":
		values = operand().negated()
	case rising[word] != nil:
		x := operand()
		values = interval{rising[word](x.lo), rising[word](x.hi)}
	case word == sum && len(rest) > 0:
		count, err := strconv.Atoi(firstWord(rest[0]))
		if err != nil || count > len(rest) {
			return unknown, nil
		}
		rest = rest[1:]
		for range count {
			values = values.plus(operand())
		}
	default:
		return unknown, nil
	}
	return values, rest
}
