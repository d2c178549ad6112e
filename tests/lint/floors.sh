#!/bin/sh
# No reference runs up a floor of the engine, except to the registry; and few lines of the generic
# floors test for one structured kind. Usage: floors.sh FOLDER, with the engine's objects.
set -eu
most_questions=10

find engine -name '*.c' | while read -r source; do
  object=$1${source#engine}
  nm -g -P "${object%.c}.o" | sed "s|^|$source |"
done | awk '
  BEGIN {
    count = split("core fft matrix krylov solve analysis series kinds", names)
    for (k = 1; k <= count; k++) height[names[k]] = k
    height["entries"] = height["matrix"]
  }
  { split($1, path, "/"); level[$1] = height[path[2]] }
  !level[$1] { print $1 " is on no floor"; failed = 1; exit }
  $3 == "U" { uses[$1, $2] = 1; next }
  { home[$2] = $1 }
  END {
    for (pair in uses) {
      split(pair, use, SUBSEP)
      target = home[use[2]]
      if (level[target] > level[use[1]] && target != "engine/kinds/registry.c") {
        print use[1] " reaches up to " use[2] " in " target
        failed = 1
      }
    }
    exit failed || NR == 0
  }'

# A kind by name, or a flag or an entry that only one family of kinds sets.
flags='periodic|blocked|two_level|opaque|zero_slot|invert|mirror|unwrap'
questions=$(grep -rnE "smt_kinds\.[^d]|smt_kinds\.diagonal|smt_is_diagonal|grid\.|kind->($flags)\b|\.(inverted|reversed)\b" \
  engine/krylov engine/solve engine/analysis engine/series)
if [ "$(echo "$questions" | wc -l)" -gt $most_questions ]; then
  printf '%s\nMore than %d lines ask which kind they have.\n' "$questions" $most_questions
  exit 1
fi
