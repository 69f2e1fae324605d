package files

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func writing(text string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, writeErr := io.WriteString(w, text)
		return errors.Join(writeErr, err)
	}
}

func TestTextReadsTheSameHoweverItWasSaved(t *testing.T) {
	const text = "café = 1\nx = 2\n"
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}
	for _, e := range encodings {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			saved, err := e.NewEncoder().String(strings.ReplaceAll(text, "\n", lineEnd))
			var got string
			err = errors.Join(err, WithTemporary("saved.txt", saved, func(path string) (err error) {
				got, err = ReadText(path)
				return err
			}))
			if err != nil || got != text {
				t.Errorf("%v with %q reads %q (%v)", e, lineEnd, got, err)
			}
		}
	}
}

func TestAWriteThatFailsLeavesTheOldFileAndNoOther(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "result.txt")
	if err := errors.Join(CheckWritable(path), Write(path, nil, writing("old", nil))); err != nil {
		t.Fatal(err)
	}
	failure := errors.New("the disk is full")
	err := Write(path, nil, writing("new", failure))
	left, _ := os.ReadDir(folder)
	if text, _ := ReadText(path); !errors.Is(err, failure) || text != "old" || len(left) != 1 {
		t.Errorf("%q is in one of %v (%v)", text, left, err)
	}
	for cause, err := range map[string]error{"also an input": CheckWritable(path, path), "directory": CheckWritable(folder)} {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestSiblingsAreCopiedWithTheirOwnExtensions(t *testing.T) {
	target := filepath.Join(t.TempDir(), "copy.nl")
	err := WithTemporary("model.col", "names", func(path string) error { return CopySiblings(path, target) })
	if text, _ := ReadText(strings.TrimSuffix(target, "nl") + "col"); err != nil || text != "names" {
		t.Errorf("got %q (%v)", text, err)
	}
}
