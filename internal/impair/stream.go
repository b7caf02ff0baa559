package impair

import (
	"math/rand/v2"

	"github.com/selftrig/selftrig/internal/loop"
)

// stream is the randomness of one impairment on one link. Each has its own, so
// that changing one leaves the draws of the others alone.
type stream struct{ source rand.PCG }

func newStream(seed uint64, link loop.Link, impairment string) stream {
	return stream{loop.Source(seed, link.String(), impairment)}
}

// uniform draws from the open interval (0, 1).
func (s *stream) uniform() float64 { return (float64(s.source.Uint64()>>12) + 0.5) / (1 << 52) }
