package report

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
)

// row is a line of one of a run's CSV files. A cell that is no number is NaN.
type row struct {
	cells   [][]byte
	numbers []float64
}

// table reads the whole rows of a CSV file, one at a time. A file that is missing
// has none. Columns that a later release adds are passed over.
type table struct {
	row
	path  string
	file  *os.File
	lines *bufio.Reader
	line  int
	err   error
}

func (r *Run) table(name string, columns int) *table {
	t := &table{row: row{make([][]byte, columns), make([]float64, columns)}, path: filepath.Join(r.Dir, name), line: 1}
	if t.file, t.err = os.Open(t.path); t.err != nil {
		return t
	}
	if r.tail > 0 {
		_, _ = t.file.Seek(-r.tail*int64(columns), io.SeekEnd) // fails if the file is shorter
	}
	t.lines = bufio.NewReaderSize(t.file, 64<<10)
	_, t.err = t.lines.ReadSlice('\n') // the titles, or a line that the seek has cut
	return t
}

// next reports whether there is another row.
func (t *table) next() bool {
	if t.err != nil {
		return false
	}
	var line []byte
	line, t.err = t.lines.ReadSlice('\n')
	t.line, line = t.line+1, bytes.TrimRight(line, "\r\n")
	for i, more := 0, true; i < len(t.cells) && t.err == nil; i++ {
		if !more {
			t.err = fmt.Errorf("the row has %d cells, and not %d", i, len(t.cells))
			break
		}
		t.cells[i], line, more = bytes.Cut(line, []byte(","))
		t.numbers[i] = math.NaN()
		if cell := t.cells[i]; len(cell) > 0 && cell[0] <= '9' {
			if t.numbers[i], t.err = strconv.ParseFloat(string(cell), 64); t.err != nil {
				t.err = fmt.Errorf("%q is not a number", cell)
			}
		}
	}
	return t.err == nil
}

func (t *table) close() error {
	t.file.Close()
	if t.err == nil || t.err == io.EOF || errors.Is(t.err, fs.ErrNotExist) {
		return nil
	}
	return fmt.Errorf("%s:%d: %w", t.path, t.line, t.err)
}

// scan calls visit with each row.
func (t *table) scan(visit func(row)) error {
	for t.next() {
		visit(t.row)
	}
	return t.close()
}
