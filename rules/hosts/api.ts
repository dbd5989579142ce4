import { type AnnotatedType, type Entry, type NamedType, type Signature, TypeReader } from "../syntax/annotation-types";
import { type HostData, RESULT_WORDS, STANDARD, type Trait } from "./format";
import { HOSTS, hasTrait, lineageOf } from "./hosts";

/** One path of a host's API. */
export interface ApiEntry {
  readonly host: HostData;
  readonly type: AnnotatedType;
}

const PARSED = new Map<string, AnnotatedType>();

function parseType(text: string): AnnotatedType {
  let type = PARSED.get(text);
  if (!type) {
    type = new TypeReader(text).read();
    PARSED.set(text, type);
  }
  return type;
}

export function memberPath(owner: string, name: string): string {
  return owner.endsWith("#") ? owner + name : `${owner}.${name}`;
}

export function signatureIn(type: AnnotatedType | undefined): Signature | undefined {
  return type?.form === "name" ? type.signature : undefined;
}

export function alternativesOf(type: AnnotatedType): readonly AnnotatedType[] {
  return type.form === "union" ? type.members.flatMap(alternativesOf) : [type];
}

/** Whether the type, or one of its alternatives, has this name. */
export function hasWord(type: AnnotatedType | undefined, word: string): boolean {
  return type !== undefined && alternativesOf(type).some((one) => one.form === "name" && one.name === word);
}

/** Counted from 0. A `...` stands for all later positions. */
export function parameterType({ parameters }: Signature, position: number): AnnotatedType | undefined {
  const last = parameters.at(-1);
  return (parameters[position] ?? (last?.name === "..." ? last : undefined))?.type;
}

/** The position, from 0, of the argument that a result such as `copy<1>` is made from. */
export function argumentIn(type: NamedType): number | undefined {
  const [number] = type.arguments ?? [];
  return RESULT_WORDS.includes(type.name) && number?.form === "name" && number.literal ? number.literal - 1 : undefined;
}

/** What a table of this type holds under a name. `[]` is a computed key, which is taken for a number. */
function fieldType(type: AnnotatedType | undefined, name: string): AnnotatedType | undefined {
  if (type?.form !== "table") return undefined;
  const { entries } = type;
  const isKeyed = ({ key }: Entry): boolean =>
    typeof key !== "string" && hasWord(key, name === "[]" ? "integer" : "string");
  return (entries.find(({ key }) => key === name) ?? entries.find(isKeyed))?.value;
}

/** The joint API of some hosts. Where two have the same path, the first one's holds. */
export class Api {
  private readonly owners = new Map<string, HostData>();
  private readonly aliases = new Map<string, string>();
  private readonly namespaces = new Set<string>();
  /** The functions that never return. */
  readonly exits: string[] = [];
  private typeNames: ReadonlySet<string> | undefined;

  constructor(readonly hosts: readonly HostData[]) {
    for (const host of hosts.toReversed()) {
      for (const [alias, path] of Object.entries(host.aliases ?? {})) this.aliases.set(alias, path);
      for (const [path, text] of Object.entries(host.api)) {
        this.owners.set(path, host);
        if (text.endsWith("): never")) this.exits.push(path);
      }
    }
    for (const path of [...this.owners.keys(), ...this.aliases.keys()]) {
      const start = path.indexOf("#") + 1;
      if (start > 0 && start < path.length) this.namespaces.add(path.slice(0, start));
      for (let dot = path.indexOf(".", start); dot >= 0; dot = path.indexOf(".", dot + 1))
        this.namespaces.add(path.slice(0, dot));
    }
  }

  hasTrait(trait: Trait): boolean {
    return this.hosts.some((host) => hasTrait(host, trait));
  }

  /** The path that an alias stands for; any other path itself. */
  resolve(path: string): string {
    return this.aliases.get(path) ?? path;
  }

  /** Whether other paths start with this one. */
  isNamespace(path: string): boolean {
    return this.namespaces.has(path);
  }

  has(path: string): boolean {
    return this.owners.has(path) || this.aliases.has(path) || this.namespaces.has(path);
  }

  /** The name of a type, such as `Position`, is no global: a program may have one of its own. */
  hasGlobal(name: string): boolean {
    return this.has(name) && !this.isType(name);
  }

  isType(name: string): boolean {
    if (!/^[A-Z]/.test(name) || signatureIn(this.entry(name)?.type)) return false;
    this.typeNames ??= new Set(
      this.hosts.flatMap(
        ({ api }) =>
          Object.values(api)
            .join()
            .match(/\b[A-Z]\w*/g) ?? [],
      ),
    );
    return this.typeNames.has(name);
  }

  /** Nothing for a standard function. */
  entry(path: string): ApiEntry | undefined {
    const host = this.owners.get(path);
    const text = host?.api[path];
    return host && text && text !== STANDARD ? { host, type: parseType(text) } : undefined;
  }

  /** The type of what a global's fields lead to, as `vim.g.name` or `vim.bo[].name`. */
  entryAlong(name: string): ApiEntry | undefined {
    const [global = "", ...fields] = name.split(/\.|(?=\[\])/);
    let path: string | undefined = this.resolve(global);
    let entry = this.entry(path);
    for (const field of fields) {
      const next: string | undefined = path && this.resolve(memberPath(path, field));
      path = next && this.has(next) ? next : undefined;
      const type = fieldType(entry?.type, field);
      entry = path ? this.entry(path) : entry && type && { host: entry.host, type };
    }
    return entry;
  }
}

const APIS = new Map<string, Api>();

export function apiOf(hosts: readonly HostData[]): Api {
  const key = hosts.map(({ name }) => name).join();
  let api = APIS.get(key);
  if (!api) {
    api = new Api([...new Set(hosts.flatMap(lineageOf))]);
    APIS.set(key, api);
  }
  return api;
}

/** What any host says of a function. Its name may have come from a file with other hosts than the one that calls it. */
export function anySignatureOf(path: string): Signature | undefined {
  for (const { api } of HOSTS.values())
    if (Object.hasOwn(api, path) && api[path]?.startsWith("fun(")) return signatureIn(parseType(api[path]));
  return undefined;
}
