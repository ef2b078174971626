# The cargo that evcxr and its analyser are given. build_folders.py sets the variables.
# $RUSTC is the one that built the seed: some packages are compiled again if its path differs.
export RUSTC
if [ "$(pwd -P)" = "$slot" ]; then
    export RUSTC_WORKSPACE_WRAPPER="$runner/rustc.sh"
    # evcxr begins with no dependencies, which empties the lock file. Left so, it would be filled
    # with the newest versions on the machine, and polars would be compiled again.
    grep -qs '^name = "delam"' Cargo.lock || cp pinned.lock Cargo.lock
    case " $* " in
        *" --filter-platform "*) exec "$python" -BIS "$runner/analyser_packages.py" "$cargo" "$@" ;;
        # To explain a mistake evcxr runs `cargo check`, which would first check every dependency.
        # A build gives the same messages.
        " check "*) shift && set -- build "$@" ;;
        " --offline check "*) shift 2 && set -- --offline build "$@" ;;
    esac
fi
exec "$cargo" "$@"
