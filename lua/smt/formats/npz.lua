-- NumPy's .npz: a zip archive of .npy files. The fields of a record T are the arrays "T/field".
local core = require "smt.core"
local npy = require "smt.formats.npy"
local variables = require "smt.formats.variables"

--- The entries that make up each variable.
---@param input Input
---@return string[] names, table<string, table<string, boolean>>
local function list(input)
  local entries, records, names, members = core.unzip(input.file, {}), {}, {}, {}
  for _, entry in ipairs(entries) do
    records[string.match(entry.name, "^([^/]+)/smt%.npy$") or ""] = true
  end
  for _, entry in ipairs(entries) do
    local name, top = string.match(entry.name, "^(.+)%.npy$"), string.match(entry.name, "^([^/]+)/")
    name = name and records[top] and top or name
    if name then
      names[#names + 1] = not members[name] and name or nil
      members[name] = members[name] or {}
      members[name][entry.name] = true
    end
  end
  return names, members
end

---@param record table
---@param path string of fields, each after a slash
---@param value any
local function plant(record, path, value)
  for field, slash in string.gmatch(path, "([^/]+)(/?)") do
    record[field] = slash == "" and value or type(record[field]) == "table" and record[field] or {}
    record = record[field]
  end
end

--- Opening the archive costs a step for each entry, so a caller that wants `all` has them unpacked at once.
---@param input Input
---@param all boolean?
---@return Container
local function open(input, all)
  local names, members = list(input)
  local unpacked, places = nil, {}
  local function unpack(wanted)
    local entries, file = core.unzip(input.file, wanted)
    unpacked, places = input:derive(file, 0), {}
    for _, entry in ipairs(entries) do
      places[entry.name] = entry.size and entry or nil
    end
  end
  local function read(entry, bare)
    local place = places[entry] or input.fail("the zip archive changed while it was read")
    unpacked.start, unpacked.size = place.offset, place.size
    return npy.value(unpacked, bare)
  end
  if all then
    unpack(setmetatable({}, { __index = function() return true end }))
  end
  local function get(name, bare)
    if not all then
      unpack(members[name])
    end
    if members[name][name .. ".npy"] then
      return read(name .. ".npy", bare)
    end
    local record = {}
    for entry in pairs(members[name]) do
      plant(record, string.sub(entry, #name + 2, -5), read(entry) or "")
    end
    return record
  end
  return { names = names, get = get, has_scalars = true }
end

---@param fields Fields
---@param prefix string
---@param entries string[] names and contents in turn
---@return string[] entries
local function flatten(fields, prefix, entries)
  for k = 1, #fields, 2 do
    if type(fields[k + 1]) == "table" then
      flatten(fields[k + 1], prefix .. fields[k] .. "/", entries)
    else
      table.move({ prefix .. fields[k] .. ".npy", npy.write(fields[k + 1]) }, 1, 2, #entries + 1, entries)
    end
  end
  return entries
end

local EMPTY_ARCHIVE = "PK\5\6" .. string.rep("\0", 18) -- libzip would write nothing

return variables.format(open, function(fields)
  return #fields > 0 and core.zip(flatten(fields, "", {})) or EMPTY_ARCHIVE
end)
