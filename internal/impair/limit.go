package impair

import (
	"cmp"
	"slices"

	"github.com/selftrig/selftrig/internal/loop"
)

const defaultLimit = 1000

// capacity is how many messages may be in flight.
func (s *Spec) capacity() int { return cmp.Or(s.limit, defaultLimit) }

// flights counts the messages on a link.
type flights struct {
	dues   []loop.Time // rising
	landed int         // how many of dues have passed
}

// count returns how many messages are due after now, which must never fall.
func (f *flights) count(now loop.Time) int {
	for f.landed < len(f.dues) && f.dues[f.landed] <= now {
		f.landed++
	}
	return len(f.dues) - f.landed
}

// add notes a message that is due after the last count.
func (f *flights) add(due loop.Time) {
	if f.dues == nil {
		f.dues = make([]loop.Time, 0, 8)
	}
	if 2*f.landed >= len(f.dues) {
		f.dues, f.landed = append(f.dues[:0], f.dues[f.landed:]...), 0
	}
	if last := len(f.dues) - 1; last < 0 || f.dues[last] <= due {
		f.dues = append(f.dues, due)
		return
	}
	i, _ := slices.BinarySearch(f.dues, due)
	f.dues = slices.Insert(f.dues, i, due)
}
