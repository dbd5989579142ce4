-- Answers one request to nginx. Its body is JSON: the probe's file, the paths, and the socket of a Redis server.
local cjson = require("cjson")
ngx.req.read_body()
local request = cjson.decode(ngx.req.get_body_data())

-- Debian has lua-resty-redis under another name.
package.loaded["resty.redis"] = require("nginx.redis")
-- Each of these is in `table` once any file has required it.
for name in ("clear clone isarray isempty new nkeys"):gmatch("%S+") do require("table." .. name) end

local function connected(client)
  assert(client:connect("unix:" .. request.redis))
  return client
end
local redis = connected(require("resty.redis"):new())
local cache = require("resty.lrucache").new(2)
cache:set("a", 1)
local dictionary = ngx.shared.example
dictionary:set("a", 1)
ngx.header["X-Example"] = { "a", "b" }

local examples = {
  ["table.clone"] = { { a = { 1 } } }, ["table.isarray"] = { { 1 } }, ["table.isempty"] = { { 1 } }, ["table.nkeys"] = { { 1 } },
  ["ngx.decode_args"] = { "a=1&a=2&b" }, ["ngx.encode_args"] = { { a = 1 } },
  ["ngx.location.capture"] = { "/inner" }, ["ngx.location.capture_multi"] = { { { "/inner" } } },
  ["ngx.req.get_headers"] = {}, ["ngx.req.get_post_args"] = {}, ["ngx.req.get_uri_args"] = { 10, {} },
  ["ngx.req.set_header"] = { "X-Example", { "a", "b" } }, ["ngx.req.set_uri_args"] = { { a = 1 } },
  ["ngx.resp.get_headers"] = {}, ["ngx.re.find"] = { "ab", "a", "", {} }, ["ngx.re.match"] = { "ab", "(a)", "", {}, {} },
  ["ngx.re#split"] = { "a,b", ",", "", nil, 0, {} }, ["ngx.socket.tcp"] = {},
  ["SharedDictionary.get_keys"] = { dictionary }, ["TcpSocket.send"] = { connected(ngx.socket.tcp()), { "PING", "\r\n" } },
  ["cjson#decode"] = { "null" }, ["cjson#encode"] = { { a = 1 } },
  ["cjson.safe#decode"] = { "null" }, ["cjson.safe#encode"] = { { a = 1 } },
  ["resty.lrucache#new"] = { 2 }, ["LruCache.get_keys"] = { cache, 0, {} }, ["resty.redis#new"] = {},
  ["Redis.commit_pipeline"] = function()
    redis:init_pipeline()
    redis:get("missing")
    return { redis }
  end,
  ["Redis.array_to_hash"] = { redis, { "a", "1" } },
  ["Redis.init_pipeline"] = { require("resty.redis"):new(), 1 }, ["Redis.multi"] = { connected(require("resty.redis"):new()) },
}

local instances, classes = {}, {}
for name, instance in pairs({ Redis = redis, LruCache = cache, SharedDictionary = dictionary, TcpSocket = ngx.socket.tcp() }) do
  instances[name] = function() return instance end
  classes[name] = function(value) return getmetatable(value) == getmetatable(instance) end
end

ngx.print(cjson.encode(dofile(request.probe)(request.paths, {
  null = ngx.null,
  examples = examples,
  instances = instances,
  classes = classes,
  behaviours = {
    ["ngx.header"] = function()
      table.insert(ngx.header["X-Example"], "c")
      return #ngx.header["X-Example"] == 2
    end,
  },
})))
