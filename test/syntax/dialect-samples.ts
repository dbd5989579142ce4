/** For each dialect, a valid program with all of its syntax. */
export const DIALECT_SAMPLES = {
  luau: `--!strict
export type Stock<T = number> = { [string]: T }
type Entry = { read name: string, tags: { string }?, pick: <V>(V, ...number) -> (V, string) } & typeof(setmetatable({}, {}))
type Kind =
  | "tool"
  | Other.Kind<Stock<Stock<number>>>
type Pick=<T...>(T...) -> ()
type function same(t) return t end
declare function measure(of: string): number
declare limit: number
declare extern type Part extends Instance with
  function grow(self, by: number): ()
end
const MOST: number = 1_000 + 0b_10 + 0xF_F
@native @[deprecated { use = "sum" }]
local function total<T>(stock: Stock<number>, names: { string }, ...: T): (number, string?)
  local sum, kinds: Stock<number>= 0, {}
  for name: string, count in pairs(stock) do
    if count < 0 then continue end
    sum += if count > MOST then count // 2 elseif count > 9 then if name then 1 else 2 else count
    kinds[name:lower()] //= 2
  end
  repeat
    local done = sum > 0
    if done then continue end
  until done
  names[#names + 1] ..= \`{sum} in {\`{#{ 1 }}\\{\`} \\u{41}kinds\`
  local continue, type, export = 1, 2, 3
  continue += type + export
  return (sum :: any) :: number, same<<string>>(\`plain\`)
end
class Point extends Shape
  public x: number
  function length(self): number return self.x end
end
return total
`,
  luajit3: `const LIMIT = 1_000
local double, add, none = x -> x * 2, |a, b| -> do return a + b end, || -> nil
local flags, config = 1, { size = 2, get = |self, ...| -> self.size ~= 0 ? self.size : nil }
for i = 1, 3 do
  if !config || i != 2 && flags ~= 0 then continue end
  flags ~= i ~>> 1
  flags += i > 1 or none() ? (config:get()) : i == 0 ? 1 : double(i)
end
print(config?.size ?? LIMIT, config?.["size"], config?.:get(), none?.(), add(flags, 1))
`,
  gmod: `/* Keeps what is said. */
local entries = {} // all of it
for _, word in ipairs(words) do
  if !word || word != "" && #word > 40 then continue end // too long
  entries[#entries + 1] = !!word
  if (word == "//") then return end
end
local half = 1 // a comment
`,
  fivem: `local count <const>, flags = 0, 1
local models = { [\`adder\`] = true, .fast, .red = 2 }
local x, y in GetCoords()
x, y in models
flags <<= 1 /* doubles */
for _, model in pairs(models) do
  defer print(model) end
  flags |= model?.flags?[1] or model?:get()
end
`,
  playdate: `import "CoreLibs/graphics"
local gfx <const> = playdate.graphics
local score = { 0 }
score[1] += 2 * 3
score[1] >>= 1
`,
  pico8: `pico-8 cartridge // a header
version 41
__lua__
#include shots.lua
x,shots=0b1.1+0x.8,{} // state
function _update()
 if (btnp(❎)) add(shots,{y=0,
  x=1}) else x-=1
 while (x>9) x\\=2 x^^=1
 if (x!=0) and x>1then x>>>=1 end
 if x<0 do x=@0x5f00+%1+$2%3 elseif x>3 do x=x<<>1 end
 if (x) ?"\\^w"..x,1,2
 for s in all(shots) do if (s.y\\2>64) return end
end
-->8
?x
__gfx__
00ff00
`,
} as const;

export type DialectName = keyof typeof DIALECT_SAMPLES;

export const DIALECT_NAMES = Object.keys(DIALECT_SAMPLES) as DialectName[];
