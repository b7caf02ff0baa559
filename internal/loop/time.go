// Package loop is the vocabulary that nodes, drivers and observers share:
// time, roles, links, messages and records.
package loop

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Time is loop time, counted from the first sample, or a span of it.
type Time = time.Duration

// Never is later than every event.
const Never Time = math.MaxInt64

// Longest bounds every time that a user gives, so that sums of a few of them
// cannot overflow.
const Longest Time = 10 * 365 * 24 * time.Hour

// Ticks is a span in units of the STM's period h: the paper's l.
type Ticks int64

// Times returns l h.
func (l Ticks) Times(h Time) Time { return Time(l) * h }

// Seq numbers the samples: the paper's k.
type Seq int64

// NoSample stands where no sample applies, such as before the first.
const NoSample Seq = -1

// Seconds returns the float64 that is nearest to t.
func Seconds(t Time) float64 { return float64(t) / 1e9 }

// FromSeconds rounds to the nearest nanosecond.
func FromSeconds(s float64) Time { return Time(math.Round(s * 1e9)) }

// FormatSeconds writes t >= 0 in seconds, exactly.
func FormatSeconds(t Time) string { return decimal(t, time.Second) }

// FormatTime writes t >= 0 exactly, in the largest unit that it fills.
func FormatTime(t Time) string {
	switch {
	case t == 0 || t >= time.Second:
		return decimal(t, time.Second) + "s"
	case t >= time.Millisecond:
		return decimal(t, time.Millisecond) + "ms"
	case t >= time.Microsecond:
		return decimal(t, time.Microsecond) + "us"
	}
	return decimal(t, time.Nanosecond) + "ns"
}

func decimal(t, unit Time) string {
	whole := strconv.FormatInt(int64(t/unit), 10)
	if t%unit == 0 {
		return whole
	}
	padded := strconv.FormatInt(int64(unit+t%unit), 10)[1:]
	return whole + "." + strings.TrimRight(padded, "0")
}

var timeUnits = map[string]Time{
	"h": time.Hour, "min": time.Minute,
	"s": time.Second, "sec": time.Second, "secs": time.Second,
	"ms": time.Millisecond, "msec": time.Millisecond, "msecs": time.Millisecond,
	"us": time.Microsecond, "usec": time.Microsecond, "usecs": time.Microsecond,
	"µs": time.Microsecond, "μs": time.Microsecond, // the micro sign, and Greek mu
	"ns": time.Nanosecond, "nsec": time.Nanosecond, "nsecs": time.Nanosecond,
}

// TimeUnit returns the length of a unit such as "ms", in any case.
func TimeUnit(name string) (Time, bool) {
	unit, ok := timeUnits[strings.ToLower(name)]
	return unit, ok
}

var timeSyntax = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*(\pL*)$`)

// ParseTime reads a number and its unit, to the nearest nanosecond. Only zero
// may go without a unit.
func ParseTime(text string) (Time, error) {
	match := timeSyntax.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return 0, fmt.Errorf("%q is not a time, such as 20ms", text)
	}
	value, ok := new(big.Rat).SetString(match[1])
	if !ok {
		return 0, fmt.Errorf("%.20s... has too many digits", text)
	}
	unit, known := TimeUnit(match[2])
	switch {
	case value.Sign() < 0:
		return 0, fmt.Errorf("%s is negative", text)
	case match[2] == "" && value.Sign() != 0:
		return 0, fmt.Errorf("%s needs a unit, such as %[1]sms or %[1]ss", match[1])
	case match[2] != "" && !known:
		return 0, fmt.Errorf("%s has an unknown unit; use ns, us, ms, s, min or h", text)
	}
	value.Mul(value, big.NewRat(int64(unit), 1))
	if value.Cmp(big.NewRat(int64(Longest), 1)) > 0 {
		return 0, fmt.Errorf("%s is longer than ten years", text)
	}
	ns, err := strconv.ParseInt(value.FloatString(0), 10, 64)
	return Time(ns), err
}

// Clock is how loop time passes. The zero Clock is the virtual one, which jumps
// to the next event.
type Clock struct {
	// Speed is loop seconds per wall second, on the real clock.
	Speed float64
}

// Real reports whether loop time follows the wall clock.
func (c Clock) Real() bool { return c.Speed > 0 }

func (c Clock) String() string {
	if c.Real() {
		return "real"
	}
	return "virtual"
}
