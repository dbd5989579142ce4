import { ANY_TYPE, type AnnotatedType, type Entry, NIL_TYPE, optional, TypeReader } from "./annotation-types";
import type { Comment, Span, Tree } from "./ast";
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
  readonly parameters: Map<string, Typed>;
  readonly results: Typed[];
  class?: ClassAnnotation;
  /** With `@overload`, the other tags describe only one way to call the function. */
  overloaded?: boolean;
}

/** `@cast name T` replaces a local's type, `+T` adds to it and `-T` takes away. */
export interface Cast extends Typed {
  readonly name: string;
  readonly sign: string;
}

export interface Annotations {
  /** In order of position. */
  readonly casts: Cast[];
  /** Each `@as`, by the offset at which the expression before it ends. */
  readonly overrides: Map<number, Typed>;
  /** By the offset of the code that each block describes. */
  readonly blocks: Map<number, AnnotationBlock>;
  readonly classes: Map<string, ClassAnnotation[]>;
  readonly aliases: Map<string, Typed>;
}

const MAX_LISTED_TYPES = 16;
const TAG = /^-\s*@(type|param|return|class|field|alias|overload)\b\s*(.*)/;

function typeList(text: string, range: Span): Typed[] {
  const reader = new TypeReader(text);
  const types = [{ type: reader.read(), range }];
  while (types.length < MAX_LISTED_TYPES && reader.take(",")) types.push({ type: reader.read(), range });
  return types;
}

function readField(text: string, range: Span): ClassAnnotation["fields"][number] | undefined {
  const [, name, keyType, rest] =
    /^(?:(?:public|private|protected|package)\s+)?(?:(\w+)|\[([^\]]*)\])\??\s+(.*)/.exec(text) ?? [];
  if (rest === undefined) return undefined;
  return { key: name ?? new TypeReader(keyType ?? "").read(), value: new TypeReader(rest).read(), range };
}

function readTag(annotations: Annotations, block: AnnotationBlock, tag: string, text: string, range: Span): void {
  if (tag === "type") block.types.push(...typeList(text, range));
  else if (tag === "return") block.results.push(...typeList(text, range));
  else if (tag === "overload") block.overloaded = true;
  else if (tag === "field") {
    const field = readField(text, range);
    if (field) block.class?.fields.push(field);
  } else {
    const [, name, question, rest = ""] = /^(?:\(\w+\)\s*)?([\w.]+)(\??)\s*(.*)/.exec(text) ?? [];
    if (name === undefined) return;
    if (tag === "class") {
      const parents = rest.startsWith(":") ? typeList(rest.slice(1), range).map((parent) => parent.type) : [];
      block.class = { name, range, parents, fields: [] };
      const parts = annotations.classes.get(name) ?? [];
      annotations.classes.set(name, parts);
      parts.push(block.class);
      return;
    }
    const type = rest ? new TypeReader(rest).read() : ANY_TYPE;
    if (tag === "alias") annotations.aliases.set(name, { type, range });
    else block.parameters.set(name, { type: question ? optional(type) : type, range });
  }
}

function readCast(annotations: Annotations, tree: Tree, { value, range }: Comment): void {
  const [, override, name, changes = ""] = /^-?\s*@(?:as\s+(.+)|cast\s+(\w+)\s+(.+))/.exec(value) ?? [];
  if (override) annotations.overrides.set(skipBack(tree, range[0]), { type: new TypeReader(override).read(), range });
  if (!name) return;
  const reader = new TypeReader(changes);
  for (let count = 0; count === 0 || (count < MAX_LISTED_TYPES && reader.take(",")); count++) {
    const sign = ["+", "-"].find((each) => reader.take(each)) ?? "";
    annotations.casts.push({ name, sign, type: reader.take("?") ? NIL_TYPE : reader.read(), range });
  }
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

export function readAnnotations(tree: Tree): Annotations {
  const { text, comments } = tree;
  const annotations: Annotations = {
    casts: [],
    overrides: new Map(),
    blocks: new Map(),
    classes: new Map(),
    aliases: new Map(),
  };
  const nextLine = /[ \t]*(?:\r\n?|\n)?[ \t]*/y;
  if (!text.includes("@")) return annotations;
  let block: AnnotationBlock | undefined;
  for (let i = 0; i < comments.length; i++) {
    const comment = comments[i] as Comment;
    const hasTag = comment.value.includes("@");
    const tag = hasTag ? TAG.exec(comment.value) : null;
    if (hasTag && !tag) readCast(annotations, tree, comment);
    if (!tag && !block) continue;
    const trailed = codeBefore(text, comment, comments[i - 1]);
    block ??= { types: [], parameters: new Map(), results: [] };
    if (tag) readTag(annotations, block, tag[1] as string, tag[2] as string, comment.range);
    nextLine.lastIndex = comment.range[1];
    nextLine.test(text);
    if (trailed === undefined && comments[i + 1]?.range[0] === nextLine.lastIndex) continue;
    annotations.blocks.set(trailed ?? nextLine.lastIndex, block);
    block = undefined;
  }
  return annotations;
}
