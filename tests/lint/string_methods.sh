#!/bin/sh
# The built-in Lua modules write string.match(s, ...), and never s:match(...). Methods go through a
# metatable that hosts prune and scripts can change, while `string` there is smt's own.
# Usage: string_methods.sh LUAC FILE...
luac=$1
shift
names='byte|char|dump|find|format|gmatch|gsub|len|lower|match|pack|packsize|rep|reverse|sub|unpack|upper'
status=0
for file in "$@"; do
  listing=$("$luac" -l -p "$file") || exit
  printf '%s\n' "$listing" |
    sed -nE "s#.*\[([0-9]+)\].SELF .*; \"($names)\"\$#$file:\1: write string.\2(s, ...)#p" | grep . && status=1
done
exit $status
