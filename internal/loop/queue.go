package loop

import "container/heap"

// Queue holds flights by due time, and at one instant in the order sent. It
// recycles their storage. The zero Queue is empty.
type Queue struct {
	flights flightHeap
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
	heap.Push(&q.flights, f)
}

// Due returns the time of the first flight, or Never.
func (q *Queue) Due() Time {
	if len(q.flights) == 0 {
		return Never
	}
	return q.flights[0].Due
}

// Pop removes the first flight, which stays valid until the next Pop.
func (q *Queue) Pop() *Flight {
	if q.popped != nil {
		q.free = append(q.free, q.popped)
	}
	q.popped = heap.Pop(&q.flights).(*Flight)
	return q.popped
}

type flightHeap []*Flight

func (h flightHeap) Len() int      { return len(h) }
func (h flightHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *flightHeap) Push(f any)   { *h = append(*h, f.(*Flight)) }

func (h flightHeap) Less(i, j int) bool {
	return h[i].Due < h[j].Due || h[i].Due == h[j].Due && h[i].ID < h[j].ID
}

func (h *flightHeap) Pop() any {
	last := len(*h) - 1
	f := (*h)[last]
	*h = (*h)[:last]
	return f
}
