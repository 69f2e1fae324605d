// Package files reads text as people save it, and writes files whole or not at all.
package files

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/scipcc/scipcc/internal/memory"
)

// MaxBytes limits a text file, after decompression.
const MaxBytes = 1 << 30

// byteLimit also leaves room in memory for the copies that reading and decoding make.
func byteLimit() int64 {
	const copies = 8
	return min(MaxBytes, memory.Limit()/copies)
}

// Read returns up to limit bytes of a file, decompressed if it is gzip.
func Read(path string, limit int64) (content []byte, err error) {
	err = withContent(path, func(source io.Reader) error {
		content, err = io.ReadAll(io.LimitReader(source, limit))
		return err
	})
	return content, err
}

// withContent opens a file for use, and names it in any error.
func withContent(path string, use func(io.Reader) error) (err error) {
	defer func() {
		if cause := new(fs.PathError); errors.As(err, &cause) {
			err = cause.Err
		} else if errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("the gzip data ends too early")
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}()
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	buffered := bufio.NewReader(file)
	var source io.Reader = buffered
	if magic, _ := buffered.Peek(2); bytes.Equal(magic, []byte{0x1f, 0x8b}) {
		if source, err = gzip.NewReader(buffered); err != nil {
			return err
		}
	}
	return use(source)
}

// ReadText is [Read] and [Decode] for a whole file.
func ReadText(path string) (string, error) {
	limit := byteLimit()
	tooLarge := fmt.Errorf("%s: the file is larger than the limit of %d MiB", path, limit>>20)
	if exceeds(path, limit) {
		return "", tooLarge
	}
	content, err := Read(path, limit+1)
	if err == nil && int64(len(content)) > limit {
		err = tooLarge // a pipe cannot be measured first
	}
	if err != nil {
		return "", err
	}
	return Decode(content), nil
}

// exceeds measures a file without keeping its content.
func exceeds(path string, limit int64) bool {
	const bestCompression = 1032 // of deflate
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() < limit/bestCompression {
		return false
	}
	return withContent(path, func(source io.Reader) error {
		_, err := io.CopyN(io.Discard, source, limit+1)
		return err
	}) == nil
}

// Decode returns UTF-8 with plain line ends and no byte-order mark. It knows UTF-16
// with or without its mark, and takes what is not UTF-8 for Windows-1252.
func Decode(content []byte) string {
	var from encoding.Encoding
	head := content[:min(len(content), 64)]
	switch zeros := bytes.Count(head, []byte{0}); {
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}), 4*zeros > len(head) && head[0] == 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}), 4*zeros > len(head):
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case !utf8.Valid(content):
		from = charmap.Windows1252
	}
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	if from != nil {
		content, _ = from.NewDecoder().Bytes(content) // these decoders replace what they cannot read
	}
	if bytes.IndexByte(content, '\r') >= 0 {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			content = bytes.ReplaceAll(content, []byte(end), []byte("\n"))
		}
	}
	return string(bytes.TrimRight(content, "\x1a")) // DOS's end-of-file mark
}
