#!/bin/sh
# cargo compiles each cell through this. evcxr then moves the cell's library, which breaks the relative
# paths by which it finds the crate's. So it is given absolute ones, to wherever cargo says that it keeps
# the dependencies. That differs between cargo's build layouts.
for argument do
    case $argument in dependency=*)
        for library in "${argument#*=}"/*.so "${argument#*=}"/*.dylib; do
            if [ -f "$library" ]; then
                set -- "$@" -Clink-arg=-Xlinker -Clink-arg=-rpath -Clink-arg=-Xlinker "-Clink-arg=${argument#*=}"
                break
            fi
        done
    esac
done
exec "$@"
