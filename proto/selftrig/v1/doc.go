// Package selftrigv1 is the generated code of the interface between the
// processes of a loop. scripts/generate.sh writes it.
package selftrigv1

// ProtocolVersion is what a Hello must carry.
const ProtocolVersion = 1
