import { ANY_NUMBER, ANY_STRING, type Cell, objectCell } from "../graph/cell";

const words = (text: string): string[] => text.split(" ");

/** The global functions, and each library's, on any runtime. Which runtime has which is a matter for the rules. */
const FUNCTIONS: Readonly<Record<string, readonly string[]>> = {
  "": words(
    "assert collectgarbage error getmetatable ipairs next pairs pcall print rawequal rawget rawlen rawset require select setmetatable tonumber tostring type unpack xpcall",
  ),
  table: words("clear concat create foreach foreachi getn insert maxn move new pack remove setn sort unpack"),
  string: words("byte char dump find format gmatch gsub len lower match pack packsize rep reverse sub unpack upper"),
  math: words(
    "abs acos asin atan atan2 ceil cos deg exp floor fmod log log10 max min modf pow rad random randomseed sin sqrt tan tointeger type",
  ),
  os: words("clock date difftime exit getenv time"),
  io: words("write"),
  utf8: words("char len"),
  redis: words("call pcall error_reply status_reply setresp sha1hex log register_function"),
  cjson: words("encode decode"),
  cmsgpack: words("pack unpack"),
};

const MEMBERS = new Map<string, Map<string, Cell>>();
for (const [library, names] of Object.entries(FUNCTIONS)) {
  const prefix = library && `${library}.`;
  MEMBERS.set(library, new Map(names.map((name) => [name, builtinCell(prefix + name)])));
}
for (const name of words("huge pi maxinteger mininteger")) MEMBERS.get("math")?.set(name, ANY_NUMBER);
MEMBERS.get("utf8")?.set("charpattern", ANY_STRING);

export function builtinCell(name: string): Cell {
  return objectCell({ kind: "builtin", name });
}

/** `library` is empty for a global function. */
export function libraryMember(library: string, name: string): Cell | undefined {
  return MEMBERS.get(library)?.get(name);
}

export function isLibrary(name: string): boolean {
  return name !== "" && MEMBERS.has(name);
}
