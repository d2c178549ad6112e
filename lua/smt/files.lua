-- smt.read, smt.fileinfo and smt.write: the choice of a format, and what all formats share.
local arguments = require "smt.arguments"
local core = require "smt.core"
local file_options = require "smt.formats.options"
local recognize = require "smt.formats.recognize"

local files = {}

---@alias Fail fun(message: string, ...: any)

---@class Input
---@field file userdata
---@field size integer
---@field fail Fail
---@field warn Fail

---@class FileInfo
---@field format string?
---@field rows integer
---@field cols integer
---@field names string[]?
---@field rate integer?

---@class Format
---@field read fun(input: Input, options: ReadOptions): smt.Matrix
---@field describe fun(input: Input, options: ReadOptions): FileInfo
---@field write? fun(A: smt.Matrix, options: table, extension: string): string
---@field write_options table<string, boolean>?
---@field chooses_columns boolean?

local MODULES = { text = "delimited", npy = "npy", pgm = "pgm", png = "png", mtx = "market", octave = "octave",
  wav = "sound", flac = "sound" }
local TOP = 1 << 12 -- the bytes that show a format

---@param name string
---@return Format
local function format_named(name)
  return require("smt.formats." .. MODULES[name])
end

---@param path string
---@return string
local function extension(path)
  return string.lower(string.match(path, "%.(%w+)$") or "")
end

---@param caller string
---@param path string
---@param given? table the options
---@param action fun(name: string, input: Input, options: ReadOptions): any
---@return any
local function with_file(caller, path, given, action)
  local file, size = core.open(caller, path)
  local succeeded, result = pcall(function()
    local input, options = { file = file, size = size }, file_options.for_reading(caller, given)
    for _, kind in ipairs { "fail", "warn" } do
      input[kind] = function(message, ...) core[kind](caller, path .. ": " .. string.format(message, ...)) end
    end
    local name = recognize.format(core.bytes(file, 0, TOP), extension(path), input.fail)
    if options.variable and name ~= "octave" then
      input.fail("the file holds one matrix, and no variable %s", arguments.describe(options.variable))
    end
    return action(name, input, options)
  end)
  core.close(file) -- Lua 5.3 has no variables that close themselves
  if not succeeded then
    error(result, 0)
  end
  return result
end

---@param columns (string|integer)[]
---@param rows integer
---@param cols integer
---@param fail Fail
local function check_columns(columns, rows, cols, fail)
  for _, column in ipairs(columns) do
    if type(column) == "string" or column > cols then
      fail("the %d x %d array has no column %s", rows, cols, arguments.describe(column))
    end
  end
end

---@param path string
---@param given? table the options
---@return smt.Matrix
function files.read(path, given)
  return with_file("smt.read", path, given, function(name, input, options)
    local format = format_named(name)
    local A = format.read(input, options)
    if format.chooses_columns or not options.columns then
      return A
    end
    check_columns(options.columns, A:size(1), A:size(2), input.fail)
    return A(":", options.columns)
  end)
end

---@param path string
---@param given? table the options
---@return FileInfo
function files.describe(path, given)
  return with_file("smt.fileinfo", path, given, function(name, input, options)
    local format = format_named(name)
    local info = format.describe(input, options)
    if options.columns and not format.chooses_columns then
      check_columns(options.columns, info.rows, info.cols, input.fail)
      info.cols = #options.columns
    end
    info.format = name
    return core.as_result(info)
  end)
end

--- A delimiter asks for text. So does a sound without its rate, and the name of a foreign format.
---@param suffix string
---@param options any
---@return string format, string? warning
local function format_to_write(suffix, options)
  local given, foreign = type(options) == "table" and options or {}, recognize.foreign(suffix)
  if suffix == "npy" or suffix == "pgm" then
    return suffix
  elseif not MODULES[suffix] or not format_named(suffix).write or given.delimiter then
    return "text", foreign and "the file holds plain text, though its name says that it is " .. foreign
  elseif MODULES[suffix] == "sound" and given.rate == nil then
    return "text", "the file holds plain text; the option rate makes it a sound"
  end
  return suffix
end

---@param path string
---@param A smt.Operand
---@param ... table the options
function files.write(path, A, ...)
  local _, options = core.without_companions(A, ...)
  if type(path) ~= "string" then
    core.fail("smt.write", "the path must be a string, not " .. arguments.describe(path))
  end
  core.require_files("smt.write")
  A = core.operand(A, "smt.write", "the matrix", true)
  local name, warning = format_to_write(extension(path), options)
  options = arguments.options("smt.write", options, format_named(name).write_options)
  if options.delimiter ~= nil then
    file_options.check("smt.write", "delimiter", options.delimiter)
  end
  core.write_file("smt.write", path, format_named(name).write(A, options, extension(path)))
  if warning then
    core.warn("smt.write", path .. ": " .. warning)
  end
end

return files
