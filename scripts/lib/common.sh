# shellcheck shell=bash
# What the scripts share. Sourcing it does not change the working directory.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# Debian's own: the python3 on the PATH may not see Debian's packages.
# shellcheck disable=SC2034
PYTHON=/usr/bin/python3

# shellcheck source=scripts/lib/packages.sh
. "$ROOT/scripts/lib/packages.sh"

say() {
    printf '==> %s\n' "$*" >&2
}

die() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
    exit 1
}

# For -h or --help, prints the comment at the top of the running script and exits.
offer_help() {
    case ${1-} in
    -h | --help)
        sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
        exit 0
        ;;
    esac
}

is_installed() {
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# Installs those of the named packages that are missing, and leaves no service started or enabled.
install_packages() {
    local package missing=() sudo=() status=0
    # With SYSTEMD_OFFLINE, systemctl ignores a package's request to start its service.
    local apt=(env DEBIAN_FRONTEND=noninteractive SYSTEMD_OFFLINE=1 apt-get --quiet --yes)

    if ! command -v apt-get >/dev/null; then
        say "No apt-get here. Going on, assuming the equivalents of: $*"
        return
    fi
    for package; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    say "Installing with apt-get: ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || die "there is no sudo: install these packages as root"
        sudo=(sudo)
    fi
    apt=("${sudo[@]}" "${apt[@]}")
    # One unreachable source fails the update, though the others may have all that we need.
    "${apt[@]}" update >&2 || say "The update failed. Trying with the package lists at hand."
    "${apt[@]}" -o DPkg::Lock::Timeout=120 install --no-install-recommends "${missing[@]}" >&2 ||
        status=$?
    for package in "${SERVICE_PACKAGES[@]}"; do
        if [[ " ${missing[*]} " == *" $package "* ]] && is_installed "$package"; then
            say "Disabling the $package service"
            "${sudo[@]}" /usr/sbin/update-rc.d "$package" disable >&2
        fi
    done
    return "$status"
}

# configure FOLDER [meson options]: sets a build folder up, unless it has these options already.
configure() {
    local folder=$ROOT/$1 again=() output
    local stamp=$folder/configured-with wanted="$ROOT ${*:2}"

    if [[ -f $folder/build.ninja ]]; then
        [[ -f $stamp && $(<"$stamp") == "$wanted" ]] && return
        again=(--reconfigure)
    fi
    say "Configuring $1/"
    output=$(meson setup "${again[@]}" "${@:2}" "$folder" "$ROOT" 2>&1) || die "$output"
    printf '%s\n' "$wanted" >"$stamp"
}

# compile FOLDER [targets]
compile() {
    say "Building in $1/"
    ninja -C "$ROOT/$1" "${@:2}" >&2
}
