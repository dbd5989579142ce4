import type { AnnotatedType } from "../syntax/annotation-types";
import type { Api } from "./api";
import { alternativesOf, anySignatureOf, argumentIn, hasWord, parameterType } from "./api";
import { LUA_GLOBALS } from "./standard-names";

/**
 * What a function does with a table that it is given. It only `reads` it, `keeps` it (stores it, returns it or hands it
 * on), or changes it: `stores` under any key, `appends` items, `removes` an item and closes the gap, `clears`, `sorts`.
 */
export type ArgumentEffect = "reads" | "keeps" | "stores" | "appends" | "removes" | "clears" | "sorts";

/** By position. The last one holds for all later arguments. */
const ARGUMENT_EFFECTS = new Map<string, readonly ArgumentEffect[]>([
  ...`type tostring tonumber print rawget rawlen rawequal next pairs ipairs unpack io.write cjson.encode cmsgpack.pack
    getmetatable table.concat table.getn table.maxn`
    .split(/\s+/)
    .map((name): [string, ArgumentEffect[]] => [name, ["reads"]]),
  ["rawset", ["stores", "keeps"]],
  ["table.clear", ["clears"]],
  ["table.insert", ["appends", "keeps"]],
  ["table.move", ["stores"]],
  ["table.remove", ["removes", "reads"]],
  ["table.sort", ["sorts", "reads"]],
]);

const CHANGES = ["stores", "appends", "removes", "clears", "sorts"] as const;

const KEPT = ["keeps", "class", "item", "visits"];

/** Whether a host's data gives this word to an argument of the function. */
export function hostParameterIs(name: string, position: number, word: string): boolean {
  const signature = anySignatureOf(name);
  return signature !== undefined && hasWord(parameterType(signature, position), word);
}

function hostEffect(name: string, position: number): ArgumentEffect | undefined {
  const signature = anySignatureOf(name);
  const type = signature && parameterType(signature, position);
  if (!type) return undefined;
  const isGivenBack = (result: AnnotatedType): boolean =>
    result.form === "name" && result.name === "same" && argumentIn(result) === position;
  const isKept =
    KEPT.some((word) => hasWord(type, word)) || signature.results.flatMap(alternativesOf).some(isGivenBack);
  return CHANGES.find((change) => hasWord(type, change)) ?? (isKept ? "keeps" : "reads");
}

/** For the functions of the standard library, and those of hosts. */
export function libraryEffect(name: string, position: number): ArgumentEffect {
  const effects = ARGUMENT_EFFECTS.get(name);
  if (effects) return effects[position] ?? (effects.at(-1) as ArgumentEffect);
  return hostEffect(name, position) ?? (/^(?:string|math)\./.test(name) ? "reads" : "keeps");
}

/** The globals that some runtime has, Redis among them. */
export const STANDARD_GLOBALS = new Set([...LUA_GLOBALS, ..."KEYS ARGV redis server cjson cmsgpack struct".split(" ")]);

/** What OpenResty's cjson offers to encode an empty table as `[]`. */
export const CJSON_EMPTY_LIST_REMEDIES = /encode_empty_table_as_object|empty_array|array_mt/;

/** Garry's Mod's `table.insert` has a result. */
export function insertGivesPosition(api: Api): boolean {
  return api.entry("table.insert") !== undefined;
}

/** Luau's `table.create` fills the table with its second argument, which elsewhere is a size. */
export function createFills(api: Api): boolean {
  return api.entry("table.create") !== undefined;
}
