package impair

import "fmt"

// reorder lets a message skip the delay clause, if the pause messages before it
// did not. As in tc, a run starts with a pause.
type reorder struct {
	chance
	pause int // tc's gap, less one
}

// reorderState is what reorder remembers.
type reorderState struct {
	random stream
	waited int // how much of the pause has passed
}

func (r reorder) String() string {
	if r.pause > 0 {
		return fmt.Sprint(r.chance, " gap ", r.pause+1)
	}
	return r.chance.String()
}

func (r reorder) skips(s *reorderState) bool {
	chosen := r.happens(&s.random) // drawn in a pause too, to stay in step
	if s.waited < r.pause {
		s.waited++
		return false
	}
	if chosen {
		s.waited = 0
	}
	return chosen
}
