-- Answers one request to nginx. Its body is JSON: the socket of a Redis server, scripts that fill it, and commands.
local cjson = require("cjson")
ngx.req.read_body()
local request = cjson.decode(ngx.req.get_body_data())

-- Debian has lua-resty-redis under another name.
local client = require("nginx.redis"):new()
assert(client:connect("unix:" .. request.redis))

-- `ngx.null` is shown as `false`, which is how a script gets a missing value.
local function show(value)
  assert(value, "a reply holds nil or false")
  if value == ngx.null then return "false" end
  if type(value) == "string" then return cjson.encode((value:gsub("[^ -~]", "?"))) end
  if type(value) == "number" then return ("%.17g"):format(value) end
  local entries = {}
  for key, item in pairs(value) do entries[#entries + 1] = "[" .. show(key) .. "," .. show(item) .. "]" end
  return "[" .. table.concat(entries, ",") .. "]"
end

local function reply_to(words, seed)
  assert(client:flushall())
  assert(client:eval(seed, 0))
  local args = { unpack(words, 2) }
  for i, word in ipairs(args) do
    if word == "DUMPED" then args[i] = client:dump("text") end
    if word == "DIGESTED" then args[i] = client:digest("text") end
  end
  local reply, problem = client[words[1]:lower()](client, unpack(args))
  return reply and show(reply) or cjson.encode({ problem = problem })
end

local answers = {}
for i, words in ipairs(request.commands) do
  local replies = {}
  for j, seed in ipairs(request.seeds) do replies[j] = reply_to(words, seed) end
  answers[i] = "[" .. table.concat(replies, ",") .. "]"
end

assert(client:multi())
local in_transaction = client:incr("queued")
assert(client:discard())
client:init_pipeline()
local in_pipeline = client:incr("queued")
ngx.print('{"replies":[', table.concat(answers, ","), '],"queued":', cjson.encode({ in_transaction, tostring(in_pipeline) }), "}")
