-- smt.write and smt.save: the choice of a format by the file's name.
local arguments = require "smt.arguments"
local core = require "smt.core"
local file_options = require "smt.formats.options"
local files = require "smt.files"
local recognize = require "smt.formats.recognize"
local saved = require "smt.formats.saved"

local writing = {}

local LIBRARIES = { mat = { core.has_mat, "libmatio-dev" }, npz = { core.has_zip, "libzip-dev" },
  gz = { core.has_zlib, "zlib1g-dev" } }

---@param suffix string
---@return string? warning if this build cannot write such a file
local function lack(suffix)
  local library = LIBRARIES[suffix]
  return library and not library[1]() and string.format(
    "the file holds plain text; for .%s, install the package %s, and build smt again", suffix, library[2]) or nil
end

--- A delimiter asks for text. So does a sound without its rate, and the name of a foreign format.
---@param suffix string
---@param options table
---@return string format, string? warning
local function format_to_write(suffix, options)
  local format, foreign = suffix ~= "text" and files.format_named(suffix), recognize.foreign(suffix)
  if suffix == "npy" or suffix == "pgm" then
    return suffix
  elseif lack(suffix) then
    return "text", lack(suffix)
  elseif not (format and format.write) or options.delimiter then
    foreign = foreign or format and format.encode and "a ." .. suffix .. " file"
    return "text", foreign and "the file holds plain text, though its name says that it is " .. foreign or nil
  elseif format.write_options.rate and options.rate == nil then
    return "text", "the file holds plain text; the option rate makes it a sound"
  end
  return suffix
end

--- An open file has no name, so the option `format` stands for its extension.
---@param path any
---@param given any
---@return string name, table options without `format`
local function name_and_options(path, given)
  if not core.is_lua_file(path) then
    return type(path) == "string" and path
      or core.fail("smt.write", "the path must be a string or an open file, not " .. arguments.describe(path)), given
  end
  local options = {}
  for key, value in pairs(type(given) == "table" and given or arguments.options("smt.write", given, {})) do
    options[key] = key ~= "format" and value or nil
  end
  local format = given and given.format or "csv"
  local suffix = type(format) == "string" and files.extension("." .. format)
  local known = suffix and files.format_named(suffix)
  if not (known and known.write or suffix == "csv" or suffix == "tsv" or suffix == "txt") then
    core.fail("smt.write", 'format must be an extension, such as "npy" or "csv.gz", not ' .. arguments.describe(format))
  end
  return "the open file ." .. format, options
end

---@param path string|file*
---@param A smt.Operand|table
---@param ... table the options
function writing.write(path, A, ...)
  local name, options = name_and_options(path, (select(2, core.without_companions(A, ...))))
  core.require_files("smt.write")
  local suffix, compressed = files.extension(name)
  local unpacked = compressed and lack("gz")
  local format, warning = format_to_write(unpacked and "" or suffix, type(options) == "table" and options or {})
  local colour = type(A) == "table" and (A.red or A.green or A.blue) ~= nil
  if colour and format ~= "png" then
    core.fail("smt.write", "only a .png file takes red, green and blue")
  end
  format = files.format_named(format)
  A = colour and format.interleave(A) or core.operand(A, "smt.write", "the matrix", true)
  options = arguments.options("smt.write", options, format.write_options)
  if options.delimiter ~= nil then
    file_options.check("smt.write", "delimiter", options.delimiter)
  end
  local bytes = format.write(A, options, suffix, colour)
  core.write_file("smt.write", path, compressed and not unpacked and core.pack(bytes) or bytes)
  if unpacked or warning then
    core.warn("smt.write", name .. ": " .. (unpacked or warning))
  end
end

---@param path string
---@param values table<string, smt.Operand|smt.Scalar>
function writing.save(path, values)
  core.require_files("smt.save")
  local suffix, compressed = files.extension(type(path) == "string" and path or "")
  if suffix ~= "mat" and suffix ~= "npz" then
    core.fail("smt.save", "the path must be a name that ends in .mat or .npz, not " .. arguments.describe(path))
  elseif type(values) ~= "table" then
    core.fail("smt.save", "the values must be a table, as in { T = T }, not " .. arguments.describe(values))
  end
  local bytes = files.format_named(suffix).encode(saved.fields(values))
  core.write_file("smt.save", path, compressed and core.pack(bytes) or bytes)
end

return writing
