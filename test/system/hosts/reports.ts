import { type HostData, STANDARD } from "../../../rules/hosts/format";
import { type AnnotatedType, type NamedType, type Signature, TypeReader } from "../../../rules/syntax/annotation-types";

/** A Lua value, as probe.lua pictures it. The text of a table is its address. */
interface Picture {
  readonly type: string;
  readonly text?: string;
  readonly class?: string;
  readonly entries?: readonly { readonly key: Picture; readonly value: Picture }[];
}

export interface Report {
  readonly error?: string;
  readonly value?: Picture;
  /** Whether it was seen to be `detached` or `opaque`. */
  readonly behaves?: boolean;
  readonly called?: boolean;
  readonly before?: readonly Picture[];
  readonly after?: readonly Picture[];
  readonly results?: readonly Picture[];
}

const NIL: Picture = { type: "nil" };
const CHANGES = ["appends", "stores", "removes", "clears", "sorts"];

const parse = (text: string): AnnotatedType => new TypeReader(text).read();
const keysOf = ({ entries = [] }: Picture): string[] => entries.map(({ key }) => `${key.type} ${key.text}`);
const isList = (value: Picture): boolean => keysOf(value).every((_, i, keys) => keys.includes(`number ${i + 1}`));

function namesIn(type: AnnotatedType): string[] {
  return type.form === "union" ? type.members.flatMap(namesIn) : type.form === "name" ? [type.name] : [];
}

function contentOf({ entries = [], text }: Picture): string {
  return `${text}{${entries.map(({ key, value }) => `${key.text}=${contentOf(value)}`).sort()}}`;
}

/** The paths at which the host has a value. The others name a kind of record. */
export function pathsOf({ api, aliases = {} }: HostData): string[] {
  return [...Object.keys(api), ...Object.keys(aliases)].filter((path) => !/^[A-Z]\w*$/.test(path));
}

function isMadeOf(value: Picture, name: string, [first = NIL, ...later]: readonly Picture[]): boolean {
  if (name === "same") return value.text === first.text;
  const sources = name.endsWith("merge") ? [first, ...later] : [first];
  const keys = [...new Set(sources.flatMap(keysOf))];
  return sources.every(({ text }) => text !== value.text) && `${keysOf(value).sort()}` === `${keys.sort()}`;
}

function fitsName(value: Picture, type: NamedType, host: HostData, args: readonly Picture[]): boolean {
  const { name, arguments: [inner] = [] } = type;
  const { entries = [] } = value;
  if (inner?.form === "name" && inner.literal) return isMadeOf(value, name, args.slice(inner.literal - 1));
  if (inner && name === "sparse")
    return !isList(value) && entries.every((entry) => entry.key.type === "number" && fits(entry.value, inner, host));
  if (name === "integer") return value.type === "number" && Number.isInteger(Number(value.text));
  const record = /^[A-Z]/.test(name) && host.api[name];
  return record ? fits(value, parse(record), host) : ["any", value.type, value.class].includes(name);
}

function fits(value: Picture, type: AnnotatedType, host: HostData, args: readonly Picture[] = []): boolean {
  if (type.form === "union") return type.members.some((member) => fits(value, member, host, args));
  if (type.form === "name") return fitsName(value, type, host, args);
  const { entries = [] } = value;
  return (
    value.type === "table" &&
    type.entries.every(({ key, value: item }) => {
      if (typeof key === "string") return fits(entries.find((one) => one.key.text === key)?.value ?? NIL, item, host);
      if (namesIn(key).includes("integer") && !isList(value)) return false;
      return entries.every((one) => fits(one.key, key, host) && fits(one.value, item, host));
    })
  );
}

function faultsOfCall({ parameters, results: types }: Signature, report: Report, host: HostData): string[] {
  const { before = [], after = [], results = [] } = report;
  const faults = types.flatMap((type, i) =>
    fits(results[i] ?? NIL, type, host, before) ? [] : [`result ${i + 1} is ${contentOf(results[i] ?? NIL)}`],
  );
  const [first = NIL] = results;
  if (types.length > 0 && (first.type === "nil" || (first.type === "table" && !first.entries && !first.class)))
    faults.push("the example gives nothing to check");
  if (types[0] && namesIn(types[0]).includes("null") && first.type !== "null") faults.push("the example gives no null");
  for (const [i, argument] of before.entries()) {
    const words = namesIn((parameters[i] ?? parameters.at(-1))?.type ?? parse("any"));
    const isChanged = contentOf(argument) !== contentOf(after[i] ?? NIL);
    if (argument.type !== "table" || words.includes("keeps")) continue;
    if (isChanged !== words.some((word) => CHANGES.includes(word)))
      faults.push(`argument ${i + 1} is ${isChanged ? "" : "not "}changed`);
  }
  return faults;
}

/** Where the real host differs from what its data says of a path. */
export function faultsOf(host: HostData, path: string, report: Report): string[] {
  const { error, value = NIL } = report;
  if (error) return [error];
  if (value.type === "nil") return ["does not exist"];
  const text = host.api[path];
  if (!text || text === STANDARD) return [];
  if (/\b(?:detached|opaque)\b/.test(text)) return report.behaves ? [] : ["was not seen to behave so"];
  const type = parse(text);
  if (type.form !== "name" || !type.signature) return fits(value, type, host) ? [] : [`is ${contentOf(value)}`];
  if (report.called) return faultsOfCall(type.signature, report, host);
  return value.type === "function" ? [] : [`is a ${value.type}`];
}
