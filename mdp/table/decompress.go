package table

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"fmt"
	"io"
	"regexp"
)

// signatureBytes reaches past the last signature, which is that of a tar archive.
const signatureBytes = 512

var (
	gzipSignature  = []byte{0x1f, 0x8b}
	bzip2Signature = regexp.MustCompile(`^BZh[1-9]1AY&SY`)
)

// decompress returns the content of r, which may be compressed with gzip or
// bzip2. It refuses what it knows to be no text.
func decompress(r io.Reader) (io.Reader, error) {
	r, head, err := peek(r)
	switch {
	case err != nil:
	case bytes.HasPrefix(head, gzipSignature):
		if r, err = gzip.NewReader(r); err != nil {
			return nil, decompressionError(err)
		}
		r, head, err = peek(decompressor{r})
	case bzip2Signature.Match(head):
		r, head, err = peek(decompressor{bzip2.NewReader(r)})
	}
	if err != nil {
		return nil, err
	}
	return r, checkSignature(head)
}

// peek returns a reader of all of r, and its first bytes.
func peek(r io.Reader) (all io.Reader, head []byte, err error) {
	in := bufio.NewReader(r)
	if head, err = in.Peek(signatureBytes); err == io.EOF {
		err = nil
	}
	return in, head, err
}

// A decompressor says where its errors come from.
type decompressor struct{ io.Reader }

func (d decompressor) Read(p []byte) (int, error) {
	n, err := d.Reader.Read(p)
	if err != nil && err != io.EOF {
		err = decompressionError(err)
	}
	return n, err
}

func decompressionError(err error) error {
	return fmt.Errorf("the compressed file is damaged or cut short: %w", err)
}
