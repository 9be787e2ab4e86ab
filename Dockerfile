# Debian 12, or an image made from it.
ARG BASE=docker.io/library/debian:12-slim

FROM ${BASE} AS build
WORKDIR /source
COPY scripts/setup.sh scripts/
RUN bash -c 'set -eu; source scripts/setup.sh; install_missing "${build_packages[@]}"'
COPY . .
ARG CMAKE_OPTIONS=
RUN cmake -S . -B build -G Ninja -DGLIDEPATH_TESTS=OFF ${CMAKE_OPTIONS} \
 && ninja -C build -j "$(nproc)" glidepath glidepath-server \
 && strip build/bin/*
# The packages that hold the libraries which the two programs load.
RUN objdump -p build/bin/* | awk '$1 == "NEEDED" {print "*/" $2}' | xargs dpkg-query --search >owners \
 && cut -d: -f1 owners | sort -u >packages

FROM ${BASE}
COPY --from=build /source/packages /tmp/packages
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive xargs -a /tmp/packages \
    apt-get install -y --no-install-recommends ca-certificates \
 && apt-get clean \
 && rm -rf /var/lib/apt/lists/* /tmp/packages \
 && install -d -o 65532 -g 65532 /spool
COPY --from=build /source/build/bin/glidepath /source/build/bin/glidepath-server /usr/local/bin/
USER 65532:65532
ENV GLIDEPATH_LISTEN=0.0.0.0:50051 \
    GLIDEPATH_PROBE_LISTEN=0.0.0.0:50052 \
    GLIDEPATH_METRICS_LISTEN=0.0.0.0:9090 \
    GLIDEPATH_SPOOL_DIR=/spool
EXPOSE 50051 50052 9090
ENTRYPOINT ["glidepath-server"]
