package loop

import "slices"

// Queue holds flights by due time, and at one instant in the order sent. It
// recycles their storage. The zero Queue is empty.
//
// It is a sorted slice and not a heap, since a new flight mostly belongs last.
type Queue struct {
	flights []*Flight // from head on
	head    int
	popped  *Flight
	free    []*Flight
}

// Push adds a copy of m.
func (q *Queue) Push(m *Message, id FlightID, due Time) {
	var f *Flight
	if last := len(q.free) - 1; last >= 0 {
		f, q.free = q.free[last], q.free[:last]
	} else {
		f = new(Flight)
	}
	f.CopyFrom(m)
	f.ID, f.Due = id, due
	place := len(q.flights)
	for place > q.head && (q.flights[place-1].Due > due || q.flights[place-1].Due == due && q.flights[place-1].ID > id) {
		place--
	}
	if q.flights = append(q.flights, f); place < len(q.flights)-1 {
		copy(q.flights[place+1:], q.flights[place:])
		q.flights[place] = f
	}
}

// Due returns the time of the first flight, or Never.
func (q *Queue) Due() Time {
	if q.head == len(q.flights) {
		return Never
	}
	return q.flights[q.head].Due
}

// Pop removes the first flight, which stays valid until the next Pop.
func (q *Queue) Pop() *Flight {
	if q.popped != nil {
		q.free = append(q.free, q.popped)
	}
	q.popped, q.head = q.flights[q.head], q.head+1
	if q.head == len(q.flights) {
		q.flights, q.head = q.flights[:0], 0
	} else if q.head >= 64 && 2*q.head >= len(q.flights) {
		q.flights, q.head = slices.Delete(q.flights, 0, q.head), 0
	}
	return q.popped
}
