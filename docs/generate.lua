-- `make docs`: rewrites what follows the marker in the pages that come from the manual, and the
-- type definitions.
require "smt"
local help = require "smt.help"

for _, page in ipairs { "reference", "gallery" } do
  local path = "docs/" .. page .. ".md"
  local source <close> = assert(io.open(path))
  local head = assert(source:read("a"):match("^.-<!%-%- make docs.-%-%->\n\n"), path .. " has lost its marker")
  assert(assert(io.open(path, "w")):write(head, help.markdown(page))):close()
end

for name, text in pairs(require "docs.definitions") do
  assert(assert(io.open("lua/types/" .. name, "w")):write(text)):close()
end
