# Sourced by the scripts, from the root of the checkout: installs what they need.

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

# Tries apt-get as root or through a sudo that asks nothing. Elsewhere it fails, and installs nothing.
apt_install() {
    command -v apt-get >/dev/null || return 1
    as_root=
    if [ "$(id -u)" != 0 ]; then
        sudo -n true 2>/dev/null || return 1
        as_root="sudo -n"
    fi
    echo "Installing system packages: $*" >&2
    $as_root apt-get update -qq >&2 || true
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

# need_system NAME PROBE DEBIAN_PACKAGES FEDORA_PACKAGES HOMEBREW_PACKAGES
need_system() {
    $2 >/dev/null 2>&1 && return
    apt_install $3 && $2 >/dev/null 2>&1 && return
    fail "$1 is missing. Install it and run this again:" \
        "  Debian, Ubuntu, Astra:  sudo apt-get install $3" \
        "  Fedora, RED OS:         sudo dnf install $4" \
        "  macOS:                  brew install $5"
}

find_python() {
    for python in ${PYTHON:-python3 python3.11 python3.12 python3.13 python3.14 python}; do
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && return
    done
    fail "Python 3.11 or later is needed. If it is not on PATH, name it in PYTHON."
}

need_venv() {
    .venv/bin/python -c 'import pip' 2>/dev/null && return
    find_python
    rm -f .venv/installed-*
    # Debian ships venv's pip apart from Python.
    "$python" -m venv .venv >/dev/null 2>&1 && return
    package=$("$python" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')
    apt_install "$package" || true
    "$python" -m venv .venv || fail "Cannot create .venv. On Debian or Ubuntu: sudo apt-get install $package"
}

# need_locked start|dev. A lock that is already installed needs no network.
need_locked() {
    need_venv
    cmp -s "requirements/$1.txt" ".venv/installed-$1.txt" && return
    echo "Installing Python packages from requirements/$1.txt" >&2
    .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-deps -r "requirements/$1.txt" ||
        fail "pip could not install requirements/$1.txt: see above."
    cp "requirements/$1.txt" ".venv/installed-$1.txt"
}

has_pango() { .venv/bin/python -c 'import weasyprint'; }

need_pango() {
    need_system Pango has_pango "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core" pango pango
}

has_chromium() {
    command -v chromium || command -v chromium-browser || command -v google-chrome || command -v google-chrome-stable
}

has_slapd() { command -v slapd || test -x /usr/sbin/slapd; }

# Prints the directory of the server's programs, which Debian keeps off PATH.
postgres_bin() {
    for initdb in "$(command -v initdb)" $(ls -dr /usr/lib/postgresql/*/bin/initdb /usr/pgsql-*/bin/initdb 2>/dev/null); do
        [ -x "$initdb" ] && dirname "$(readlink -f "$initdb")" && return
    done
    return 1
}

need_postgres() {
    need_system PostgreSQL postgres_bin postgresql postgresql-server postgresql
}

has_node() { command -v node && command -v npm; }

# Only the checks of the scripts need Node. A lock that is already installed needs no network.
need_node_locked() {
    need_system Node.js has_node "nodejs npm" "nodejs npm" node
    cmp -s package-lock.json node_modules/installed-lock.json && return
    echo "Installing npm packages from package-lock.json" >&2
    npm ci --include=dev --no-audit --no-fund >&2 || fail "npm could not install package-lock.json: see above."
    cp package-lock.json node_modules/installed-lock.json
}
