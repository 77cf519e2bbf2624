#!/bin/sh
# Install the programs that the tests run, through the system's package manager.
set -eu
PATH="$PATH:/usr/sbin:/sbin"

# Each line: a command, then its package for apt, dnf and Homebrew ("-" where there is none).
needs='tshark tshark wireshark-cli wireshark
tcpdump tcpdump tcpdump tcpdump
lua5.2 lua5.2 - -
lua5.4 lua5.4 lua lua@5.4
luacheck lua-check - luacheck
ip iproute2 iproute -
nft nftables nftables -
ps procps procps-ng -
tmux tmux tmux tmux'

missing() {
    echo "$needs" | while read -r command apt dnf brew; do
        case $1 in apt) package=$apt ;; dnf) package=$dnf ;; *) package=$brew ;; esac
        if [ "$package" != - ] && ! command -v "$command" >/dev/null; then printf '%s ' "$package"; fi
    done
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

if command -v apt-get >/dev/null; then
    packages=$(missing apt)
    # Wireshark bundles this bit library; a plain Lua needs it installed.
    dpkg -s lua-bitop >/dev/null 2>&1 || packages="${packages}lua-bitop"
    [ -n "$packages" ] || exit 0
    echo "The tests need system packages. Installing with apt-get: $packages"
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $packages >/dev/null
elif command -v dnf >/dev/null; then
    packages=$(missing dnf)
    [ -n "$packages" ] || exit 0
    echo "The tests need system packages. Installing with dnf: $packages"
    as_root dnf install -y $packages
elif command -v brew >/dev/null; then
    packages=$(missing brew)
    [ -n "$packages" ] || exit 0
    echo "The tests need system packages. Installing with Homebrew: $packages"
    brew install $packages
elif [ -n "$(missing apt)" ]; then
    echo "Install these with your package manager, then try again: $(missing apt)" >&2
    exit 1
fi
