import type { Runtime } from "../../rules";
import { throughLocals } from "../../rules/flow/paths";
import { hostsOfStd, runtimeOfStd } from "../../rules/hosts/luacheck";
import type { Expression, FieldNode, Tree } from "../../rules/syntax/ast";
import { parse } from "../../rules/syntax/parse";
import { assignedValue, fieldName } from "../../rules/syntax/walk";
import { cached } from "./disk";
import { matcherOf } from "./globs";
import type { ToolSettings } from "./other-tools";

/** What is set for the whole project, for some files, or for a set of globals under `stds`. */
interface Options {
  /** Each `std` that is assigned. One that the file computes is undefined. */
  readonly stds: (string | undefined)[];
  readonly globals: string[];
}

const GLOBALS = /^(?:new_)?(?:read_)?globals$/;

function fieldsOf(node: Expression): readonly FieldNode[] {
  const table = throughLocals(node);
  return table.type === "Table" ? table.fields : [];
}

function stringOf(node: Expression): string | undefined {
  const value = throughLocals(node);
  return value.type === "String" ? value.value : undefined;
}

/** `"a"` and `a = { ... }` both declare `a`. */
function namesIn(list: Expression): string[] {
  return fieldsOf(list).flatMap((field) => stringOf(field.key ?? field.value) ?? []);
}

/** With the `fields` of each, as `table.pack`. */
function globalsIn(list: Expression): string[] {
  const members = fieldsOf(list).flatMap((global) =>
    fieldsOf(global.value)
      .flatMap((field) => (fieldName(field) === "fields" ? namesIn(field.value) : []))
      .map((name) => `${fieldName(global)}.${name}`),
  );
  return [...namesIn(list), ...members];
}

/** `files["spec"].std` gives `files`, `spec` and `std`. Nothing for a local, or with a computed key. */
function keysOf(target: Expression): string[] | undefined {
  const keys: string[] = [];
  let node = target;
  for (; node.type === "Index"; node = node.base) {
    const key = stringOf(node.key);
    if (key === undefined) return undefined;
    keys.push(key);
  }
  return node.type === "Name" && node.variable.kind === "global" ? [node.name, ...keys.reverse()] : undefined;
}

class Luacheckrc {
  readonly general: Options = { stds: [], globals: [] };
  readonly files = new Map<string, Options>();
  readonly stds = new Map<string, Options>();
  readonly operators: string[] = [];

  constructor(tree: Tree) {
    for (const target of tree.ofType.Assign.flatMap(({ targets }) => targets)) {
      const [keys, value] = [keysOf(target), assignedValue(target)];
      if (keys && value) this.set(keys, value);
    }
    for (const { values } of tree.main.returns) if (values[0]) this.set([], values[0]);
  }

  private set(keys: readonly string[], value: Expression): void {
    const [first, name] = keys;
    if (keys.at(-1) === "operators") this.operators.push(...namesIn(value));
    const group = first === "files" ? this.files : first === "stds" ? this.stds : undefined;
    const options = group && name ? cached(group, name, () => ({ stds: [], globals: [] })) : this.general;
    const [option, inner, deeper] = keys.slice(group ? 2 : 0);
    if (option === "std" && inner === undefined) options.stds.push(stringOf(value));
    // A `std` may be a table with globals of its own.
    const [last, beyond] = option === "std" ? [inner, deeper] : [option, inner];
    if (last === undefined) {
      for (const field of fieldsOf(value)) {
        const key = field.key && stringOf(field.key);
        if (key !== undefined) this.set([...keys, key], field.value);
      }
    } else if (GLOBALS.test(last) && beyond === undefined)
      for (const global of globalsIn(value)) options.globals.push(global);
  }
}

/** Several that differ stand in branches, of which either may run. */
function runtimeOf({ stds }: Options): Runtime | undefined {
  const runtimes = new Set(stds.flatMap((std) => (std === undefined ? "auto" : (runtimeOfStd(std) ?? []))));
  return runtimes.size > 1 ? "auto" : [...runtimes][0];
}

/** Reads `std` and the declared globals. The file is parsed, never run, so whatever it computes is left unread. */
export function readLuacheckrc(text: string): ToolSettings {
  const { general, files, stds, operators } = new Luacheckrc(parse(text, "auto").tree);
  const scoped = Array.from(files, ([pattern, options]) => ({
    matches: matcherOf([`/${pattern.replace(/^\.?\//, "")}`]),
    options,
  }));
  return (path) => {
    const layers = [general, ...scoped.flatMap(({ matches, options }) => (matches(path) ? options : []))];
    const named = layers.flatMap((layer) => layer.stds);
    // A leading plus adds to the sets in force.
    const start = named.findLastIndex((std) => !std?.trim().startsWith("+"));
    const inForce = named.slice(Math.max(start, 0)).join("+");
    const custom = inForce.split("+").flatMap((name) => stds.get(name.trim()) ?? []);
    return {
      runtime: layers.map(runtimeOf).findLast(Boolean),
      hosts: hostsOfStd(inForce),
      symbols: operators,
      globals: [...layers, ...custom].flatMap(({ globals }) => globals),
    };
  };
}
