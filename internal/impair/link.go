package impair

import "github.com/selftrig/selftrig/internal/loop"

// Link is the state of one link. It computes fates and times, and never waits.
type Link struct {
	spec        Spec
	delay, loss stream
}

// NewLink returns a link at the start of a run.
func NewLink(link loop.Link, spec Spec, seed uint64) Link {
	return Link{spec: spec, delay: newStream(seed, link, "delay"), loss: newStream(seed, link, "loss")}
}

// Send decides about a message that is sent now: Lost, or InFlight until due.
func (l *Link) Send(now loop.Time) (fate loop.Fate, due loop.Time) {
	due = now + l.spec.delay.draw(&l.delay) // drawn for a lost message too, to stay in step
	if l.loss.uniform() < l.spec.loss.share() {
		return loop.Lost, due
	}
	return loop.InFlight, due
}
