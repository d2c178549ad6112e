-- Commands and scratch folders for the tests that leave the process.
local shell = {}

--- The output of a command, and whether it succeeded. `$ROOT` is the checkout.
function shell.try(command, ...)
  local pipe = assert(io.popen("ROOT=$PWD; unset MAKEFLAGS MFLAGS MAKELEVEL LOCPATH; exec 2>&1; set -e; "
    .. command:format(...)))
  return pipe:read("a"), pipe:close() == true
end

function shell.run(command, ...)
  local output, succeeded = shell.try(command, ...)
  if not succeeded then
    error(("%s\n%s"):format(command:format(...), output:sub(-1200)), 2)
  end
  return output
end

function shell.folder()
  return (shell.run("mktemp -d"):gsub("\n", ""))
end

function shell.expect(output, ...)
  for _, pattern in ipairs { ... } do
    if not output:find(pattern) then
      error(("'%s' lacks '%s'"):format(output:sub(1, 1200), pattern), 2)
    end
  end
end

return shell
