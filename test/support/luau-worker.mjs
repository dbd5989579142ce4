import { parentPort, workerData } from "node:worker_threads";
import { LuauState } from "luau-web";

const { port, done } = workerData;
// This build has memory for only a few states, and cannot free one. Each program gets globals of its own instead.
const state = await LuauState.createAsync();

// Luau has no `load`, so each file becomes a function of this chunk.
const DRIVER = String.raw`
setfenv(1, setmetatable({}, { __index = getfenv(1) }))
local output, files, loaded = {}, {}, {}
local function print(...)
  local parts = {}
  for i = 1, select("#", ...) do parts[i] = tostring((select(i, ...))) end
  table.insert(output, table.concat(parts, "\t") .. "\n")
end
local function require(name)
  local stem = string.gsub(name, "^%./", "")
  if loaded[stem] == nil then
    loaded[stem] = assert(files[stem .. ".luau"] or files[stem .. ".lua"] or files[stem .. "/init.luau"], "no module " .. name)()
  end
  return loaded[stem]
end
`;
const END = String.raw`
local ok, problem = pcall(files["main.lua"])
return (if ok then "" else "!" .. tostring(problem)) .. "\1" .. table.concat(output)
`;

/** `export` is for a file's top level only, and types mean nothing to a run. */
function asFunction([path, text]) {
  return `files[${JSON.stringify(path)}] = function(...) ${text.replace(/^export (?=type\b)/gm, "")}\nend\n`;
}

async function answer({ text, files }) {
  const sources = Object.entries(files ?? {}).filter(([path]) => /\.luau?$/.test(path));
  const chunk = state.loadstring(text ?? DRIVER + sources.map(asFunction).join("") + END, "=input");
  if (typeof chunk === "string") return files ? `!${chunk}\x01` : chunk;
  return files ? (await chunk())[0] : "";
}

parentPort.on("message", async (request) => {
  port.postMessage(await answer(request).catch((error) => ({ failure: String(error) })));
  Atomics.store(done, 0, 1);
  Atomics.notify(done, 0);
});
