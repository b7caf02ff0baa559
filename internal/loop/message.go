package loop

// Bits is a size on a link.
type Bits int64

// RealBits is the size of one real value.
const RealBits Bits = 64

// Message is what crosses a link. Its sender says which payload it has: Code
// from the sensor (or Values, without a quantizer), Ell from the STM, Values from
// the controller.
type Message struct {
	Link Link
	K    Seq
	Bits Bits // of the payload

	// Under the robust protocol:
	Tick Ticks // t_k / h
	Z    int64 // how often the sensor has doubled mu

	Code   []byte    // q_k as its quantizer encodes it
	Ell    Ticks     // l_k
	Values []float64 // u_k
}

// Stamp says which sample a message belongs to.
type Stamp struct {
	Tick Ticks
	K    Seq
}

// NoStamp comes before every other.
var NoStamp = Stamp{0, NoSample}

// Stamp returns the message's stamp.
func (m *Message) Stamp() Stamp { return Stamp{m.Tick, m.K} }

// After reports whether s is newer. Under the robust protocol the time decides,
// so that a sensor can restart. Under the paper's, every Tick is 0.
func (s Stamp) After(other Stamp) bool {
	return s.Tick > other.Tick || s.Tick == other.Tick && s.K > other.K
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
