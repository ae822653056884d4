#!/bin/bash
# Install or upgrade ovend on Raspberry Pi OS or Debian. See docs/install.md.
# A release is built beside the one in use, so a failed download leaves that one as it was.

SOURCE=$(realpath "$(dirname "$0")/../..")
# shellcheck source=etc/installer/common.sh
. "$SOURCE/etc/installer/common.sh"

is_installed() {
    [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

apt_has() {
    [[ $(LC_ALL=C apt-cache policy "$1") =~ Candidate:\ [0-9] ]]
}

# PyPI has no numpy or scipy for a 32-bit Pi. Elsewhere its wheels are a fraction of the size of
# Debian's scipy, which brings a compiler along.
is_32_bit() {
    [ "$(getconf LONG_BIT)" = 32 ]
}

install_debian_packages() {
    local wanted=(python3-venv python3-systemd python3-spidev ca-certificates) missing=() package
    if is_32_bit; then
        wanted+=(python3-numpy python3-scipy python3-matplotlib python3-yaml)
    fi
    if [ "${PIGPIO:-}" = yes ] && ! command -v pigpiod >/dev/null; then
        wanted+=(pigpiod)
    fi
    if apt_has python3-lgpio; then
        wanted+=(python3-lgpio)
    fi
    for package in "${wanted[@]}"; do
        is_installed "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0

    apt-get --quiet update
    if [[ ${missing[*]} == *pigpiod* ]] && ! apt_has pigpiod; then
        fail "this system has no pigpiod package: see docs/install.md, or use an ESP32"
    fi
    if apt_has python3-lgpio; then  # known only now, if the lists were empty
        missing+=(python3-lgpio)
    fi
    DEBIAN_FRONTEND=noninteractive apt-get --quiet --yes -o DPkg::Lock::Timeout=300 \
        install --no-install-recommends "${missing[@]}"
}

build_release() {
    /usr/bin/python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "ovend needs Python 3.11 or later, as in Bookworm and Trixie"
    chmod 755 "$release"
    /usr/bin/python3 -m venv --system-site-packages "$release"

    # Built from a copy, which leaves no files of root's in the checkout. Not under /tmp, which may
    # be held in the little memory that a Pi Zero has.
    local scratch=$release/scratch
    mkdir -p "$scratch/source"
    cp -RL "$SOURCE"/{pyproject.toml,README.md,ovend,rt_helper} "$scratch/source"
    chmod -R a+rX "$scratch/source"
    local pip=(env TMPDIR="$scratch" "$release/bin/pip" install --quiet --no-cache-dir
        --disable-pip-version-check --no-warn-conflicts --only-binary :all:)
    # A numpy from PyPI would break a matplotlib from Debian: take all of them from one place.
    is_32_bit || pip+=(--ignore-installed)

    echo "Installing ovend and its Python packages in $release"
    "${pip[@]}" "$scratch/source[plot]"
    # Where there is no wheel, pip would otherwise fall back on an old one that holds an empty file.
    is_installed python3-lgpio || "${pip[@]}" 'lgpio>=0.2.2' 2>/dev/null ||
        echo "Note: there is no lgpio for this system. The panel and the pigpio helper need it."
    rm -rf "$scratch"
    "$release/bin/ovend" schema >/dev/null  # imports the compiled packages
}

require_configs_to_load() {
    local unit said
    for unit in $(units_in_state active); do
        said=$("$release/bin/ovend" check --config "$CONFIG_DIR/$unit.yaml") ||
            fail "$unit would not start again with this config: mend it first. Nothing was changed"
        sed -En "s/^(Note|Warning): /$unit: /p" <<<"$said"
    done
}

install_system_files() {
    install -D -m 644 "$SOURCE/etc/ovend.sysusers" "$SYSUSERS"
    systemd-sysusers "$SYSUSERS"
    install -D -m 644 -t "$UNIT_DIR" "$SOURCE"/etc/ovend{,@}.service
    install -D -m 644 "$SOURCE/etc/70-ovend.rules" "$UDEV_RULE"
    if [ "${PIGPIO:-}" = yes ] || [ -e "$PIGPIOD_DROP_IN" ]; then
        install -D -m 644 "$SOURCE/etc/pigpiod.service.d/ovend.conf" "$PIGPIOD_DROP_IN"
    fi
    reload_systemd_and_udev
}

install_first_config() {
    # Set-group-ID, so that the daemon can read a file that root writes here later.
    install -d -m 2755 -g ovend "$CONFIG_DIR"
    if [ ! -e "$CONFIG_DIR/ovend.yaml" ] && [ ! -L "$CONFIG_DIR/ovend.yaml" ]; then
        install -m 640 -g ovend "$SOURCE/etc/ovend.yaml" "$CONFIG_DIR"
    fi
    if [ ! -e "$CONFIG_DIR/profiles" ]; then
        install -d -m 2775 -g ovend "$CONFIG_DIR/profiles"
        install -m 664 -g ovend "$SOURCE"/ovend/profiles/examples/*.yaml "$CONFIG_DIR/profiles"
    fi
}

switch_to_release() {
    local running
    mapfile -t running < <(units_in_state active,activating,reloading)
    [ ${#running[@]} = 0 ] || systemctl stop "${running[@]}"
    sync --file-system "$release"  # a power cut must not leave the link on empty files
    trap - EXIT
    ln -sfn "$release/bin/ovend" "$COMMAND"
    find "$RELEASES" -mindepth 1 -maxdepth 1 -name 'release-*' ! -path "$release" -exec rm -rf {} +
    [ ${#running[@]} = 0 ] || systemctl start "${running[@]}" ||
        fail "the new release is installed, but did not start: see journalctl -u 'ovend*'"
}

welcome() {
    if [ "${SUDO_USER:-root}" != root ]; then
        usermod --append --groups ovend "$SUDO_USER"
        echo "$SUDO_USER has joined the group ovend, and may command the oven from the next login."
    fi
    echo "Next: sudo ovend init, and then sudo systemctl enable --now ovend"
}

become_the_only_installer
for tool in apt-get systemd-sysusers; do
    command -v $tool >/dev/null || fail "there is no $tool: this needs Debian or Raspberry Pi OS"
done
[ -e "$COMMAND" ] && is_first=false || is_first=true
require_idle_ovens
install_debian_packages

mkdir -p "$RELEASES"
release=$(mktemp --directory "$RELEASES/release-XXXXXX")
trap 'rm -rf "$release"' EXIT
build_release

require_configs_to_load
require_idle_ovens  # again: the build takes minutes on a Pi
install_system_files
install_first_config
switch_to_release
echo "Installed $("$COMMAND" --version)."
if $is_first; then
    welcome
fi
