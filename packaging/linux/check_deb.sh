#!/usr/bin/env bash
# Installs the package in a clean Debian 12 root without Python, uses it as a normal user, and removes it.
# Run as root, with debootstrap, xvfb and xdotool installed:  packaging/linux/check_deb.sh dist/fadelab_*.deb
# MIRROR names another Debian mirror. With KEEP=1 the package stays installed in build/clean-root.
set -euo pipefail
package=$(realpath "$1")
project=$(realpath "$(dirname "$0")/../..")
root=$project/build/clean-root
base=$project/build/clean-root.tar

stop() {
  kill "${screen_pid:-}" 2>/dev/null || true
  umount "$root/proc" 2>/dev/null || true
}
trap stop EXIT
stop
rm -rf --one-file-system "$root"
mkdir -p "$root"
if [ -f "$base" ]; then
  tar -C "$root" -xf "$base"
else
  debootstrap --variant=minbase --include=ca-certificates bookworm "$root" ${MIRROR:-} >/dev/null
  tar -C "$root" -cf "$base" .
fi
mount -t proc proc "$root/proc"
inside() { chroot "$root" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND=noninteractive "$@"; }
as_user() { inside su - tester -c "export DISPLAY=$DISPLAY LANG=C.UTF-8; $*"; }
step() { printf '\n== %s\n' "$*"; }

step "Install"
cp "$package" "$root/tmp/fadelab.deb"
inside apt-get -qq update
inside apt-get -qq install -y --no-install-recommends /tmp/fadelab.deb >/dev/null 2>&1
inside sh -c '! command -v python3 && ! command -v python'
inside grep -q 'application/x-fadelab:\*.fadelab' /usr/share/mime/globs
inside test -f /usr/share/applications/fadelab.desktop
inside useradd --create-home tester
cp "$project/docs/images/preview.png" "$root/home/tester/photo.png"

# The screen is outside the root, so that the root holds only what the package asked for.
exec {number}< <(Xvfb -displayfd 1 -screen 0 1366x768x24 -ac 2>/dev/null & echo $! >"$root/tmp/screen.pid")
read -r -u "$number" display
export DISPLAY=:$display
screen_pid=$(cat "$root/tmp/screen.pid")

step "Self-test, which also compiles the kernels"
as_user fadelab self-test --screenshot window.png

step "Age a photo, fit a run and export a PDF"
as_user fadelab age photo.png --profile dye-inkjet --time 50year -o aged.tif
as_user fadelab fit /opt/fadelab/_internal/fadelab/resources/examples/chamber-test.csv -o fitted.toml | head -n 8
as_user fadelab life --profile fitted.toml --image photo.png --report life.pdf | head -n 8
head -c 5 "$root/home/tester/life.pdf" | grep -q %PDF

step "Run every example in the manual, which finds what the freezing left out"
as_user "mkdir examples && cp /opt/fadelab/_internal/fadelab/resources/examples/* examples && cp photo.png examples/print.png"
grep -h '^\$ fadelab' "$root"/opt/fadelab/_internal/fadelab/docs/*.md | cut -c3- >"$root/tmp/examples.sh"
as_user "cd examples && bash -ex /tmp/examples.sh" >/dev/null

step "Open the window from another folder; it must compile nothing"
as_user "cd /tmp && NUMBA_DEBUG_CACHE=1 PYTHONUNBUFFERED=1 fadelab ~/photo.png" >"$root/tmp/second.log" 2>&1 &
program=$!
window=$(timeout 60 xdotool search --sync --onlyvisible --name FadeLab | head -n 1)
sleep 20
xdotool windowfocus --sync "$window" key ctrl+q sleep 2
xdotool windowfocus --sync "$(xdotool search --onlyvisible --name '^FadeLab$')" key alt+d
wait "$program"
echo "Kernels loaded from the cache: $(grep -c 'data loaded' "$root/tmp/second.log")"
if grep 'data saved\|Traceback' "$root/tmp/second.log"; then exit 1; fi

if [ -z "${KEEP:-}" ]; then
  step "Uninstall"
  inside apt-get -qq purge -y fadelab >/dev/null 2>&1
  inside sh -c '! ls -d /opt/fadelab /usr/bin/fadelab /usr/share/*/fadelab* 2>/dev/null | grep .'
  inside sh -c '! grep fadelab /usr/share/mime/globs'
fi
step "Passed"
