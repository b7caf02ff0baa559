package quant

import (
	"fmt"

	"go.uber.org/zap"

	"github.com/selftrig/selftrig/internal/loop"
)

// Decoder is the receiving end of the samples, at the STM and at the controller.
type Decoder struct {
	// Q and Mu belong to the newest sample.
	Q  []float64
	Mu float64

	codec  Codec
	belief *Mu
	newest loop.Seq
	log    loop.Log
}

// NewDecoder returns a decoder for n states.
func NewDecoder(q Quantizer, update *ZoomUpdate, n int, log loop.Log) *Decoder {
	return &Decoder{Q: make([]float64, n), codec: q.NewCodec(), belief: update.NewMu(), newest: loop.NoSample, log: log}
}

// Learn takes note of l_k, for the zoom update.
func (d *Decoder) Learn(k loop.Seq, ell loop.Ticks) { d.belief.Learn(k, ell) }

// Decode reads a sample, and reports whether it is newer than all before it.
func (d *Decoder) Decode(now loop.Time, m *loop.Message) (fresh bool, err error) {
	if m.K <= d.newest {
		if d.log.On() {
			d.log.Info(now, m.K, "ignored an old sample", zap.Int64("newest", int64(d.newest)))
		}
		return false, nil
	}
	if m.Ell > 0 { // an event-triggered sample says how long the last interval was
		d.Learn(m.K-1, m.Ell)
	}
	d.Mu = d.belief.At(m.K)
	if err := d.codec.Decode(m, d.Mu, d.Q); err != nil {
		return false, fmt.Errorf("sample %d: %w", m.K, err)
	}
	if d.log.On() {
		if missed := m.K - d.newest - 1; missed > 0 {
			d.log.Warn(now, m.K, "samples are missing before this one", zap.Int64("missing", int64(missed)))
		}
		d.log.Info(now, m.K, "decoded", zap.Float64s("q", d.Q), MuField(d.Mu))
	}
	d.newest = m.K
	return true, nil
}

// MuField logs mu, if the quantizer has one.
func MuField(mu float64) zap.Field {
	if mu == 0 {
		return zap.Skip()
	}
	return zap.Float64("mu", mu)
}
