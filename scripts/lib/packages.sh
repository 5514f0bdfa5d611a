# shellcheck shell=bash disable=SC2034 # The scripts that source this file use the lists.
# Every Debian 12 package that the scripts install, by purpose.

BUILD_PACKAGES=(
    gcc libc6-dev meson ninja-build pkg-config
    libmimalloc-dev
    libsofia-sip-ua-dev libevent-dev libxml2-dev libsodium-dev uthash-dev libjwt-dev libssl-dev
    libjansson-dev libmsgpack-dev libsqlite3-dev zlib1g-dev libsrtp2-dev libwolfssl-dev libasound2-dev
    libopencore-amrwb-dev libvo-amrwbenc-dev libspeexdsp-dev libspandsp-dev libsndfile1-dev liburing-dev
)
DEMO_PACKAGES=("${BUILD_PACKAGES[@]}" python3)
BENCH_PACKAGES=(
    "${BUILD_PACKAGES[@]}" python3 sip-tester kamailio rtpengine-daemon gnuplot-nox
)
TEST_PACKAGES=(
    "${BUILD_PACKAGES[@]}" libcmocka-dev
    python3-pytest python3-pytest-xdist sip-tester tshark faketime libxml2-utils
    kamailio baresip-core nftables iproute2 openssl
    python3-selenium chromium chromium-driver prometheus
    rtpengine-daemon gnuplot-nox
)
LINT_PACKAGES=(
    "${BUILD_PACKAGES[@]}" libcmocka-dev
    clang-format clang-tidy shellcheck flake8 mypy
)

# Debian enables a service of the same name with each of these.
SERVICE_PACKAGES=(kamailio prometheus rtpengine-daemon)
