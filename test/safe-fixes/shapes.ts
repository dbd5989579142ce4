/** Code with `$text`, `$number`, `$list` and `$value` holes. Each hole is filled on its own. */
export interface Shape {
  readonly rule: string;
  readonly code: string;
}

export const FILLINGS: Readonly<Record<string, readonly string[]>> = {
  text: ['"ann"', '""', '"1"', '"a b"', '"#2"'],
  number: ["1", "2", "0", "3"],
  list: ["{}", "{ 7 }", "{ 3, 1, 2 }", '{ "b", "a" }'],
  value: ["1", '"x"', "true", "{}", "unseen(5)", 'string.find("ab", "b")'],
};

function byRule(codes: Readonly<Record<string, readonly string[]>>): Shape[] {
  return Object.entries(codes).flatMap(([rule, list]) => list.map((code) => ({ rule, code })));
}

/** What the safe fixes are for. */
export const MISTAKES = byRule({
  "colon-call-on-plain-table": [
    "local t = $list t:insert($value) show(#t)",
    "local t = $list t:insert(1, $value) show(#t)",
    "local t = $list t.insert($value) show(#t)",
    "local t = $list show(t:remove())",
    "local t = $list t:sort() show(t[1])",
    "local t = $list show(t:concat($text))",
    "local t = $list show(t:unpack())",
  ],
  "dot-colon-mismatch": [
    "local s = $text show(s.upper())",
    "local s = $text show(s.rep($number))",
    "show(string:rep($text, $number))",
    "show(math:max($number, $number))",
    "local t = $list table:insert(t, $number) show(#t)",
    'local file = io.open("/dev/null", "w") file.write($text) show(1)',
  ],
  "insert-multiple-values": [
    'local t = $list table.insert(t, 1, string.gsub($text, "#", "")) show(#t)',
    'local t = $list table.insert(t, assert($list, "none")) show(#t)',
  ],
  "length-property": [
    "local t = { 4, $number } for i = 1, t.length do show(t[i]) end",
    "local t = { 4, $number } show(t.length - $number)",
    "local t = { 4, $number } show($text .. t.length)",
  ],
  "metamethod-recursion": [
    "local t = setmetatable({}, { __newindex = function(o, k, v) o[k] = v end }) t.a = $value show(t.a)",
  ],
  "unavailable-function": ["show(table.getn($list))"],
  "unused-suppression": [
    "show($value) -- lualint-disable-line length-of-map",
    "show($value,--[[ lualint-disable-line nil-hole ]]2)",
    "-- lualint-disable-next-line ipairs-on-map, length-of-map -- why\nshow(#{ a = $number })",
  ],
  "syntax-error": ["show($number === $number)", "show(#[1, $number])", 'show(({ "a": $number }).a)'],
});

/** Code that is reported, and that runs without an error for some fillings. Its rule's fix would change what it prints. */
export const LOOK_ALIKES = byRule({
  "append-overwrites-last": ["local t = {} t[#t] = $value show(t[0])"],
  "colon-call-on-plain-table": ["local t = $list equip(t) t:insert($value)"],
  "constructor-self-reference": [
    "local json = { encode = function(v) if v == nil then return 0 end return json.encode(v) end } show(json.encode($number))",
  ],
  "countdown-without-step": ["local t = $list for i = #t, 1 do show(i) end", "for i = 3, 1 do show(i) end"],
  "dot-colon-mismatch": [
    "local s = $text show(s.rep($number, $number))",
    "local o = {} function o:show(v) show(self, v) end o.show()",
    "local o = {} function o.pair(first, last) show(first, last) end local first, last = 1, 2 o:pair(first, last)",
    'local file = io.open("/dev/null", "w") show(file.write(io.stdout, ""))',
    "show(math:type($number))",
  ],
  "insert-multiple-values": ['local t = { 7, 8 } table.insert(t, string.gsub($text, "#", "")) show(t[1], t[2], t[3])'],
  "length-property": ["local t = { 4, $number } show(t.length)"],
  "metamethod-recursion": [
    "local busy local mt = {} function mt.__newindex(o, k, v) if busy then show(k) else busy = true o[k] = v end end local t = setmetatable({}, mt) t.a = $value show(t.a)",
  ],
  "missing-index-metamethod": [
    "local Unit = {} function Unit:name() return 1 end local u = setmetatable({}, Unit) show(rawequal(u.name, nil)) if unseen(false) then u:name() end",
  ],
  "sort-comparator": [
    "local t = { { n = 1, id = 1 }, { n = $number, id = 2 } } table.sort(t, function(a, b) return a.n <= b.n end) show(t[1].id)",
  ],
  "table-call-result": ["local t = $list t = table.sort(t) show(t)"],
  "unavailable-function": ["show(unpack($list))", "show(table.unpack($list))"],
  "unknown-table-function": ["for i in ipair($list) do show(i) end"],
});

/** Where a shape stands. Most let a program outlive a mistake: they never run it, or they catch its error. */
export const SETTINGS: Readonly<Record<string, string>> = {
  "at the top": "do\n$code\nend",
  "in a called function": "do local function run()\n$code\nend run() end",
  "in a loop": "for _ = 1, 2 do\n$code\nend",
  "in a function that nobody calls": "do local function idle()\n$code\nend show(idle) end",
  "after a return": "do local function early() if unseen(true) then return end\n$code\nend early() end",
  "in a branch not taken": "if unseen(false) then\n$code\nend",
  "under pcall": "show((pcall(function()\n$code\nend)))",
  "under xpcall": "show((xpcall(function()\n$code\nend, tostring)))",
  "under an alias of pcall": "do local try = pcall show((try(function()\n$code\nend))) end",
  "two calls below pcall":
    "do local function inner()\n$code\nend local function outer() inner() end show((pcall(outer))) end",
  "in a method under pcall": "do local job = {} function job:run()\n$code\nend show((pcall(job.run, job))) end",
  "in a callback of a wrapper round pcall":
    "do local function try(f) return (pcall(f)) end show(try(function()\n$code\nend)) end",
  "in a metamethod under pcall":
    "do local lazy = setmetatable({}, { __index = function()\n$code\nend }) show((pcall(function() return lazy.x end))) end",
  "in an iterator under pcall":
    "do local function step()\n$code\nend show((pcall(function() for _ in step do end end))) end",
  "in a coroutine": "show((coroutine.resume(coroutine.create(function()\n$code\nend))))",
};

/** What a host gives, out of the analysis's sight. `show` prints no address. */
export const HOST = `(loadstring or load)([[
function unseen(value) return value end
function show(...)
  for i = 1, select("#", ...) do
    local value = select(i, ...)
    print(tostring(value):match("^%a+: ") or value == io.stdout and "file" or value)
  end
end
function equip(object) object.insert = show end
json = { encode = tostring }
function ipair() return pairs({ only = true }) end
local function stand_in() return "the host's" end
unpack, table.unpack = unpack or stand_in, table.unpack or stand_in
]])()`;
