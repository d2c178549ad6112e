-- Writes the C source of embedded.h's table to standard output: lua5.4 embed.lua FILE...

---@param path string
---@return string
local function module_name(path)
  local name = path:gsub("^lua/", ""):gsub("^gallery/", "smt/gallery/"):gsub("%.lua$", "")
  return (name:gsub("/init$", ""):gsub("/", "."))
end

local rows = {}
print('#include "embedded.h"')
for index, path in ipairs(arg) do
  local file = assert(io.open(path, "rb"))
  local source = file:read("a")
  file:close()
  local numbers = source:gsub(".", function(byte)
    return byte:byte() .. (byte == "\n" and ",\n" or ",")
  end)
  print(("static const unsigned char source%d[] = {\n%s0};"):format(index, numbers))
  rows[index] = ('  {"%s", source%d, %d},\n'):format(module_name(path), index, #source)
end
print(("const embedded_module smt_embedded_modules[] = {\n%s  {0}};"):format(table.concat(rows)))
