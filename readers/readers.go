// Package readers builds ordinary SCIP models from application data: weapon-target
// assignment, expected utility and maximum capture. It is independent of the
// plugin that solves them.
package readers

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/scipgo"
)

// Data is a parsed data file.
type Data interface {
	// Build replaces the problem of s with the model.
	Build(s *scipgo.SCIP, name string) error
}

// extensions are those that say only that a file holds data; its content tells which.
var extensions = []string{"csv", "tsv", "txt", "data", "dat", "wta"}

const (
	paramBeta  = "reading/capture/beta"
	paramAlpha = "reading/capture/alpha"
	paramSites = "reading/capture/sites"
)

// Include registers the readers and their parameters.
func Include(s *scipgo.SCIP) error {
	errs := []error{
		s.AddRealParam(paramBeta, "sensitivity of customers to utility, in maximum capture", 1, 0, 1e6),
		s.AddRealParam(paramAlpha, "factor on the competitor's utility, in maximum capture", 0.1, 0, 1e6),
		s.AddIntParam(paramSites, "number of sites to open, in maximum capture", 5, 0, 1<<30),
	}
	for _, extension := range extensions {
		plugin := scipgo.Plugin{Name: extension + "datareader", Description: "weapon-target, expected-utility or maximum-capture data"}
		errs = append(errs, s.IncludeReader(plugin, extension, func(path string) error { return readData(s, path) }))
	}
	return errors.Join(errs...)
}

func readData(s *scipgo.SCIP, path string) error {
	text, err := files.ReadText(path)
	if err != nil {
		return err
	}
	data, err := Parse(text)
	if located := new(Error); errors.As(err, &located) {
		located.File = path
		return located
	}
	if capture, ok := data.(*Capture); ok {
		capture.Beta = s.RealParam(paramBeta)
		capture.Alpha = s.RealParam(paramAlpha)
		capture.Sites = s.IntParam(paramSites)
		if capture.nextInstance > 0 {
			fmt.Fprintf(os.Stderr, "scipcc: warning: %s:%d: a second instance starts here; only the first is read\n", path, capture.nextInstance)
		}
	}
	if err = data.Build(s, safeName(filepath.Base(path))); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// Error is a fault in a data file.
type Error struct {
	File  string
	Line  int
	Cause string
}

func (e *Error) Error() string { return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause) }

func errorAt(line int, format string, arguments ...any) error {
	return &Error{Line: line, Cause: fmt.Sprintf(format, arguments...)}
}

// Parse tells the format from the text. Its error is an [*Error].
func Parse(text string) (Data, error) {
	if t, ok := findTable(text); ok {
		return t.parse()
	}
	return parseNumbers(text)
}

// signatures tell SCIP's own formats by how they begin.
var signatures = []struct {
	format string
	start  *regexp.Regexp
}{
	{"cip", regexp.MustCompile(`\A\s*(#.*\s*)*STATISTICS\s`)},
	{"nl", regexp.MustCompile(`\A[gb]\d+ \d`)},
	{"osil", regexp.MustCompile(`(?s)\A\s*<.*osil\b`)},
	{"mps", regexp.MustCompile(`(?ms)^NAME\b.*^ROWS\s`)},
	{"lp", regexp.MustCompile(`(?i)\A\s*(\\.*\s*)*(minimi[sz]e|maximi[sz]e|min|max)\s*\n`)},
}

// Read reads a model in any of SCIP's formats or a data file, into a SCIP that has
// had [Include]. It goes by the content where the extension says nothing, and
// mends the encoding and line ends of SCIP's text formats.
func Read(s *scipgo.SCIP, path string) error {
	head, err := files.Read(path, 4096)
	if err != nil {
		return err
	}
	text := files.Decode(head)
	if strings.TrimSpace(text) == "" && len(head) < 4096 {
		return fmt.Errorf("%s: the file is empty", path)
	}
	name := strings.TrimSuffix(strings.ToLower(path), ".gz")
	format := strings.TrimPrefix(filepath.Ext(name), ".")
	if slices.Contains([]string{"sol", "mst", "set"}, format) {
		return fmt.Errorf("%s: a .%s file is not a model", path, format)
	}
	if slices.Contains(extensions, format) || !s.HasReader(format) {
		format = extensions[0]
		for _, signature := range slices.Backward(signatures) {
			if signature.start.MatchString(text) {
				format = signature.format
			}
		}
	}
	isOddText := strings.ContainsAny(string(head), "\r\x00") || strings.HasPrefix(string(head), "\ufeff")
	switch {
	case format == extensions[0]:
		return s.Read(path, format)
	case format == "nl" && strings.HasSuffix(strings.ToLower(path), ".gz"), format != "nl" && isOddText:
		err = readMended(s, path, format)
	default:
		err = readFile(s, path, format)
		if format == "cip" && errors.Is(err, scipgo.ErrRead) {
			err = readMended(s, path, format)
		}
	}
	if err == nil && (!s.HasProblem() || s.NVars() == 0) {
		err = errors.New("the model has no variables")
	}
	if err != nil {
		return fmt.Errorf("%s%s: %w", path, failingLine(s, path, format, err), err)
	}
	return nil
}

// failingLine supplies the ":line" that SCIP leaves out when it cannot parse an
// expression in a .cip file: that of the constraint after the last one it has read.
func failingLine(s *scipgo.SCIP, path, format string, cause error) string {
	if format != "cip" || !s.HasProblem() || strings.Contains(cause.Error(), "line") {
		return ""
	}
	text, _ := files.ReadText(path) // without the text there is no line to add
	number := 0
	toSkip := len(s.Conss())
	inConstraints := false
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimSpace(line)
		inConstraints = inConstraints || line == "CONSTRAINTS"
		if inConstraints && strings.HasPrefix(line, "[") {
			toSkip--
			if toSkip < 0 {
				return fmt.Sprint(":", number)
			}
		}
	}
	return fmt.Sprint(":", number)
}
