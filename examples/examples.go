// Package examples embeds the example scenarios, so that the binary can run
// them by name from any folder.
package examples

import "embed"

// Files holds NAME.yaml for each example. Its first line is a comment that
// says what it shows.
//
//go:embed *.yaml
var Files embed.FS

// Schema is the JSON Schema of a scenario file.
//
//go:embed scenario.schema.json
var Schema []byte
