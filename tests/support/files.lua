-- Scratch files for the specs of the readers, writers and plots.
local expect = require "tests.support.expect"
local smt = require "smt"

local files = {}

local base, used = nil, {}

function files.path(extension)
  base = base or os.tmpname()
  used[extension or ""] = true
  return base .. (extension or "")
end

function files.clean()
  for extension in pairs(used) do
    os.remove(files.path(extension))
  end
  os.remove(files.path())
end

function files.holding(bytes, extension)
  os.remove(files.path(extension)) -- some file systems flush a file that is rewritten
  assert(io.open(files.path(extension), "wb")):write(bytes):close()
  return files.path(extension)
end

function files.read(bytes, options, extension)
  return smt.read(files.holding(bytes, extension), options)
end

function files.refuses(bytes, options, ...)
  expect.failure(function() files.read(bytes, options) end, "smt.read", ...)
end

function files.contents(path)
  local file = assert(io.open(path, "rb"))
  local bytes = file:read("a")
  file:close()
  return bytes
end

return files
