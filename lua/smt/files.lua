-- smt.read, smt.fileinfo and smt.load: the choice of a format, and what all formats share.
local arguments = require "smt.arguments"
local core = require "smt.core"
local file_options = require "smt.formats.options"
local recognize = require "smt.formats.recognize"

local files = {}

---@alias Fail fun(message: string, ...: any)

---@class Input
---@field file userdata
---@field start integer? where it starts in the file, if that holds several
---@field size integer
---@field caller string
---@field path string
---@field fail Fail
---@field warn Fail
---@field derive fun(self: Input, file: userdata, size: integer): Input another, closed with this one

---@class FileInfo
---@field format string?
---@field rows integer
---@field cols integer
---@field shape integer[]?
---@field names string[]?
---@field rate integer?
---@field channels integer?

---@class Format
---@field read fun(input: Input, options: ReadOptions): smt.Matrix
---@field describe fun(input: Input, options: ReadOptions): FileInfo
---@field load? fun(input: Input): table<string, any>
---@field write? fun(A: smt.Matrix, options: table, extension: string, colour: boolean?): string
---@field encode? fun(fields: Fields): string
---@field write_options table<string, boolean>?
---@field chooses_columns boolean?
---@field has_channels boolean?

local MODULES = { text = "delimited", npy = "npy", npz = "npz", mat = "mat", pgm = "pgm", png = "png", mtx = "market",
  octave = "octave", wav = "sound", flac = "sound" }
local TOP = 1 << 12 -- the bytes that show a format
local MOST_WRAPPERS = 4 -- a gzip file can hold itself

---@param name string
---@return Format?
function files.format_named(name)
  return MODULES[name] and require("smt.formats." .. MODULES[name])
end

---@param path string
---@return string extension of what is inside, boolean whether .gz follows it
function files.extension(path)
  local inner, count = string.gsub(string.lower(path), "%.gz$", "")
  return string.match(inner, "%.(%w+)$") or "", count > 0
end

--- The sound behind an ID3 tag, whose length has seven bits to a byte.
---@param input Input
---@return Input
local function without_tag(input)
  local tag, length = core.bytes(input.file, 0, 10), 0
  for at = 7, #tag do
    length = length << 7 | string.byte(tag, at) & 0x7F
  end
  length = length + ((string.byte(tag, 6) or 0) & 0x10 == 0 and 10 or 20)
  if core.bytes(input.file, length, 4) ~= "fLaC" then
    input.fail("this is an MP3 sound, not a text or another format that smt reads; convert it to WAV or FLAC")
  end
  return input:derive(core.excerpt(input.file, length, input.size - length, ""))
end

---@param input Input
---@return string format, Input
local function unwrap(input)
  for _ = 0, MOST_WRAPPERS do
    local name = recognize.format(core.bytes(input.file, 0, TOP), files.extension(input.path), input.fail)
    if MODULES[name] then
      return name, input
    end
    input = name == "gzip" and input:derive(core.unpack(input.file)) or without_tag(input)
  end
  return input.fail("the file is compressed more than %d times over", MOST_WRAPPERS)
end

---@param caller string
---@param path string|file*
---@param given? table the options
---@param action fun(format: Format, input: Input, options: ReadOptions, name: string): any
---@return any
local function with_file(caller, path, given, action)
  local options, opened = file_options.for_reading(caller, given), {}
  local shared = { caller = caller, path = core.is_lua_file(path) and "the open file" or path }
  for _, kind in ipairs { "fail", "warn" } do
    shared[kind] = function(message, ...) core[kind](caller, shared.path .. ": " .. string.format(message, ...)) end
  end
  function shared.derive(_, file, size)
    opened[#opened + 1] = file
    return setmetatable({ file = file, size = size }, { __index = shared })
  end
  local succeeded, result = pcall(function()
    local name, input = unwrap(shared:derive(core.open(caller, path)))
    local format = files.format_named(name)
    if options.variable and not format.load then
      input.fail("the file holds one matrix, and no variable %s", arguments.describe(options.variable))
    elseif options.channel and not format.has_channels then
      input.fail("the option channel is for PNG images; the channels of a sound are its columns")
    end
    return action(format, input, options, name)
  end)
  for _, file in ipairs(opened) do
    core.close(file) -- Lua 5.3 has no variables that close themselves
  end
  if not succeeded then
    error(type(result) == "string" and string.gsub(result, "smt%.read: ", caller .. ": ", 1) or result, 0)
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

--- A fill value is compared in the precision that the file holds it in.
---@param A smt.Matrix
---@param missing (number|string)[]
---@return smt.Matrix
local function without_fills(A, missing)
  for _, fill in ipairs(missing) do
    if type(fill) == "number" then
      local kept = A:ne(A:isa("single") and core.public.matrix { fill }:single()[1] or fill)
      kept = A:isa("single") and kept:single() or kept
      A = A:times(kept):rdivide(kept)
    end
  end
  return A
end

---@param path string|file*
---@param given? table the options
---@return smt.Matrix
function files.read(path, given)
  return with_file("smt.read", path, given, function(format, input, options)
    local A = format.read(input, options)
    if options.columns and not format.chooses_columns then
      check_columns(options.columns, A:size(1), A:size(2), input.fail)
      A = A(":", options.columns)
    end
    return without_fills(A, options.missing)
  end)
end

---@param path string|file*
---@param given? table the options
---@return FileInfo
function files.describe(path, given)
  return with_file("smt.fileinfo", path, given, function(format, input, options, name)
    local info = format.describe(input, options)
    if options.columns and not format.chooses_columns then
      check_columns(options.columns, info.rows, info.cols, input.fail)
      info.cols = #options.columns
    end
    info.format = name
    return core.as_result(info)
  end)
end

--- A file of one matrix gives it the file's name, as Matlab does.
---@param path string|file*
---@return table<string, any>
function files.load(path)
  return with_file("smt.load", path, nil, function(format, input, options)
    local stem = type(path) == "string" and string.match(string.match(path, "[^/]*$"), "[^.]+")
    return format.load and format.load(input) or { [stem or "A"] = format.read(input, options) }
  end)
end

return files
