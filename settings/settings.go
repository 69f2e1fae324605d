// Package settings carries the ready parameter files inside the program, and
// applies parameter files more strictly than SCIP does.
package settings

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/scipgo"
)

//go:embed *.set
var ready embed.FS

// Names lists the ready files, without their extension.
func Names() []string {
	names, _ := fs.Glob(ready, "*.set") // the pattern is well formed
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".set")
	}
	return names
}

// Load returns the text of a parameter file or, if there is no such file, of the ready one of
// that name. Ready names that are joined by + stack.
func Load(name string) (string, error) {
	text, err := files.ReadText(name)
	if !errors.Is(err, fs.ErrNotExist) {
		return text, err
	}
	for part := range strings.SplitSeq(name, "+") {
		content, readyErr := ready.ReadFile(part + ".set")
		if readyErr != nil {
			return "", err
		}
		text += string(content)
	}
	return text, nil
}

var assignment = regexp.MustCompile(`^([^\s=#]+)\s*=\s*("[^"]*"|[^\s#]+)(\s+fix)?\s*(#.*)?$`)

// Apply sets the parameters of a file. An unknown name or a bad value is an error
// with its line. skip may pass over some assignments, or be nil.
func Apply(s *scipgo.SCIP, name string, skip func(parameter string) bool) error {
	text, err := Load(name)
	if err != nil {
		return err
	}
	for number, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		switch match := assignment.FindStringSubmatch(line); {
		case line == "" || line[0] == '#' || match != nil && skip != nil && skip(match[1]):
		case match != nil:
			err = s.SetParam(match[1], match[2])
			if err == nil && match[3] != "" {
				err = s.FixParam(match[1])
			}
		case emphasis.MatchString(line):
			err = files.WithTemporary("emphasis.set", line+"\n", s.ReadParams)
		default:
			err = errors.New("expected NAME = VALUE")
		}
		if err != nil {
			return fmt.Errorf("%s:%d: %w", name, number+1, err)
		}
	}
	return nil
}

var emphasis = regexp.MustCompile(`^(emphasis|heuristics|presolving|separating):`)
