-- Runs inside a host. Reports what it has at each path, and what the example calls give and change.

local function pack(...) return { n = select("#", ...), ... } end

--- A picture of a value that survives JSON, whatever its keys are.
local function picture(value, host, depth)
  if value == host.null then return { type = "null" } end
  if type(value) ~= "table" then
    return { type = type(value), text = tostring(value):gsub("[^ -~]", "?"):sub(1, 80) }
  end
  local result = { type = "table", text = tostring(value) }
  for name, is_instance in pairs(host.classes) do
    if is_instance(value) then result.class = name end
  end
  if depth == 0 or result.class then return result end
  for key, item in pairs(value) do
    result.entries = result.entries or {}
    table.insert(result.entries, { key = picture(key, host, 0), value = picture(item, host, depth - 1) })
  end
  return result
end

local function pictures(values, host)
  local result = {}
  for i = 1, values.n do result[i] = picture(values[i], host, 4) end
  return result[1] and result
end

local function find(path, host)
  local module, fields = path:match("^(.*)#(.*)$")
  local value = module and require(module) or _G
  for field in (fields or path):gmatch("[^.]+") do
    local instance = value == _G and host.instances[field]
    value = instance and instance() or value[field]
  end
  return value
end

local function probe(path, host)
  local value = find(path, host)
  local report = { value = picture(value, host, 1) }
  if host.exists and not host.exists(path) then report.value = { type = "nil" } end
  local example = host.examples[path]
  if type(example) == "function" then example = example() end
  if example then
    local args = pack(unpack(example, 1, table.maxn(example)))
    report.before = pictures(args, host)
    report.results = pictures(pack(value(unpack(args, 1, args.n))), host)
    report.after = pictures(args, host)
    report.called = true
  end
  return report
end

return function(paths, host)
  local reports = {}
  for _, path in ipairs(paths) do
    local ok, report = pcall(probe, path, host)
    reports[path] = ok and report or { error = tostring(report) }
  end
  for path, is_true in pairs(host.behaviours) do reports[path].behaves = is_true() end
  return reports
end
