#!/bin/sh
# Runs each argument as a command that ends with "N passed, N failed", and adds up those lines.
passed=0
failed=0
log=$(mktemp)
trap 'rm -f "$log"' EXIT

for command in "$@"; do
  $command >"$log" 2>&1
  status=$?
  counts=$(sed -n 's/^\([0-9]*\) passed, \([0-9]*\) failed$/\1 \2/p' "$log" | tail -n 1)
  grep -v '^[0-9]* passed, [0-9]* failed$' "$log"
  good=${counts% *}
  bad=${counts#* }
  if [ -z "$counts" ] || { [ "$status" != 0 ] && [ "$bad" = 0 ]; }; then
    echo "ended with status $status"
    bad=1
  fi
  echo "${command##*[ /]}: ${good:-0} ok, $bad not ok"
  passed=$((passed + ${good:-0}))
  failed=$((failed + bad))
done

echo "$passed passed, $failed failed"
[ "$failed" = 0 ]
