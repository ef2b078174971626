# Sourced by run, test, lab and register-kernel: finds Python and starts the command named in $command.
# It uses shell built-ins only, so that it can speak on a machine that has nothing else.
for python in python3 python3.14 python3.13 python3.12 python3.11 python; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        exec "$python" -B "$scripts/runner" "$command" "$@"
    fi
done
echo "delam: Python 3.11 or newer was not found: install it from python.org or with your package manager." >&2
exit 1
