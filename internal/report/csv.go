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

// Tail opens a file for reading its last bytes, from the start of a line. A size
// of 0 is the whole file.
func Tail(path string, size int64) (lines *bufio.Reader, file *os.File, cut bool, err error) {
	if file, err = os.Open(path); err != nil {
		return nil, nil, false, err
	}
	lines = bufio.NewReaderSize(file, 64<<10)
	if size > 0 {
		if _, err := file.Seek(-size, io.SeekEnd); err == nil { // or else it is shorter
			_, _ = lines.ReadBytes('\n')
			cut = true
		}
	}
	return lines, file, cut, nil
}

// scan calls visit with each whole row of a table that has so many columns. A file
// that is missing has none. Columns that a later release adds are passed over.
func (r *Run) scan(name string, columns int, visit func(row)) error {
	path := filepath.Join(r.Dir, name)
	lines, file, cut, err := Tail(path, r.tail*int64(columns))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer file.Close()
	current := row{make([][]byte, columns), make([]float64, columns)}
	for number := 1; ; number++ {
		line, err := lines.ReadSlice('\n')
		if err == io.EOF {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s:%d: %w", path, number, err)
		}
		if line = bytes.TrimRight(line, "\r\n"); number == 1 && !cut {
			continue
		}
		for i, more := 0, true; i < columns; i++ {
			if !more {
				return fmt.Errorf("%s:%d: the row has %d cells, and not %d", path, number, i, columns)
			}
			current.cells[i], line, more = bytes.Cut(line, []byte(","))
			current.numbers[i] = math.NaN()
			if cell := current.cells[i]; len(cell) > 0 && cell[0] <= '9' {
				if current.numbers[i], err = strconv.ParseFloat(string(cell), 64); err != nil {
					return fmt.Errorf("%s:%d: %q is not a number", path, number, cell)
				}
			}
		}
		visit(current)
	}
}
