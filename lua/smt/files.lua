-- smt.read and smt.write: the choice of a format. A format has `read`, `write` and their options.
local arguments = require "smt.arguments"
local core = require "smt.core"

local files = {}

local FORMAT_OF = { npy = "npy", pgm = "pgm" }
local TEXT_EXTENSIONS = { csv = true, tsv = true, txt = true, dat = true }

---@param path string
---@return string
local function extension(path)
  return (path:match("%.(%w+)$") or ""):lower()
end

---@param path string
---@param bytes string
---@return string
local function recognize(path, bytes)
  if bytes:sub(1, 6) == "\x93NUMPY" then
    return "npy"
  elseif bytes:find("^P[1-7][%s#]") and not TEXT_EXTENSIONS[extension(path)] then
    return "pgm"
  end
  return FORMAT_OF[extension(path)] or "delimited"
end

---@param path string
---@param options? table
---@return userdata
function files.read(path, options)
  local bytes = core.read_file("smt.read", path)
  local format = require("smt.formats." .. recognize(path, bytes))
  ---@param message string
  ---@param ... any
  local function fail(message, ...)
    core.fail("smt.read", path .. ": " .. message:format(...))
  end
  return format.read(bytes, arguments.options("smt.read", options, format.read_options), fail)
end

---@param path string
---@param A userdata|table
---@param ... table the options
function files.write(path, A, ...)
  local _, options = core.without_companions(A, ...)
  if type(path) ~= "string" then
    core.fail("smt.write", "the path must be a string, not " .. arguments.describe(path))
  end
  A = core.operand(A, "smt.write", "the matrix", true)
  local format = require("smt.formats." .. (FORMAT_OF[extension(path)] or "delimited"))
  options = arguments.options("smt.write", options, format.write_options)
  core.write_file("smt.write", path, format.write(A, options, extension(path)))
end

return files
