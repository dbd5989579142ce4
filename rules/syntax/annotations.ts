import { addTo } from "../collections";
import type { Generics } from "./annotation-types";
import { ANY_TYPE, type AnnotatedType, type Entry, NIL_TYPE, optional, TypeReader } from "./annotation-types";
import type { Comment, Node, Span, Tree } from "./ast";
import { skipBack } from "./source";

export interface Typed {
  readonly type: AnnotatedType;
  readonly range: Span;
}

export interface ClassAnnotation {
  readonly name: string;
  readonly range: Span;
  readonly parents: readonly AnnotatedType[];
  readonly fields: (Entry & { readonly range: Span })[];
}

/** The annotations of one run of comment lines. */
export interface AnnotationBlock {
  readonly types: Typed[];
  /** The type of the extra arguments is under `...`. */
  readonly parameters: Map<string, Typed>;
  readonly results: Typed[];
  class?: ClassAnnotation;
  enum?: { readonly name: string; readonly isOfKeys: boolean };
  /** With `@overload`, the other tags describe only one way to call the function. */
  overloaded?: boolean;
}

/** `@cast name T` replaces a local's type, `+T` adds to it and `-T` takes away. */
export interface Cast extends Typed {
  readonly name: string;
  readonly sign: string;
}

export interface Alias extends Typed {
  /** For `Name<A, B>`: its type with these for the parameters. */
  readonly instantiate?: (types: readonly AnnotatedType[]) => AnnotatedType;
}

export interface Annotations {
  /** In order of position. */
  readonly casts: Cast[];
  /** Each `@as`, by the offset at which the expression before it ends. */
  readonly overrides: Map<number, Typed>;
  /** By the offset of the code that each block describes. */
  readonly blocks: Map<number, AnnotationBlock>;
  readonly classes: Map<string, ClassAnnotation[]>;
  readonly aliases: Map<string, Alias>;
  readonly enums: Set<string>;
}

/** What a dialect's own types say. */
export interface WrittenTypes extends Pick<Annotations, "blocks" | "aliases"> {
  /** Each `:: T`, by the offset at which the token before it ends. */
  readonly casts: Map<number, Typed>;
}

interface Tag {
  readonly name: string;
  readonly text: string;
  /** The `---|` lines below it, each of which adds to its last type. */
  readonly alternatives: string[];
  readonly range: Span;
}

const MAX_LISTED_TYPES = 16;
/** A generic alias is read again at each use, so a longer one keeps `any` for its parameters. */
const MAX_GENERIC_ALIAS_LENGTH = 400;
const TAG = /^-\s*@(type|param|vararg|return|class|field|alias|enum|generic|overload|cast|as)\b\s*(.*)/;
/** `--[[@as T]]` has no third dash. */
const INLINE_TAG = /^\s*@(cast|as)\s+(.*)/;
/** `>` marks the default, and `+` an addition. */
const ALTERNATIVE = /^-\s*\|\s*>?\+?(.*)/;
const META = /^-\s*@meta\b/;

function typeOf(text: string, { alternatives }: Tag, generics: Generics): AnnotatedType {
  const texts = /^(?:$|#|--)/.test(text) ? alternatives : [text, ...alternatives];
  const members = texts.map((each) => new TypeReader(each, generics).read());
  return members.length > 1 ? { form: "union", members } : (members[0] ?? ANY_TYPE);
}

/** `A, B`, or for results `A name, B name`. */
function typeList(text: string, tag: Tag, generics: Generics): Typed[] {
  const reader = new TypeReader(text, generics);
  const types: Typed[] = [];
  let last: string;
  do {
    last = reader.rest();
    types.push({ type: reader.read(), range: tag.range });
    if (tag.name === "return") reader.takeName();
  } while (types.length < MAX_LISTED_TYPES && reader.take(","));
  return tag.alternatives.length > 0 ? types.with(-1, { type: typeOf(last, tag, generics), range: tag.range }) : types;
}

function readField(tag: Tag, generics: Generics): ClassAnnotation["fields"][number] | undefined {
  const [, name, quoted, keyType = "", question, rest] =
    /^(?:(?:public|private|protected|package)\s+)?(?:([^\s[?]+)|\[["']([^"']*)["']\]|\[([^\]]*)\])(\??)(?:\s+|$)(.*)/.exec(
      tag.text,
    ) ?? [];
  if (rest === undefined) return undefined;
  const key = name ?? quoted ?? new TypeReader(keyType, generics).read();
  const type = typeOf(rest, tag, generics);
  return { key, value: question && typeof key === "string" ? optional(type) : type, range: tag.range };
}

function readParameter(block: AnnotationBlock, tag: Tag, generics: Generics): void {
  const reader = new TypeReader(tag.text);
  const name = tag.name === "vararg" || reader.take("...") ? "..." : reader.takeName();
  const isOptional = reader.take("?");
  const type = typeOf(reader.rest(), tag, generics);
  if (name) block.parameters.set(name, { type: isOptional ? optional(type) : type, range: tag.range });
}

/** The head of a class, an alias or an enum: `(exact) Name<K, V>`. */
function readHead({ text }: Tag) {
  const [, attributes = "", head = ""] = /^(?:\(([^)]*)\))?(.*)/.exec(text) ?? [];
  const reader = new TypeReader(head);
  const name = reader.takeName();
  const parameters = reader.take("<") ? reader.typeParameters() : [];
  reader.take(">");
  return { attributes, name, parameters, rest: reader.rest() };
}

function readDeclaration(annotations: Annotations, block: AnnotationBlock, tag: Tag, generics: Generics): void {
  const { attributes, name, parameters, rest } = readHead(tag);
  const { range } = tag;
  if (name === undefined) return;
  if (tag.name === "enum") {
    block.enum = { name, isOfKeys: /\bkey\b/.test(attributes) };
    annotations.enums.add(name);
  } else if (tag.name === "class") {
    const parents = rest.startsWith(":") ? typeList(rest.slice(1), tag, generics).map(({ type }) => type) : [];
    block.class = { name, range, parents, fields: [] };
    addTo(annotations.classes, name, block.class);
  } else {
    const instantiate = (types: readonly AnnotatedType[]): AnnotatedType =>
      typeOf(rest, tag, (word) =>
        parameters.includes(word) ? (types[parameters.indexOf(word)] ?? ANY_TYPE) : undefined,
      );
    const isGeneric = parameters.length > 0 && [rest, ...tag.alternatives].join().length <= MAX_GENERIC_ALIAS_LENGTH;
    annotations.aliases.set(name, { type: instantiate([]), range, instantiate: isGeneric ? instantiate : undefined });
  }
}

function readCast(annotations: Annotations, { text, range }: Tag, generics: Generics): void {
  const [, name, changes = ""] = /^(\w+)\s+(.+)/.exec(text) ?? [];
  if (!name) return;
  const reader = new TypeReader(changes, generics);
  for (let count = 0; count === 0 || (count < MAX_LISTED_TYPES && reader.take(",")); count++) {
    const sign = ["+", "-"].find((each) => reader.take(each)) ?? "";
    annotations.casts.push({ name, sign, type: reader.take("?") ? NIL_TYPE : reader.read(), range });
  }
}

function readBlock(annotations: Annotations, tree: Tree, tags: readonly Tag[], generics: Generics): AnnotationBlock {
  const block: AnnotationBlock = { types: [], parameters: new Map(), results: [] };
  for (const tag of tags) {
    const { name, text, range } = tag;
    if (name === "type") block.types.push(...typeList(text, tag, generics));
    else if (name === "return") block.results.push(...typeList(text, tag, generics));
    else if (name === "overload") block.overloaded = true;
    else if (name === "param" || name === "vararg") readParameter(block, tag, generics);
    else if (name === "cast") readCast(annotations, tag, generics);
    else if (name === "as")
      annotations.overrides.set(skipBack(tree, range[0]), { type: typeOf(text, tag, generics), range });
    else if (name === "field") {
      const field = readField(tag, generics);
      if (field) block.class?.fields.push(field);
    } else if (name !== "generic") readDeclaration(annotations, block, tag, generics);
  }
  return block;
}

/** Where the code starts, if the comment follows some on its line. */
function codeBefore(text: string, comment: Comment, previous: Comment | undefined): number | undefined {
  let first: number | undefined;
  for (let at = comment.range[0] - 1; at >= (previous?.range[1] ?? 0); at--) {
    const character = text[at];
    if (character === "\n" || character === "\r") break;
    if (character !== " " && character !== "\t") first = at;
  }
  return first;
}

/** The tags of each run of comment lines, after the offset of the code that they describe. */
function* tagRuns({ text, comments }: Tree): Generator<[number, Tag[]]> {
  const nextLine = /[ \t]*(?:\r\n?|\n)?[ \t]*/y;
  let tags: Tag[] = [];
  let continued: Tag | undefined;
  for (let i = 0; i < comments.length; i++) {
    const comment = comments[i] as Comment;
    const { value, range } = comment;
    const [, name, rest = ""] = (value.includes("@") && (TAG.exec(value) ?? INLINE_TAG.exec(value))) || [];
    if (name) {
      continued = { name, text: rest, alternatives: [], range };
      tags.push(continued);
    } else if (tags.length === 0) continue;
    else if (/^-\s*@/.test(value)) continued = undefined;
    else continued?.alternatives.push(...(ALTERNATIVE.exec(value)?.slice(1) ?? []));
    const trailed = codeBefore(text, comment, comments[i - 1]);
    nextLine.lastIndex = range[1];
    nextLine.test(text);
    if (trailed === undefined && comments[i + 1]?.range[0] === nextLine.lastIndex) continue;
    yield [trailed ?? nextLine.lastIndex, tags];
    tags = [];
  }
}

/** Where each function ends, by where it starts, and by where the statement or field that holds it starts. */
function functionEnds(tree: Tree): Map<number, number> {
  const ends = new Map<number, number>();
  for (const { range, parent } of tree.ofType.Function)
    if (parent) ends.set(range[0], range[1]).set(parent.range[0], range[1]);
  return ends;
}

export function readAnnotations(tree: Tree): Annotations {
  const annotations: Annotations = {
    casts: [],
    overrides: new Map(),
    blocks: new Map(tree.types?.blocks),
    classes: new Map(),
    aliases: new Map(tree.types?.aliases),
    enums: new Set(),
  };
  if (!tree.text.includes("@")) return annotations;
  /** Where each type parameter's scope ends: a function's with its body, a class's with the file, for its methods. */
  const scopeEnds = new Map<string, number>();
  const declare = (names: readonly string[], end: number): void => {
    for (const name of names) scopeEnds.set(name, Math.max(end, scopeEnds.get(name) ?? 0));
  };
  for (const [offset, tags] of tagRuns(tree)) {
    for (const tag of tags) {
      if (tag.name === "class") declare(readHead(tag).parameters, tree.text.length);
      else if (tag.name === "generic")
        declare(new TypeReader(tag.text).typeParameters(), tree.memo.get(functionEnds, tree).get(offset) ?? offset);
    }
    const generics: Generics = (name) => (offset <= (scopeEnds.get(name) ?? -1) ? ANY_TYPE : undefined);
    const block = readBlock(annotations, tree, tags, generics);
    // An `@as` after code on its line must not replace the block above that line.
    if (tags.some(({ name }) => name !== "as" && name !== "cast") && !tree.types?.blocks.has(offset))
      annotations.blocks.set(offset, block);
  }
  return annotations;
}

function hasMetaTag({ text, comments }: Tree): boolean {
  return text.includes("@meta") && comments.some(({ value }) => META.test(value));
}

/** Whether `---@meta` says that the file only describes what a host supplies. */
export function isMeta(tree: Tree): boolean {
  return tree.memo.get(hasMetaTag, tree);
}

/** A function that a `---@meta` file only declares: its empty body says nothing of what it does. */
export function isStub(tree: Tree, node: Node | undefined): boolean {
  return node?.type === "Function" && node.body.length === 0 && node !== tree.main && isMeta(tree);
}

/** A `---@meta` file with no code that could run. Some programs have the tag too, to quieten LuaLS. */
export function isDefinitionFile(tree: Tree): boolean {
  return isMeta(tree) && tree.ofType.Function.every((node) => node === tree.main || node.body.length === 0);
}
