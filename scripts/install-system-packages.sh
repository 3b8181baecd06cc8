#!/bin/sh
# Installs what is missing of ccx, venv, the libraries of gmsh and off-screen OpenGL,
# and of any further Debian packages named as arguments.
set -eu

if ! command -v dpkg-query >/dev/null 2>&1; then
    echo "Not Debian or Ubuntu: install ccx as README.md says; 'weldlife doctor' checks it."
    exit 0
fi

missing=""
command -v "${WELDLIFE_CCX:-ccx}" >/dev/null 2>&1 || missing="calculix-ccx"
"${PYTHON:-python3}" -c "import ensurepip, venv" 2>/dev/null || missing="$missing python3-venv"
for package in libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 \
    libfontconfig1 libxinerama1 libx11-6 libgomp1 libegl1 libegl-mesa0 libgl1-mesa-dri "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q "ok installed" ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing system packages with apt-get: $missing"
sudo=""
[ "$(id -u)" -eq 0 ] || sudo="sudo"
$sudo apt-get update -qq
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
