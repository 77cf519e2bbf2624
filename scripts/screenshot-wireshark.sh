#!/bin/sh
# Renew docs/images/wireshark.png: `make plugin-screenshot`. Needs wireshark, Xvfb, xdotool and ImageMagick.
set -eu
cd "$(dirname "$0")/.."

if [ -z "${ON_VIRTUAL_SCREEN:-}" ]; then
    exec env ON_VIRTUAL_SCREEN=1 xvfb-run --auto-servernum --server-args='-screen 0 1400x820x24' sh scripts/screenshot-wireshark.sh
fi

HOME=$(mktemp -d)
export HOME XDG_RUNTIME_DIR="$HOME"
unset XDG_CONFIG_HOME WIRESHARK_CONFIG_DIR
trap 'kill "${wireshark:-}" 2>/dev/null; rm -rf "$HOME"' EXIT
"${EXWIRE:-.venv/bin/exwire}" wireshark install >/dev/null
printf 'privs.warn_if_elevated: FALSE\n' >"$HOME/.config/wireshark/recent_common"
printf 'gui.toolbar_main_show: FALSE\n' >"$HOME/.config/wireshark/profiles/exwire/recent"

wireshark -C exwire -r captures/nnf-rejected.pcap -Y 'nnf && frame.number > 14' -g 20 2>/dev/null &
wireshark=$!
window=$(timeout 120 xdotool search --sync --onlyvisible --name nnf-rejected | head -n 1)
xdotool windowmove "$window" 0 0 windowsize "$window" 1400 820
sleep 5
drag() { xdotool mousemove "$1" "$2" mousedown 1 sleep 0.3 mousemove "$3" "$4" sleep 0.3 mouseup 1 sleep 0.5; }
drag 700 426 700 330
drag 700 600 810 600
# In the details, open NNF and then its finding.
xdotool mousemove 400 399 click 1 sleep 1 key Right sleep 1 key Down sleep 1 key Right
sleep 2
import -window root png:- | convert - -strip +dither -colors 64 docs/images/wireshark.png
