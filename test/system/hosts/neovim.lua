-- Usage: nvim --clean -l neovim.lua PROBE PATHS REPORT, in an empty folder.
local api, fn = vim.api, vim.fn
local lines = { "one (two)", "thrree" }
fn.writefile(lines, "a.txt")
fn.writefile({ "" }, "tags")
vim.cmd.edit("a.txt")
vim.cmd("normal! mamAyy")
vim.cmd("command Global echo")
vim.cmd("command -buffer Local echo")
vim.keymap.set("n", "x", "y", { buffer = true })
fn.matchadd("Search", "one")
fn.sign_define("sign", { text = "!" })
fn.sign_place(1, "", "sign", "%", { lnum = 1 })
fn.jobstart({ "cat" })

local buffer = api.nvim_get_current_buf()
local namespace = api.nvim_create_namespace("example")
local mark = api.nvim_buf_set_extmark(buffer, namespace, 0, 0, {})
local function diagnostics() return { { lnum = 0, col = 0, message = "m", severity = vim.diagnostic.severity.WARN } } end
vim.diagnostic.set(namespace, buffer, diagnostics())

local function server()
  local function request(method, _, reply)
    vim.schedule(function() reply(nil, method == "initialize" and { capabilities = { hoverProvider = true } } or {}, 1) end)
    return true, 1
  end
  return { request = request, notify = function() return true end, is_closing = function() end, terminate = function() end }
end
-- The client that is attached is the second, so that tables by client have a gap.
vim.lsp.start({ name = "idle", cmd = server }, { attach = false })
local client = vim.lsp.start({ name = "attached", cmd = server })
assert(vim.wait(60000, function() return #vim.lsp.get_clients({ bufnr = buffer }) > 0 end))

local function yes() return true end
local function iterating(...)
  local args = { ... }
  return function() return { vim.iter({ 1, 2, 3 }), unpack(args) } end
end
local position = { line = 0, character = 0 }
local float = { relative = "editor", row = 0, col = 0, width = 5, height = 1 }
local hover = "textDocument/hover"

local examples = {}
local function add(prefix, arguments)
  for name, example in pairs(arguments) do examples[prefix .. name] = example end
end
add("vim.", {
  deep_equal = { { 1 }, { 1 } }, deepcopy = { { a = { 1 } } }, isarray = { { 1 } }, islist = { { 1 } },
  inspect = { { a = 1 } }, iter = { { 1 } }, print = { { 1 } }, ["list.bisect"] = { { 1, 3 }, 2 },
  list_contains = { { 1 }, 1 }, list_extend = { { 1 }, { 2 } }, list_slice = { { 1, 2, 3 }, 2 },
  region = { buffer, { 0, 0 }, { 1, 1 }, "v", true }, split = { "a,b", "," }, str_utf_pos = { "ab" },
  tbl_add_reverse_lookup = { { "a" } }, tbl_contains = { { a = 1 }, 1 }, tbl_count = { { a = 1 } },
  tbl_deep_extend = { "force", { a = { x = 1 } }, { a = { y = 2 }, b = 1 } }, tbl_extend = { "force", { a = 1 }, { b = 2 } },
  tbl_filter = { yes, { a = 1 } }, tbl_flatten = { { 1, { 2 } } }, tbl_isempty = { {} }, tbl_keys = { { a = 1 } },
  tbl_values = { { a = 1 } }, ["fs.find"] = { { "a.txt" }, { limit = 1 } }, ["json.encode"] = { { a = 1 } },
  ["keymap.set"] = { { "n" }, "y", "z", { silent = true } }, ["mpack.decode"] = { "\192" }, ["mpack.encode"] = { { 1 } },
  ["spell.check"] = { "thrree" },
})
add("Iter.", {
  all = iterating(yes), any = iterating(yes), enumerate = iterating(), filter = iterating(yes), flatten = iterating(),
  join = iterating(","), map = iterating(yes), rev = iterating(), rskip = iterating(1), skip = iterating(1),
  slice = iterating(1, 2), take = iterating(1), totable = iterating(),
})
add("vim.api.nvim_", {
  buf_get_commands = { 0, {} }, buf_get_extmark_by_id = { 0, namespace, mark, {} },
  buf_get_extmarks = { 0, namespace, 0, -1, {} }, buf_get_keymap = { 0, "n" }, buf_get_lines = { 0, 0, -1, true },
  buf_get_mark = { 0, "a" }, buf_get_text = { 0, 0, 0, 0, 2, {} }, buf_set_extmark = { 0, namespace, 0, 0, { priority = 1 } },
  buf_set_lines = { 0, -1, -1, true, { "four" } }, buf_set_text = { 0, 1, 0, 1, 0, { "x" } },
  call_function = { "abs", { 1 } }, create_augroup = { "example", { clear = true } },
  create_autocmd = { { "User" }, { command = "echo" } }, echo = { { { "" } }, false, {} }, eval_statusline = { "%f", {} },
  exec2 = { "echo 1", { output = true } }, get_all_options_info = {}, get_autocmds = { {} }, get_color_map = {},
  get_commands = { {} }, get_hl = { 0, {} }, get_keymap = { "n" }, get_mark = { "A", {} }, get_mode = {}, get_namespaces = {},
  get_option_info2 = { "number", {} }, get_runtime_file = { "filetype.lua", true }, list_bufs = {}, list_chans = {},
  list_runtime_paths = {}, list_tabpages = {}, list_wins = {}, open_win = { buffer, false, float },
  parse_cmd = { "echo 1", {} }, put = { { "five" }, "l", true, false }, set_hl = { 0, "Example", { bold = true } },
  tabpage_list_wins = { 0 }, win_get_config = { 0 }, win_get_cursor = { 0 }, win_get_position = { 0 },
  win_set_config = function() return { api.nvim_open_win(buffer, false, float), float } end,
  win_set_cursor = { 0, { 1, 5 } }, win_text_height = { 0, {} },
})
add("vim.diagnostic.", {
  count = {}, get = {}, get_namespaces = {},
  fromqflist = function()
    fn.setqflist(vim.diagnostic.toqflist(vim.diagnostic.get()))
    return { fn.getqflist() }
  end,
  set = { namespace, buffer, diagnostics() }, toqflist = { vim.diagnostic.get() },
})
add("vim.fn.", {
  copy = { { a = { 1 } } }, count = { { 1 }, 1 }, deepcopy = { { a = { 1 } } }, empty = { { 1 } }, environ = {},
  getbufinfo = {}, getbufline = { "%", 1 }, getcharpos = { "." }, getcompletion = { "ec", "command" }, getcurpos = {},
  getmarklist = {}, getmatches = {}, getmousepos = {}, getpos = { "." }, getreginfo = { "0" },
  getregion = { { 0, 1, 1, 0 }, { 0, 1, 2, 0 } }, gettabinfo = {}, getwininfo = {}, has_key = { { a = 1 }, "a" },
  index = { { 1 }, 1 }, items = { { a = 1 } }, join = { { "a" } }, json_decode = { "null" }, json_encode = { { 1 } },
  keys = { { a = 1 } }, len = { { 1 } }, matchfuzzy = { { "ab" }, "a" }, matchlist = { "ab", "a" }, matchstrpos = { "ab", "a" },
  max = { { 1 } }, min = { { 1 } }, range = { 2 }, readdir = { "." }, readfile = { "a.txt" }, reverse = { { 1, 2 } },
  searchpairpos = { "(", "", ")", "n" }, searchpos = { "two", "n" }, setloclist = { 0, { { text = "a" } } },
  setpos = { ".", { 0, 1, 1, 0 } }, setqflist = { { { text = "a" } } }, sign_getdefined = {}, sign_getplaced = {},
  sort = { { 2, 1 } }, split = { "a b" }, str2list = { "ab" }, system = { { "echo", "a" } }, systemlist = { { "echo", "a" } },
  tagfiles = {}, uniq = { { 1, 1 } }, values = { { a = 1 } }, win_findbuf = { buffer }, winrestview = { { lnum = 1 } },
  winsaveview = {}, writefile = { lines, "b.txt" },
})
add("vim.lsp.", {
  buf_get_clients = { buffer }, buf_request = { buffer, hover, {}, yes }, buf_request_all = { buffer, hover, {}, yes },
  buf_request_sync = { buffer, hover, {}, 60000 }, get_buffers_by_client_id = { client }, get_clients = {},
  ["util.locations_to_items"] = { { { uri = vim.uri_from_bufnr(buffer), range = { start = position, ["end"] = position } } }, "utf-8" },
})
add("vim.treesitter.query.", { get_files = { "lua", "highlights" }, list_directives = {}, list_predicates = {} })

local function is_opaque(options)
  return function()
    options.wildignore = { "a" }
    return options.wildignore[1] == nil and options.wildignore:get()[1] == "a"
  end
end

local reports = dofile(arg[1])(vim.json.decode(fn.readblob(arg[2])), {
  null = vim.NIL,
  examples = examples,
  instances = { Iter = function() return vim.iter({ 1 }) end },
  classes = { Iter = function(value) return getmetatable(value) == getmetatable(vim.iter({ 1 })) end },
  -- `vim.fn` gives a function for any name.
  exists = function(path) return not vim.startswith(path, "vim.fn.") or fn.exists("*" .. path:sub(8)) == 1 end,
  behaviours = {
    ["vim.g"] = function()
      vim.g.example = { a = 1 }
      vim.g.example.a = 2
      return vim.g.example.a == 1
    end,
    ["vim.opt"] = is_opaque(vim.opt),
    ["vim.opt_global"] = is_opaque(vim.opt_global),
    ["vim.opt_local"] = is_opaque(vim.opt_local),
  },
})
fn.writefile({ vim.json.encode(reports) }, arg[3])
