// Package sensor is the state machine of the sensor and its encoder: it
// measures at t_k, and sends the quantized state as integers.
package sensor

import (
	"go.uber.org/zap"

	"github.com/selftrig/selftrig/internal/design"
	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/quant"
)

// Node is the sensor.
type Node struct {
	loop.Passive
	design *design.Design
	env    loop.Env
	plant  loop.Meter
	codec  quant.Codec
	mu     *quant.Mu

	sample   loop.Sample // the newest
	answered bool        // its l_k has come
	next     loop.Time   // t_{k+1}

	x   []float64
	out [2]loop.Message
}

// New returns a sensor that will sample at t = 0.
func New(d *design.Design, plant loop.Meter, env loop.Env) *Node {
	states, _ := d.Plant.Dims()
	return &Node{
		design: d, env: env, plant: plant, codec: d.Q.NewCodec(), mu: d.Update.NewMu(),
		sample: loop.Sample{K: loop.NoSample, Q: make([]float64, states)}, answered: true,
		x: make([]float64, states),
	}
}

// Timer returns the time of the next sample, which is a multiple of h.
func (n *Node) Timer() loop.Time { return n.next }

// Wake samples. If it comes late, the sample is still the state at Timer, and
// the lateness becomes part of the message's delay.
func (n *Node) Wake(now loop.Time) ([]loop.Message, error) {
	if err := n.plant.Measure(n.next, n.x); err != nil {
		return nil, err
	}
	s, log := &n.sample, n.env.Log
	if !n.answered && log.On() {
		log.Warn(n.next, s.K, "no interval came by tau_max")
	}
	s.K, s.T, s.Late = s.K+1, n.next, now-n.next
	s.Mu = n.mu.At(s.K)
	n.answered, n.next = false, s.T+n.design.Trigger.TauMax

	m := &n.out[0]
	saturated := n.codec.Encode(n.x, s.Mu, s.Q, m)
	m.Link, m.K = loop.SensorSTM, s.K
	n.out[1] = *m
	n.out[1].Link = loop.SensorController

	n.env.Recorder.Sample(s)
	if log.On() {
		log.Info(s.T, s.K, "measured", zap.Float64s("x", n.x))
		log.Info(s.T, s.K, "encoded", zap.Float64s("q", s.Q), quant.MuField(s.Mu), zap.Int64("bits", int64(m.Bits)))
		if saturated {
			log.Warn(s.T, s.K, "the quantizer saturated")
		}
	}
	return n.out[:], nil
}

// Deliver takes l_k. The next sample is l_k h after t_k or, if that has passed,
// at the first multiple of h from now on.
func (n *Node) Deliver(now loop.Time, m *loop.Message) ([]loop.Message, error) {
	s, log := &n.sample, n.env.Log
	if m.K != s.K || n.answered {
		if log.On() {
			log.Info(now, m.K, "ignored an old interval", zap.Int64("newest", int64(s.K)))
		}
		return nil, nil
	}
	h := n.design.Trigger.H
	asked := s.T + m.Ell.Times(h)
	n.answered, n.next = true, min(n.next, max(asked, (now+h-1)/h*h))
	n.mu.Learn(m.K, m.Ell)
	if log.On() {
		ell, next := zap.Int64("ell", int64(m.Ell)), loop.TimeField("next", n.next)
		if n.next > asked {
			log.Warn(now, m.K, "interval came late", ell, next)
		} else {
			log.Info(now, m.K, "interval received", ell, next)
		}
	}
	return nil, nil
}
