-- The manual: smt.help prints its entries, and docs/ gets the same ones as Markdown.
--
-- In the sources under manual/, "# title" starts a section and "= names | usage | usage" an entry. A
-- line "-> types | types" gives the results of each usage, the last standing for the rest. The default is a matrix.
local arguments = require "smt.arguments"
local core = require "smt.core"
local gallery = require "smt.gallery"
local smt = require "smt"

local help = {}

local WIDTH, MOST_SUGGESTIONS = 96, 16

---@class Entry
---@field names string[]
---@field usages string[]
---@field results string[]?
---@field text string

---@class Section: Entry[]
---@field title string

---@param text string
---@param separator string one character
---@return string[]
local function split(text, separator)
  local parts = {}
  for part in string.gmatch(text, "[^" .. separator .. "]+") do
    parts[#parts + 1] = string.match(part, "^%s*(.-)%s*$")
  end
  return parts
end

---@param name string
---@return Entry?
local function gallery_entry(name)
  local entry = gallery.find(name)
  return entry and { names = { name }, usages = { entry.usage or name }, text = entry.summary or "" }
end

---@return Section[]
local function sections()
  local all = {}
  for line in string.gmatch(require "smt.manual.functions" .. require "smt.manual.methods", "[^\n]+") do
    if string.find(line, "^# ") then
      all[#all + 1] = { title = string.sub(line, 3) }
    elseif string.find(line, "^= ") then
      local usages = split(string.sub(line, 3), "|")
      table.insert(all[#all], { names = split(table.remove(usages, 1), " "), usages = usages, text = "" })
    elseif string.find(line, "^%-> ") then
      all[#all][#all[#all]].results = split(string.sub(line, 4), "|")
    else
      local entry = all[#all][#all[#all]]
      entry.text = entry.text .. line .. " "
    end
  end
  all[#all + 1] = { title = "Settings" }
  for index, spec in ipairs(require("smt.settings").specs) do
    local default = spec.default == nil and "bytes" or string.format("%q", spec.default)
    all[#all][index] = { names = { spec.key }, usages = { string.format("smt.config { %s = %s }", spec.key, default) },
      text = spec.help }
  end
  return all
end

---@return Section
local function gallery_section()
  local section = { title = "Gallery" }
  for index, name in ipairs(gallery.names()) do
    section[index] = gallery_entry(name)
  end
  return section
end

---@param text string
---@param indent string
---@return string
local function wrap(text, indent)
  local lines = {}
  for word in string.gmatch(text, "%S+") do
    local fits = #lines > 0 and #lines[#lines] + #word < WIDTH
    lines[#lines + (fits and 0 or 1)] = (fits and lines[#lines] .. " " or indent) .. word
  end
  return table.concat(lines, "\n")
end

---@return string
local function overview()
  local all, lines = sections(), { smt._VERSION .. '. smt.help("name") explains any of these.' }
  all[#all + 1] = gallery_section()
  for _, section in ipairs(all) do
    local names = {}
    for index, entry in ipairs(section) do
      names[index] = table.concat(entry.names, " ")
    end
    lines[#lines + 1] = section.title .. "\n" .. wrap(table.concat(names, " "), "  ")
  end
  return table.concat(lines, "\n\n")
end

---@param subject any a name such as "solve" or "smt.pcg", a function of smt's, or a matrix
---@return string
local function name_of(subject)
  if getmetatable(subject) == "smt.matrix" then
    return subject.type
  end
  for _, functions in ipairs { smt, smt.methods("dense") } do
    for name, value in pairs(functions) do
      if type(subject) == "function" and value == subject then
        return name
      end
    end
  end
  return type(subject) == "string" and string.match(subject, "[^.:]*$") or ""
end

--- How many letters must be added, dropped, changed or swapped.
---@param a string
---@param b string
---@return integer
local function distance(a, b)
  local cost = {}
  for i = 0, #a do
    cost[i] = { [0] = i }
    for j = 1, #b do
      local same = string.byte(a, i) == string.byte(b, j)
      local swapped = i > 1 and j > 1 and string.byte(a, i) == string.byte(b, j - 1)
        and string.byte(a, i - 1) == string.byte(b, j)
      cost[i][j] = i == 0 and j or math.min(cost[i - 1][j] + 1, cost[i][j - 1] + 1,
        cost[i - 1][j - 1] + (same and 0 or 1), swapped and cost[i - 2][j - 2] + 1 or i + j)
    end
  end
  return cost[#a][#b]
end

--- Names that start with the word, then those that hold it, then those that are a slip away.
---@param word string
---@return string[]
local function suggestions(word)
  local all, rank, found = sections(), {}, {}
  all[#all + 1], word = gallery_section(), string.lower(string.sub(word, 1, 30))
  for _, section in ipairs(#word > 1 and all or {}) do
    for _, entry in ipairs(section) do
      for _, name in ipairs(entry.names) do
        local at = string.find(name, word, 1, true) or distance(word, name) <= #word // 6 + 1 and math.huge
        if at and not rank[name] then
          found[#found + 1], rank[name] = name, (at == 1 and 0 or at < math.huge and 1000 or 2000) + #found
        end
      end
    end
  end
  table.sort(found, function(a, b) return rank[a] < rank[b] end)
  return table.move(found, 1, MOST_SUGGESTIONS, 1, {})
end

---@param subject? any
function help.show(subject)
  if subject == nil then
    return core.print(overview())
  end
  local name, found = name_of(subject), {}
  for _, section in ipairs(sections()) do
    for _, entry in ipairs(section) do
      if string.find(" " .. table.concat(entry.names, " ") .. " ", " " .. name .. " ", 1, true) then
        found[#found + 1] = entry
      end
    end
  end
  found[#found + 1] = gallery_entry(name)
  if #found == 0 then
    local near = suggestions(name)
    core.fail("smt.help", string.format("there is no entry for %s; %s", arguments.describe(subject),
      #near > 0 and "try " .. table.concat(near, ", ") or "smt.help() lists them"))
  end
  for index, entry in ipairs(found) do
    found[index] = table.concat(entry.usages, "\n") .. "\n" .. wrap(string.gsub(entry.text, "`", ""), "  ")
  end
  core.print(table.concat(found, "\n\n"))
end

--- The part of a page of docs/ that comes from the manual.
---@param page "reference"|"gallery"
---@return string
function help.markdown(page)
  local blocks = {}
  for _, section in ipairs(page == "gallery" and { gallery_section() } or sections()) do
    blocks[#blocks + 1] = "## " .. (page == "gallery" and "The matrices" or section.title)
    for _, entry in ipairs(section) do
      blocks[#blocks + 1] = "**`" .. table.concat(entry.usages, "`**, **`") .. "`**\\\n" .. wrap(entry.text, "")
    end
  end
  return table.concat(blocks, "\n\n") .. "\n"
end


help.sections, help.wrap = sections, wrap

return help
