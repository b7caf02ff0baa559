# BUILDER is any image with the Go toolchain. scripts/local-builder.sh makes one
# where no image can be pulled.
ARG BUILDER=golang:1.26

FROM ${BUILDER} AS build
ENV CGO_ENABLED=0
WORKDIR /src
COPY go.mod go.sum ./
RUN ["go", "mod", "download"]
COPY . .
RUN ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", "/out/selftrig", "./cmd/selftrig"]

FROM scratch
COPY --from=build /out/selftrig /usr/local/bin/selftrig
USER 65532:65532
WORKDIR /project
ENTRYPOINT ["selftrig"]
