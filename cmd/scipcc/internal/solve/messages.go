package solve

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/scipcc/scipcc/internal/files"
)

// SetQuiet turns the log off or on.
func (s *Solver) SetQuiet(quiet bool) {
	s.isQuiet = quiet
	s.SCIP.SetQuiet(quiet)
}

// SetLogFile copies the log to the end of a file.
func (s *Solver) SetLogFile(path string) {
	s.logFile = path
	s.SCIP.SetLogFile(path)
}

// Renamed puts the user's file in the place of a temporary copy in an error's text.
func Renamed(err error, temporary, original string) error {
	if err == nil || !strings.Contains(err.Error(), temporary) {
		return err
	}
	return errors.New(strings.ReplaceAll(err.Error(), temporary, original))
}

// readStart gives SCIP a decoded copy of a solution file. What SCIP says of the copy is passed on under the file's own name.
func (s *Solver) readStart(path string) error {
	text, err := files.ReadText(path)
	if err != nil {
		return err
	}
	return files.WithTemporary("start.sol", text, func(decoded string) error {
		log, err := s.captureLog(decoded+".log", func() error { return s.Read(decoded, "") })
		for line := range strings.Lines(strings.ReplaceAll(log, decoded, path)) {
			s.Logf("%s", strings.TrimRight(line, "\r\n"))
		}
		if err != nil {
			return fmt.Errorf("%s: %w", path, Renamed(err, decoded, path))
		}
		return nil
	})
}

// captureLog returns what SCIP logs during the work, and does not show it. It collects that in the scratch file.
func (s *Solver) captureLog(scratch string, work func() error) (string, error) {
	s.SCIP.SetQuiet(true)
	s.SCIP.SetLogFile(scratch)
	err := work()
	s.SCIP.SetLogFile(cmp.Or(s.logFile, os.DevNull)) // which closes the scratch file
	s.SCIP.SetQuiet(s.isQuiet)
	log, readErr := os.ReadFile(scratch)
	return string(log), errors.Join(err, readErr)
}
