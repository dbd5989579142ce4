import type { AnalysedFile, Edit, Runtime } from "../../rules";
import { startOfCode } from "../../rules/syntax/dialects/scanner";
import { readDirectives } from "../../rules/syntax/directives";

/** Writes `-- lualint-runtime`, in place of one that is there or else at the top. */
export function runtimeCommentEdit(file: AnalysedFile, text: string, runtime: Runtime): Edit {
  const present = readDirectives(file.parsed.tree).find(({ verb, words }) => verb.text === "runtime" && words[0]);
  if (present?.words[0]) return { range: present.words[0].range, text: runtime };
  const lineEnd = /\r\n|\r|\n/.exec(text)?.[0] ?? "\n";
  // A byte-order mark and a shebang, such as a Redis library's `#!lua`, must stay first.
  const [head = ""] = /^\ufeff?(?:#[^\r\n]*(?:\r\n|\r|\n)?)?/.exec(text) ?? [];
  const lead = /#[^\r\n]*$/.test(head) ? lineEnd : "";
  const start = startOfCode(text) || head.length;
  return { range: [start, start], text: `${lead}-- lualint-runtime ${runtime}${lineEnd}` };
}
