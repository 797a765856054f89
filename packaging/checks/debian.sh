# shellcheck shell=bash
# Shared by the scripts that try a package on Debian or Ubuntu.

python=$(command -v python3 || true)

install_packages() {
    local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    [[ -n $python ]] && "$python" -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
    for package in "$@"; do
        dpkg-query -Wf '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "== Installing ${missing[*]}"
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    "${apt[@]}" update
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
    python=$(command -v python3)
}

# Starts Xvfb on a free display, which it exports. The caller must end $screen.
start_screen() {
    local number
    exec {pipe}< <(exec Xvfb -displayfd 1 -screen 0 1440x900x24 -nolisten tcp -noreset 2>/dev/null)
    # shellcheck disable=SC2034
    screen=$!
    read -r -u "$pipe" number
    export DISPLAY=:$number
    unset WAYLAND_DISPLAY QT_QPA_PLATFORM
}
