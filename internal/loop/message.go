package loop

// Bits is a size on a link.
type Bits int64

// RealBits is the size of one real value.
const RealBits Bits = 64

// HeaderBits is what a message's k is counted as.
const HeaderBits Bits = 32

// Message is what crosses a link. Its sender says which payload it has: Code
// from the sensor (or Values, without a quantizer), Ell from the STM, Values from
// the controller.
type Message struct {
	Link Link
	K    Seq
	Bits Bits // of the payload

	Code   []byte    // q_k as its quantizer encodes it
	Ell    Ticks     // l_k
	Values []float64 // u_k
}

// CopyFrom makes m a deep copy of src, in m's own storage.
func (m *Message) CopyFrom(src *Message) {
	code, values := append(m.Code[:0], src.Code...), append(m.Values[:0], src.Values...)
	*m = *src
	m.Code, m.Values = code, values
}

// FlightID numbers the messages of a run in the order sent.
type FlightID int64

// Flight is a message that the network will deliver.
type Flight struct {
	Message
	ID  FlightID
	Due Time
}
