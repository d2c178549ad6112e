#!/bin/sh
# Runs each argument as a command that ends with "N passed, N failed", and adds up those lines.
# A command that starts with "+" runs beside the one before it.
passed=0
failed=0
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT
trap 'exit 130' INT TERM

count=0
for command in "$@"; do
  count=$((count + 1))
  next=$(shift "$count"; echo "$1")
  if [ "${next#+}" != "$next" ]; then
    { ${command#+}; echo $? >"$logs/$count.status"; } >"$logs/$count" 2>&1 &
  else
    ${command#+} >"$logs/$count" 2>&1
    echo $? >"$logs/$count.status"
    wait
  fi
done

count=0
for command in "$@"; do
  count=$((count + 1))
  log=$logs/$count
  status=$(cat "$log.status")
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
