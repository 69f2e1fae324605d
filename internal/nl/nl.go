// Package nl lets SCIP read the .nl files that hold hyperbolic functions, which its reader refuses.
package nl

import (
	"errors"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"github.com/scipcc/scipcc/internal/files"
)

// arguments counts those of the operators that SCIP reads, apart from the sum.
var arguments = map[string]int{
	"o0": 2, "o1": 2, "o2": 2, "o3": 2, "o5": 2, "o76": 2, "o78": 2,
	"o15": 1, "o16": 1, "o39": 1, "o41": 1, "o42": 1, "o43": 1, "o44": 1, "o46": 1, "o77": 1,
}

const sum = "o54" // whose count stands on the next line

// WithReadable calls use with the path of a file that says the same without hyperbolic functions. If that is
// a copy, it has the files of names beside it, and a solution file that appears there goes to the original's side.
func WithReadable(path string, use func(path string) error) error {
	content, err := files.Read(path, files.MaxBytes)
	if err != nil {
		return use(path) // for SCIP to judge
	}
	text := string(content)
	if err := refusal(text); err != nil {
		return err
	}
	text, hasChanged := respelled(text)
	if !hasChanged {
		return use(path)
	}
	return files.WithTemporary("model.nl", text, func(readable string) error {
		err := errors.Join(copyBeside(path, readable, ".col"), copyBeside(path, readable, ".row"))
		if err == nil {
			err = use(readable)
		}
		return errors.Join(err, copyBeside(readable, path, ".sol"))
	})
}

// copyBeside copies the file with that extension, if there is one, from the side of one .nl file to that of another.
func copyBeside(from, to, extension string) error {
	content, err := os.ReadFile(strings.TrimSuffix(from, ".nl") + extension)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return files.Replace(strings.TrimSuffix(to, ".nl")+extension, func(temporary string) error { return os.WriteFile(temporary, content, 0o644) })
}

// respelled leaves a binary file as it is, and one whose expressions it cannot follow.
func respelled(text string) (out string, hasChanged bool) {
	if !strings.HasPrefix(text, "g") || !holdsHyperbolic(text) {
		return text, false
	}
	const growth, room = 200, 1 << 16 // nested functions multiply their argument, asinh by 12
	s := speller{lines: strings.Split(text, "\n")}
	s.bounds = boundsOf(s.lines)
	s.budget = growth*len(s.lines) + room
	var lines []string
	for len(s.lines) > 0 && !s.hasFailed {
		if spellings[firstWord(s.lines[0])] != "" {
			lines = append(lines, s.expression()...)
		} else {
			lines = append(lines, s.next())
		}
	}
	if s.hasFailed {
		return text, false
	}
	return strings.Join(lines, "\n"), true
}

func holdsHyperbolic(text string) bool {
	for operator := range spellings {
		if strings.Contains(text, "\n"+operator) {
			return true
		}
	}
	return false
}

func firstWord(line string) string {
	word, _, _ := strings.Cut(line, "#")
	return strings.TrimSpace(word)
}

// speller reads lines, and may write as many as its budget.
type speller struct {
	lines     []string
	bounds    []interval
	budget    int
	depth     int
	hasFailed bool
}

func (s *speller) next() string {
	if len(s.lines) == 0 {
		s.hasFailed = true
		return ""
	}
	line := s.lines[0]
	s.lines = s.lines[1:]
	return line
}

// expression reads a whole one, and returns it respelled.
func (s *speller) expression() (lines []string) {
	for missing := 1; missing > 0 && !s.hasFailed; missing-- {
		line := s.next()
		word := firstWord(line)
		switch {
		case spellings[word] != "":
			argument, _ := rangeOf(s.lines, s.bounds, 0)
			lines = append(lines, s.apply(spellingFor(word, argument))...)
		case word == sum:
			countLine := s.next()
			count, err := strconv.Atoi(firstWord(countLine))
			s.hasFailed = s.hasFailed || err != nil || count < 0 || count > len(s.lines)
			missing += count
			lines = append(lines, line, countLine)
		default:
			isLeaf := word != "" && strings.ContainsAny(word[:1], "nslv")
			s.hasFailed = s.hasFailed || !isLeaf && arguments[word] == 0
			missing += arguments[word]
			lines = append(lines, line)
		}
	}
	return lines
}

// apply puts the next expression into a spelling.
func (s *speller) apply(spelling string) (lines []string) {
	const maxDepth = 100
	s.depth++
	s.hasFailed = s.hasFailed || s.depth > maxDepth
	argument := s.expression()
	s.depth--
	if s.hasFailed {
		return nil
	}
	for _, word := range strings.Fields(spelling) {
		if word == "x" {
			lines = append(lines, argument...)
		} else {
			lines = append(lines, word)
		}
	}
	s.budget -= len(lines)
	s.hasFailed = s.hasFailed || s.budget < 0
	return lines
}
