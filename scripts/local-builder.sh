#!/usr/bin/env bash
# Assembles a builder image from this machine's Go toolchain and modules, for a
# Docker engine on Linux that can pull none, and prints its name:
#
#   BUILDER=$(scripts/local-builder.sh) docker compose up --build
set -euo pipefail
cd "$(dirname "$0")/.."

image=selftrig-builder:$({ go version; cat go.mod go.sum "scripts/$(basename "$0")"; } | sha256sum | cut -c1-12)
if docker image inspect "$image" >/dev/null 2>&1; then
  echo "$image"
  exit
fi

root=$(mktemp -d)
trap 'chmod -R u+w "$root"; rm -rf "$root"' EXIT
mkdir -p "$root/usr/local/go" "$root/tmp"
tar -C "$(go env GOROOT)" -ch --exclude=testdata --exclude='*_test.go' --exclude=./src/cmd ./bin ./pkg ./src ./go.env ./VERSION |
  tar -C "$root/usr/local/go" -x

# Just our modules, copied out of the local cache, so that the build needs no network.
go mod download
GOPROXY="file://$(go env GOMODCACHE)/cache/download" GONOSUMDB='*' GOMODCACHE="$root/go/pkg/mod" go mod download

tar -C "$root" -c . |
  docker import --change 'ENV PATH=/usr/local/go/bin GOPATH=/go GOCACHE=/tmp/cache GOPROXY=off GOROOT=/usr/local/go' - "$image" >/dev/null
echo "$image"
