package terminal

import (
	"fmt"
	"io"
	"slices"

	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/outcome"
	"github.com/selftrig/selftrig/internal/text"
)

// Links prints the links of a running loop.
func Links(w io.Writer, s *outcome.State) error {
	p := newPage(w)
	p.line("%s at t = %s", s.Name, seconds(s.T))
	p.row("link", "sent", "dropped", "set to")
	for _, name := range loop.LinkNames() {
		l := s.Links[name]
		p.row(name, fmt.Sprint(l.Sent), fmt.Sprint(l.Dropped), l.Spec)
	}
	return p.flush()
}

// traffic leaves out the columns of what did not happen.
func (p page) traffic(s *outcome.Summary) {
	var columns [][]string
	add := func(title string, always bool, cell func(l outcome.Link) string) {
		column := []string{title}
		for _, name := range loop.LinkNames() {
			column = append(column, cell(s.Links[name]))
		}
		if always || slices.ContainsFunc(column[1:], func(cell string) bool { return cell != "0" && cell != "0 s" && cell != "none" }) {
			columns = append(columns, column)
		}
	}
	count := func(title string, always bool, of func(l outcome.Link) int64) {
		add(title, always, func(l outcome.Link) string { return fmt.Sprint(of(l)) })
	}
	count("sent", true, func(l outcome.Link) int64 { return l.Sent })
	count("duplicated", false, func(l outcome.Link) int64 { return l.Duplicated })
	count("delivered", true, func(l outcome.Link) int64 { return l.Delivered })
	count("lost", true, func(l outcome.Link) int64 { return l.Lost })
	count("corrupted", false, func(l outcome.Link) int64 { return l.Corrupted })
	count("overflow", false, func(l outcome.Link) int64 { return l.Overflow })
	count("node down", false, func(l outcome.Link) int64 { return l.NodeDown })
	count("in flight", false, func(l outcome.Link) int64 { return l.InFlight })
	count("bits", true, func(l outcome.Link) int64 { return l.Bits })
	if s.Timing != nil {
		add("asked", true, func(l outcome.Link) string { return seconds(l.DelayAsked) })
	}
	add("mean delay", false, func(l outcome.Link) string { return seconds(l.DelayAchieved) })
	add("set to", true, func(l outcome.Link) string {
		if l.Changes == 0 {
			return l.Spec
		}
		return l.Spec + ", then " + text.Count(l.Changes, "change")
	})
	for i, name := range append([]string{"link"}, loop.LinkNames()...) {
		cells := []string{name}
		for _, column := range columns {
			cells = append(cells, column[i])
		}
		p.row(cells...)
	}
}

func spread(s outcome.Spread) string {
	return fmt.Sprintf("median %s, p99 %s, at most %s", seconds(s.Median), seconds(s.P99), seconds(s.Max))
}
