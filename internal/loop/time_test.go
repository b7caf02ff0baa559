package loop

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func TestParseTime(t *testing.T) {
	for text, want := range map[string]Time{
		"0": 0, "20ms": 20 * time.Millisecond, " 20 MS ": 20 * time.Millisecond, "010ms": 10 * time.Millisecond,
		".5s": 500 * time.Millisecond, "2.s": 2 * time.Second, "1e-5s": 10 * time.Microsecond, "10µs": 10 * time.Microsecond,
		"1.5min": 90 * time.Second, "87600h": Longest, "1.4ns": 1, "1.6ns": 2, "1e-999s": 0,
		"100000000.000000001s": 1e17 + 1, // more digits than a float64 has
	} {
		if got, err := ParseTime(text); got != want || err != nil {
			t.Errorf("ParseTime(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"20": "20 needs a unit, such as 20ms or 20s", "-1ms": "-1ms is negative", "5m": "5m has an unknown unit",
		"87601h": "longer than ten years", "1e999s": "longer than ten years",
		"": "is not a time", "ms": "is not a time", "NaNs": "is not a time", "1,5ms": "is not a time", "1m30s": "is not a time",
		"0." + strings.Repeat("0", 1e6) + "1s": "has too many digits",
	} {
		if _, err := ParseTime(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseTime(%.20q): got %.80v, want %q", text, err, want)
		}
	}
}

func TestFormatTime(t *testing.T) {
	for span, want := range map[Time][2]string{
		0: {"0s", "0"}, 999: {"999ns", "0.000000999"}, 1000: {"1us", "0.000001"},
		2_050_000: {"2.05ms", "0.00205"}, time.Hour + 1: {"3600.000000001s", "3600.000000001"},
	} {
		if got := [2]string{FormatTime(span), FormatSeconds(span)}; got != want {
			t.Errorf("%d ns is written as %q, want %q", span, got, want)
		}
	}
	r := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		span := Time(r.Int64N(int64(Longest)) >> r.IntN(58))
		for _, text := range []string{FormatTime(span), FormatSeconds(span) + "s"} {
			if got, err := ParseTime(text); got != span || err != nil {
				t.Fatalf("%d ns is written as %s, and read as %d ns, %v", span, text, got, err)
			}
		}
	}
}
