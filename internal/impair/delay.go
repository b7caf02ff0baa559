package impair

import (
	"math"

	"github.com/selftrig/selftrig/internal/loop"
)

// delay is uniform in mean +- jitter, and never negative.
type delay struct{ mean, jitter loop.Time }

func parseDelay(w *words) delay {
	d := delay{mean: w.time("delay")}
	if w.atNumber() {
		d.jitter = w.time("the jitter")
	}
	return d
}

func (d delay) String() string {
	text := "delay " + loop.FormatTime(d.mean)
	if d.jitter > 0 {
		text += " " + loop.FormatTime(d.jitter)
	}
	return text
}

func (d delay) draw(random *stream) loop.Time {
	return max(0, d.mean+loop.Time(math.Round(float64(d.jitter)*(2*random.uniform()-1))))
}
