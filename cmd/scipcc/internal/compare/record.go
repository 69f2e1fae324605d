// Package compare runs settings side by side, stores the results, and reports on them.
package compare

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/scipgo"
)

// formatVersion is the version of a line in a results file.
const formatVersion = 1

// crashed is the status of a run that gave no result.
const crashed scipgo.Status = "crashed"

// Record is one run, and one line of a results file.
type Record struct {
	Version  int    `json:"version"`
	Instance string `json:"instance"`
	Cell     string `json:"cell"` // the row of the table that it is averaged into
	Setting  string `json:"setting"`
	// Model identifies the instance's content, and Run that together with the settings and limits.
	Model     string  `json:"model"`
	Run       string  `json:"run"`
	TimeLimit float64 `json:"time_limit"`
	PeakMB    float64 `json:"peak_memory_mb"`
	Error     string  `json:"error,omitempty"`
	solve.Result
}

// ReadRecords reads a results file. It passes over a last line that an interrupt
// cut short, and returns the length of the rest.
func ReadRecords(path string) (records []Record, intact int, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, 0, err
	}
	number := 0
	for line := range strings.Lines(files.Decode(content)) {
		number++
		record := Record{Result: noResult("")}
		var syntax *json.SyntaxError
		switch err := json.Unmarshal([]byte(line), &record); {
		case strings.TrimSpace(line) == "":
			continue
		case errors.As(err, &syntax) && !strings.HasSuffix(line, "\n") && strings.HasPrefix(line, `{"version"`[:min(len(line), 10)]):
			return records, bytes.LastIndexByte(content, '\n') + 1, nil
		case record.Version > formatVersion:
			return nil, 0, fmt.Errorf("%s:%d: the format version is %d, and this scipcc reads up to %d", path, number, record.Version, formatVersion)
		case err != nil:
			return nil, 0, fmt.Errorf("%s:%d: this is not a result of scipcc compare: %w", path, number, err)
		case record.Version < 1 || record.Run == "" || record.Status == "":
			return nil, 0, fmt.Errorf("%s:%d: this is not a result of scipcc compare: it lacks a version, a run or a status", path, number)
		}
		records = append(records, record)
	}
	return records, len(content), nil
}

// Store is a results file that is open for appending. With no path it keeps the records in memory only.
type Store struct {
	file    *os.File
	records map[string]Record
}

// OpenStore reads the file, if there is one, or creates it.
func OpenStore(path string) (*Store, error) {
	store := &Store{records: map[string]Record{}}
	if path == "" {
		return store, nil
	}
	records, intact, err := ReadRecords(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, record := range records {
		store.records[record.Run] = record
	}
	if store.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o644); err != nil {
		return nil, err
	}
	return store, endLine(store.file, int64(intact))
}

// endLine makes the file end with a whole line, given the length of its intact part.
func endLine(file *os.File, intact int64) error {
	info, err := file.Stat()
	if err != nil || info.Size() == 0 {
		return err
	}
	last := []byte{0}
	if _, err := file.ReadAt(last, info.Size()-1); err != nil || last[0] == '\n' {
		return err
	}
	if info.Size() > intact {
		return file.Truncate(intact)
	}
	_, err = file.WriteString("\n")
	return err
}

// Add appends a record in one write. A finished run that the store has is not added again.
func (s *Store) Add(record Record) error {
	if s.has(record.Run) {
		return nil
	}
	s.records[record.Run] = record
	if s.file == nil {
		return nil
	}
	line, err := json.Marshal(record)
	if err == nil {
		_, err = s.file.Write(append(line, '\n'))
	}
	return err
}

// has is false for a crashed run, so that resuming tries it again.
func (s *Store) has(run string) bool {
	record, ok := s.records[run]
	return ok && record.Status != crashed
}

// Close closes the file.
func (s *Store) Close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}

// Merge adds the records of other files to the store, and returns them without repeats.
func (s *Store) Merge(paths []string) ([]Record, error) {
	var runs []string
	seen := map[string]bool{}
	for _, path := range paths {
		records, _, err := ReadRecords(path)
		if err != nil {
			return nil, err
		}
		for _, record := range records {
			if _, known := s.records[record.Run]; !known || record.Status != crashed {
				if err := s.Add(record); err != nil {
					return nil, err
				}
			}
			if !seen[record.Run] {
				seen[record.Run] = true
				runs = append(runs, record.Run)
			}
		}
	}
	return s.pick(runs), nil
}

func (s *Store) pick(runs []string) (records []Record) {
	for _, run := range runs {
		if record, ok := s.records[run]; ok {
			records = append(records, record)
		}
	}
	return records
}
