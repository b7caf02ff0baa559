package impair

import "path"

// skipCommand takes the start of a tc command, if there is one, up to and with
// "netem". The device and the place in its tree mean nothing here.
func skipCommand(w *words) {
	sudo := w.accept("sudo")
	if !sudo && path.Base(w.peek()) != "tc" {
		w.accept("netem")
		return
	}
	if path.Base(w.peek()) != "tc" {
		w.missing("sudo", "a tc command")
	}
	w.take()
	if !w.accept("qdisc") {
		w.missing("tc", "qdisc")
	}
	if !w.accept("add", "change", "replace") {
		w.missing("tc qdisc", "add, change or replace")
	}
	for w.err == nil && !w.accept("netem") {
		switch option := w.peek(); {
		case w.accept("root"):
		case w.accept("dev", "parent", "handle"):
			w.name(option, "a value")
		default:
			w.missing("tc qdisc", "netem, the only discipline here")
		}
	}
}
