package workbook

import "github.com/longrun/longrun/internal/textfile"

// Head is like [Book.Sheet] for one of [Book.Names], but reads only as far as the
// headings can lie. It is quick however long the sheet is.
func (b *Book) Head(name string, score textfile.Score) (_ *textfile.Sheet, err error) {
	defer recoverAsError(&err)
	rows, err := b.values(name, 2*textfile.HeadRows)
	if err != nil {
		return nil, err
	}
	return textfile.NewSheet(name, rows, score)
}
