#!/usr/bin/env bash
# Generates the Go code of the proto, in place or under the folder given.
# It needs protoc (Debian's protobuf-compiler).
set -euo pipefail
cd "$(dirname "$0")/.."
out=${1:-proto}

tool() { go tool -modfile=scripts/tools.mod -n "$1"; }

protoc --proto_path=proto \
  --plugin=protoc-gen-go="$(tool protoc-gen-go)" --go_out="$out" --go_opt=paths=source_relative \
  --plugin=protoc-gen-go-grpc="$(tool protoc-gen-go-grpc)" --go-grpc_out="$out" --go-grpc_opt=paths=source_relative \
  selftrig/v1/selftrig.proto
