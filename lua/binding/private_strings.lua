-- Rewrites `text:match(...)` as `string.match((text), ...)` in the built-in modules. Methods go
-- through a metatable that hosts prune and scripts can change, while `string` there is smt's own.
-- Line numbers stay as they are.
local OPENER = { [")"] = "(", ["]"] = "[", ["}"] = "{" }
local KEYWORDS = {}
for word in ("and do else elseif end for function if in local not or repeat return then until while"):gmatch("%a+") do
  KEYWORDS[word] = true
end

---@param source string
---@param at integer
---@return integer last where the token or comment that starts at `at` ends
local function token_end(source, at)
  local level = source:match("^%[(=*)%[", at) or source:match("^%-%-%[(=*)%[", at)
  if level then
    return (select(2, source:find("]" .. level .. "]", at, true)))
  end
  local quote = source:match("^[\"']", at)
  while quote do
    at = source:find("[\\" .. quote .. "]", at + 1)
    if source:sub(at, at) == quote then
      return at
    end
    at = at + 1
  end
  return (source:match("^%-%-[^\n]*()", at) or source:match("^[%w_]+()", at) or source:match("^%.%.+()", at)
    or at + 1) - 1
end

---@param source string
---@return string[] tokens, string[] gaps the space and comments before each, and after the last
local function split(source)
  local tokens, gaps, at = {}, { "" }, 1
  while at <= #source do
    local text = source:sub(at, token_end(source, at))
    if text:find("^%s") or text:find("^%-%-") then
      gaps[#gaps] = gaps[#gaps] .. text
    else
      tokens[#tokens + 1], gaps[#gaps + 1] = text, ""
    end
    at = at + #text
  end
  return tokens, gaps
end

---@param tokens string[]
---@param at integer
---@return integer first where the chain of calls and indexings that ends at `at` starts
local function chain_start(tokens, at)
  local closer, depth = tokens[at], 1
  while OPENER[closer] and depth > 0 do
    at = at - 1
    depth = depth + (tokens[at] == closer and 1 or tokens[at] == OPENER[closer] and -1 or 0)
  end
  local before = tokens[at - 1] or ""
  if not OPENER[closer] then
    return (before == "." or before == ":") and chain_start(tokens, at - 2) or at
  end
  local continues = before:find("^[%a_%])]") and not KEYWORDS[before]
  return continues and chain_start(tokens, at - 1) or at
end

---@param source string
---@return string
return function(source)
  local tokens, gaps = split(source)
  local written, prefixes = table.move(tokens, 1, #tokens, 1, {}), {}
  for at, token in ipairs(tokens) do
    if token == ":" and string[tokens[at + 1]] and tokens[at + 2] == "(" then
      local first = chain_start(tokens, at - 1)
      prefixes[first] = ("string.%s(("):format(tokens[at + 1]) .. (prefixes[first] or "")
      written[at], written[at + 1], written[at + 2] = ")", "", tokens[at + 3] == ")" and "" or ", "
    end
  end
  for at, gap in ipairs(gaps) do
    written[at] = gap .. (prefixes[at] or "") .. (written[at] or "")
  end
  return table.concat(written)
end
