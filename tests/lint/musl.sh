#!/bin/sh
# Compiles the sources against musl, with and without its extensions. Usage: musl.sh FOLDER SOURCE...
# FOLDER gets links to the headers of the libraries, so that none of glibc's is in reach.
set -eu
folder=$1
shift
mkdir -p "$folder"
for header in lua lauxlib lualib fftw3 cblas lapacke png sndfile matio zip zlib; do
  echo "#include <$header.h>" | cc $(pkg-config --cflags lua5.4) -M -x c - 2>/dev/null | tr ' ' '\n' |
    grep -E '/(lua|lauxlib|fftw|c?blas|openblas|lapack|png|sndfile|matio|zip|zlib|zconf)[^/]*\.h$' |
    xargs -r -I @ ln -sf @ "$folder"
done

for features in -D_GNU_SOURCE -D_XOPEN_SOURCE=700; do
  printf '%s\n' "$@" | xargs -P "$(getconf _NPROCESSORS_ONLN)" -n 16 \
    musl-gcc -std=c11 $features -Wall -Werror -fopenmp-simd -fsyntax-only -Iengine/include -Iengine -Ilua/binding \
    -isystem "$folder" -DSMT_MATIO_ABI=0 $(printf ' -DSMT_%s_FOLDER=""' PNG SNDFILE MATIO ZIP ZLIB)
done
echo "musl: $# sources compile"
