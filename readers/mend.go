package readers

import (
	"errors"
	"regexp"
	"strings"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/internal/nl"
	"github.com/scipcc/scipcc/scipgo"
)

// unreadable finds what SCIP's writer gives and its reader rejects: a negative zero, and the empty sum.
// It also finds names, which stay as they are.
var unreadable = regexp.MustCompile(`<[^<>]*>|[*/^(:] ?-0[^\d.]|\(\)`)

func mendCIP(text string) string {
	var mended strings.Builder
	for line := range strings.Lines(text) {
		if strings.Contains(line, "[nonlinear]") {
			// A match takes the character after it, which the next may need.
			line = mendExpression(mendExpression(line))
		}
		mended.WriteString(strings.TrimRight(line, " \t\n") + "\n") // SCIP wants a constraint's semicolon last
	}
	return mended.String() + "\n"
}

func mendExpression(line string) string {
	return unreadable.ReplaceAllStringFunc(line, func(found string) string {
		switch {
		case found[0] == '<':
			return found
		case found == "()":
			return "(0)"
		}
		return strings.Replace(found, "-0", "0", 1)
	})
}

// readMended gives SCIP a copy of the file that is decompressed and decoded, and that its reader takes.
func readMended(s *scipgo.SCIP, path, format string) error {
	var text string
	var err error
	if format == "nl" { // which may be binary
		var content []byte
		content, err = files.Read(path, files.MaxBytes)
		text = string(content)
	} else {
		text, err = files.ReadText(path)
	}
	if err != nil {
		return err
	}
	if format == "cip" {
		text = mendCIP(text)
	}
	return files.WithTemporary("model."+format, text, func(mended string) error {
		return naming(path, mended, readFile(s, mended, format))
	})
}

func readFile(s *scipgo.SCIP, path, format string) error {
	if format != "nl" {
		return s.Read(path, format)
	}
	err := nl.WithReadable(path, func(readable string) error { return naming(path, readable, s.Read(readable, format)) })
	if err != nil {
		return err
	}
	return trimNames(s)
}

// renamedError is an error about a temporary copy, told of the user's file.
type renamedError struct {
	cause               error
	original, temporary string
}

func (e renamedError) Error() string {
	return strings.ReplaceAll(e.cause.Error(), e.temporary, e.original)
}
func (e renamedError) Unwrap() error { return e.cause }

func naming(original, temporary string, err error) error {
	if err == nil {
		return nil
	}
	return renamedError{err, original, temporary}
}

// trimNames takes off the carriage returns that SCIP keeps from a .col file that was written on Windows.
func trimNames(s *scipgo.SCIP) (err error) {
	for _, v := range s.OriginalVars() {
		if name, hasReturn := strings.CutSuffix(v.Name(), "\r"); hasReturn {
			err = errors.Join(err, s.Rename(v, name))
		}
	}
	return err
}
