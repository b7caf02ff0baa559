#!/usr/bin/env bash
# Builds release archives into dist/. Those for Windows need zip.
#
#   scripts/release.sh [OS/ARCH...]
set -euo pipefail
cd "$(dirname "$0")/.."
(($#)) || set -- {linux,darwin,windows}/{amd64,arm64}
version=$(git describe --tags --always --dirty)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
dist=$PWD/dist
mkdir -p "$dist"

# licences DIR copies those of all that the binary has in it.
licences() {
  local module source
  go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/selftrig | sort -u |
    while read -r module source; do
      mkdir -p "$1/$module"
      find "$source" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) -exec cp {} "$1/$module" \;
    done
  cp "$(go env GOROOT)/LICENSE" "$1/go.txt"
  cp internal/report/assets/dygraph.LICENSE.txt "$1"
  chmod -R u+w "$1"
}

for target in "$@"; do
  export GOOS=${target%/*} GOARCH=${target#*/} CGO_ENABLED=0
  name=selftrig-$version-$GOOS-$GOARCH
  go build -trimpath -ldflags='-s -w' -o "$work/$name/" ./cmd/selftrig
  git ls-files README.md docs examples 'proto/*.proto' | grep -v '\.go$' | tar -cf - -T - | tar -xf - -C "$work/$name"
  licences "$work/$name/licences"
  if [ "$GOOS" = windows ]; then
    archive=$dist/$name.zip
    (cd "$work" && rm -f "$archive" && zip -qr "$archive" "$name")
  else
    archive=$dist/$name.tar.gz
    tar -czf "$archive" -C "$work" "$name"
  fi
  echo "$archive"
done
