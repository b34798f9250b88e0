# Shared by the set-up scripts. Written for bash 3.2, which is what macOS has.

say() { printf 'setup: %s\n' "$1"; shift; [ $# = 0 ] || printf '    %s\n' "$@"; }
fail() { say "$@"; exit 1; }
has() { command -v "$1" >/dev/null; }
listed() { grep -v '^#' ".ci/$1.txt"; }

# What installers print goes to a log, which each set-up begins anew.
log=build/setup.log
logged() {
    [ -n "${log_is_begun:-}" ] || { mkdir -p build && : >$log && log_is_begun=yes; }
    "$@" >>$log 2>&1
}
logged_unless_it_fails() {
    logged "$@" && return
    say "That failed. The end of $log:"
    tail -n 25 $log
    return 1
}

# In a user's shell these tools are often functions, which leave only a variable behind.
find_conda() {
    local tool
    for tool in micromamba mamba "${MAMBA_EXE:-}" conda "${CONDA_EXE:-}" ~/.local/bin/micromamba; do
        command -v "$tool" && return
    done
    return 1
}
GET_MICROMAMBA='bash <(curl -L https://micro.mamba.pm/install.sh)'

# -I keeps the current folder off the path, where it would hide a broken install.
venv_works() {
    "$venv/bin/python" -I .ci/check_venv.py && "$venv/bin/sppcso" --version >/dev/null
}

# reticulate's Python does not run pip's editable hook, but it reads a plain path.
add_checkout_to_path() {
    pwd -P >"$("$venv/bin/python" -c 'import site; print(site.getsitepackages()[0])')/sppcso_r_checkout.pth"
}
