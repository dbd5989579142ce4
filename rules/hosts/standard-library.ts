/**
 * What a function does with a table that it is given. It only `reads` it, `keeps` it (stores it, returns it or hands it
 * on), or changes it: `stores` under any key, `appends` items, `removes` an item and closes the gap, `clears`, `sorts`.
 */
export type ArgumentEffect = "reads" | "keeps" | "stores" | "appends" | "removes" | "clears" | "sorts";

/** By position. The last one holds for all later arguments. */
const ARGUMENT_EFFECTS = new Map<string, readonly ArgumentEffect[]>([
  ...`type tostring tonumber print rawget rawlen rawequal next pairs ipairs unpack io.write cjson.encode cmsgpack.pack
    table.concat table.getn table.maxn`
    .split(/\s+/)
    .map((name): [string, ArgumentEffect[]] => [name, ["reads"]]),
  ["rawset", ["stores", "keeps"]],
  ["table.clear", ["clears"]],
  ["table.insert", ["appends", "keeps"]],
  ["table.move", ["stores"]],
  ["table.remove", ["removes", "reads"]],
  ["table.sort", ["sorts", "reads"]],
]);

export function libraryEffect(name: string, position: number): ArgumentEffect {
  const effects = ARGUMENT_EFFECTS.get(name);
  return effects?.[position] ?? effects?.at(-1) ?? (/^(?:string|math)\./.test(name) ? "reads" : "keeps");
}
