import { type Hover, type Location, MarkupKind, type Position } from "vscode-languageserver/node";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { type Description, describeAt, describeEmbedded, describeLuaString, type Place } from "../../rules";
import type { OpenDocument } from "./documents";
import { escapeMarkdown, toMarkdown } from "./markdown";
import { toRange } from "./publisher";

export function describe({ outcome, source }: OpenDocument, position: Position): Description | undefined {
  if (outcome.kind !== "checked") return undefined;
  const { file, host, text } = outcome;
  const offset = source.offsetAt(position);
  if (file) return describeLuaString(file, offset) ?? describeAt(file, offset);
  return host && describeEmbedded(text, host.language, host.options, offset);
}

export function renderHover(
  { title, facts, range }: Description,
  source: TextDocument,
  locate: (place: Place) => Location,
  markdown: boolean,
): Hover {
  const where = (place: Place): string => {
    const { uri, range } = locate(place);
    const line = range.start.line + 1;
    const label = uri === source.uri ? `line ${line}` : `${place.file?.replace(/.*[\\/]/, "")}, line ${line}`;
    if (!markdown) return label;
    const target = uri.replace(/[()<>\s]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(2, "0")}`);
    return `[${escapeMarkdown(label)}](${target}#L${line})`;
  };
  const render = markdown ? toMarkdown : (text: string): string => text;
  const lines = facts.map(({ text, place }) => `- ${render(text)}${place ? ` (${where(place)})` : ""}`);
  // Another extension's hover may stand in the same box, so this one says whose it is.
  const value = `${markdown ? "**lualint**" : "lualint"}: ${render(title)}\n\n${lines.join("\n")}`.trimEnd();
  return {
    range: toRange(source, range),
    contents: { kind: markdown ? MarkupKind.Markdown : MarkupKind.PlainText, value },
  };
}
