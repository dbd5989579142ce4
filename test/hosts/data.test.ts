import { readdirSync, readFileSync } from "node:fs";
import Ajv from "ajv";
import { describe, expect, it } from "vitest";
import { HOST_DATA } from "../../rules/hosts/data";
import { type HostData, PARAMETER_WORDS, RESULT_WORDS, STANDARD, TRAITS } from "../../rules/hosts/format";
import { RUNTIMES } from "../../rules/options";
import { type AnnotatedType, TypeReader } from "../../rules/syntax/annotation-types";
import { isLibrary, libraryMember } from "../../rules/values/library/members";

const text = { type: "string", minLength: 1 };
const listOf = (items: object): object => ({ type: "array", items });
const mapOf = (values: object): object => ({ type: "object", additionalProperties: values });
const record = (properties: object): object => ({ type: "object", additionalProperties: false, properties });
const matching = (pattern: RegExp): object => ({ type: "string", pattern: pattern.source });
const PATH = matching(/^(?:[\w.-]+#(?:\w+(?:\.\w+)*)?|[A-Za-z_]\w*(?:\.\w+)*)$/);

const validate = new Ajv({ allErrors: true }).compile({
  ...record({
    name: matching(/^[a-z0-9]+$/),
    title: text,
    source: text,
    runtime: { enum: RUNTIMES.filter((runtime) => runtime !== "auto") },
    extends: listOf({ enum: HOST_DATA.map(({ name }) => name) }),
    recognise: record({
      globals: listOf(matching(/^\w+(?:\.\w+)?$/)),
      modules: listOf(matching(/^[\w.-]+(?:\.\*)?$/)),
      files: listOf(matching(/^(?:\*?[\w.-]+(?::.+)?|(?:\w+\/)+[\w.]*)$/)),
      std: listOf(text),
    }),
    traits: listOf({ enum: TRAITS }),
    aliases: { ...mapOf(PATH), propertyNames: PATH },
    loads: mapOf({ enum: ["file", "module"] }),
    fileArguments: listOf({ enum: ["string", "namespace"] }),
    api: { ...mapOf(text), propertyNames: PATH },
  }),
  required: ["name", "title", "source", "recognise", "api"],
});

const PLAIN = "any nil boolean true false number integer string function table userdata thread null detached opaque";
type Position = "parameter" | "result" | "value";

function pathsOf(host: HostData): string[] {
  const bases = HOST_DATA.filter(({ name }) => host.extends?.includes(name));
  return [...Object.keys(host.api), ...bases.flatMap(pathsOf)];
}

function isStandard(path: string): boolean {
  const [first = "", member] = path.split(".");
  return member ? !!libraryMember(first, member) : isLibrary(first) || !!libraryMember("", first);
}

function faultsOf(type: AnnotatedType, position: Position, isDefined: (name: string) => boolean): string[] {
  const within = (inner: AnnotatedType, at: Position = "value"): string[] => faultsOf(inner, at, isDefined);
  if (type.form === "union") return type.members.flatMap((member) => within(member, position));
  if (type.form === "table")
    return type.entries.flatMap(({ key, value }) => [
      ...(typeof key === "string" ? [] : within(key)),
      ...within(value),
    ]);
  const { name, signature, arguments: [argument, ...others] = [] } = type;
  if (signature)
    return [
      ...signature.parameters.flatMap((parameter) => within(parameter.type, "parameter")),
      ...signature.results.flatMap((result) => within(result, "result")),
    ];
  if (RESULT_WORDS.includes(name) && (argument || !PARAMETER_WORDS.includes(name))) {
    const isNumbered = argument?.form === "name" && (argument.literal ?? 0) > 0 && others.length === 0;
    return position === "result" && isNumbered ? [] : [`${name}<N> is a result, and N an argument's number`];
  }
  if (name === "sparse" || name === "from0")
    return argument && others.length === 0 ? within(argument) : [`${name} takes one type`];
  if (argument) return [`${name} takes no types`];
  if (PARAMETER_WORDS.includes(name)) return position === "parameter" ? [] : [`${name} is for a parameter`];
  if (name === "never" || name === "found") return position === "result" ? [] : [`${name} is a result`];
  return PLAIN.split(" ").includes(name) || isDefined(name) ? [] : [`no entry describes the type ${name}`];
}

it("lists every file of host data, under its name", () => {
  const files = readdirSync("rules/hosts/data").filter((file) => file.endsWith(".json"));
  expect(HOST_DATA.map(({ name }) => `${name}.json`).sort()).toEqual(files.sort());
});

describe.each(HOST_DATA)("$name", (host) => {
  const paths = pathsOf(host);
  const isDefined = (name: string): boolean =>
    paths.some((path) => path === name || path.startsWith(name.endsWith("#") ? name : `${name}.`));

  it("has the format", () => {
    validate(host);
    expect(validate.errors ?? []).toEqual([]);
  });

  it("is in the manual's table, with its runtime", () => {
    const row = readFileSync("docs/hosts.md", "utf8")
      .split("\n")
      .find((line) => line.startsWith(`| \`${host.name}\` |`));
    expect(row?.split("|")[3]?.replaceAll("`", "").trim().toLowerCase()).toBe(host.runtime ?? "");
  });

  it("has types that can be read", () => {
    const faults = Object.entries(host.api).flatMap(([path, source]) => {
      if (source === STANDARD) return isStandard(path) ? [] : [`${path}: no runtime has it`];
      const reader = new TypeReader(source);
      const type = reader.read();
      const signatures = JSON.stringify(type).split('"signature":').length;
      if (!reader.isFinished() || signatures !== source.split("fun(").length) return [`${path}: cannot be read`];
      return faultsOf(type, "value", isDefined).map((fault) => `${path}: ${fault}`);
    });
    expect(faults).toEqual([]);
  });

  it("has aliases that lead somewhere", () => {
    expect(Object.values(host.aliases ?? {}).filter((path) => !isDefined(path) && !isStandard(path))).toEqual([]);
  });
});
