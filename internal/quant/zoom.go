package quant

import (
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/selftrig/selftrig/internal/loop"
	"github.com/selftrig/selftrig/internal/norm"
)

// Zoom is the zooming quantizer Q_mu: |Q_mu(x) - x|_op <= Delta mu wherever
// |x|_cl < M mu.
//
// Element i of Tx becomes an index in -N_i..N_i. The code is one mixed-radix number
// with the digits index + N_i, the first element's most significant, written
// big-endian in the fewest whole bytes that hold Bits.
type Zoom struct {
	delta       float64
	coordinates *norm.Coordinates
	step        []float64 // at mu = 1
	largest     []int64   // N_i
	radix       []big.Int // 2 N_i + 1
	codes       big.Int   // how many there are
	bits        loop.Bits
}

// maxIndex keeps indices exact in a float64, with room to spare.
const maxIndex = 1e15

// wholeRounding keeps a ratio such as 0.07 / 0.01, which is just above 7 in
// floats, from costing two more levels.
const wholeRounding = 1e-9

// NewZoom returns the quantizer with range M and error bound Delta.
func NewZoom(m, delta float64, cl, op *norm.Norm) (*Zoom, error) {
	z := &Zoom{delta: delta, coordinates: op.Coordinates(), radix: make([]big.Int, len(op.Theta()))}
	z.codes.SetInt64(1)
	for i := range op.Theta() {
		step, largest := Levels(i, m, delta, cl, op)
		if !(largest <= maxIndex) {
			return nil, errors.New("the ratio M / delta asks for more than 1e15 levels per element, which is finer than a real number")
		}
		z.step, z.largest = append(z.step, step), append(z.largest, int64(largest))
		z.codes.Mul(&z.codes, z.radix[i].SetInt64(2*int64(largest)+1))
	}
	z.bits = loop.Bits(z.codes.BitLen()) // the count is odd, so no power of two
	return z, nil
}

// Levels returns element i's step at mu = 1, and N_i.
func Levels(i int, m, delta float64, cl, op *norm.Norm) (step, largest float64) {
	step = 2 * delta / (op.Theta()[i] * op.Spread())
	return step, max(1, math.Ceil(m/(step*cl.Theta()[i])-wholeRounding))
}

// Bits returns the size of every sample.
func (z *Zoom) Bits() loop.Bits { return z.bits }

// Error returns Delta mu.
func (z *Zoom) Error(_ []float64, mu float64) float64 { return z.delta * mu }

// NewCodec implements Quantizer.
func (z *Zoom) NewCodec() Codec { return &zoomCodec{Zoom: z, y: make([]float64, len(z.step))} }

func (z *Zoom) value(i int, index int64, mu float64) float64 {
	return float64(index) * (z.step[i] * mu)
}

func (z *Zoom) bytes() int { return int(z.bits+7) / 8 }

type zoomCodec struct {
	*Zoom
	y             []float64 // Tx, and then Tq
	number, digit big.Int
}

func (c *zoomCodec) Encode(x []float64, mu float64, q []float64, m *loop.Message) (saturated bool) {
	c.number.SetInt64(0)
	c.coordinates.To(x, c.y)
	for i, v := range c.y {
		largest := float64(c.largest[i])
		nearest := math.Round(v / (c.step[i] * mu))
		saturated = saturated || math.Abs(nearest) > largest
		index := int64(max(-largest, min(largest, nearest)))
		c.y[i] = c.value(i, index, mu)
		c.number.Mul(&c.number, &c.radix[i])
		c.number.Add(&c.number, c.digit.SetInt64(index+c.largest[i]))
	}
	c.coordinates.From(c.y, q)
	m.Code, m.Bits = c.number.FillBytes(slices.Grow(m.Code[:0], c.bytes())[:c.bytes()]), c.bits
	return saturated
}

func (c *zoomCodec) Decode(m *loop.Message, mu float64, q []float64) error {
	if len(m.Code) != c.bytes() || c.number.SetBytes(m.Code).Cmp(&c.codes) >= 0 {
		return errors.New("the code is none of the zooming quantizer's")
	}
	for i := len(q) - 1; i >= 0; i-- {
		c.number.QuoRem(&c.number, &c.radix[i], &c.digit)
		c.y[i] = c.value(i, c.digit.Int64()-c.largest[i], mu)
	}
	c.coordinates.From(c.y, q)
	return nil
}
