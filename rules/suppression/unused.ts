import { closest, distance } from "fastest-levenshtein";
import { RULES } from "../checks";
import { judged } from "../checks/safety";
import { unusedSuppression } from "../checks/source/unused-suppression";
import { type Edit, type Finding, type Fix, sameBehaviour, suggestion } from "../finding";
import { RUNTIMES } from "../options";
import type { Span } from "../syntax/ast";
import { type Directive, runtimeOf, type Word } from "../syntax/directives";
import { nextLineStart } from "../syntax/lines";
import { quote } from "../syntax/quote";

const RULE_IDS = RULES.map((rule) => rule.id);
const RUNTIME_RULE_IDS = RULES.filter((rule) => rule.dependsOnRuntime).map((rule) => rule.id);
const VERBS = ["disable", "disable-line", "disable-next-line", "enable", "runtime"];
/** A word further than this from every known one is not taken for a slip. */
const MAX_SLIP = 3;
const MAX_WORD_LENGTH = 60;

function nearest(word: string, known: readonly string[]): string | undefined {
  if (word.length > MAX_WORD_LENGTH) return undefined;
  const best = closest(word.toLowerCase(), known);
  return distance(word.toLowerCase(), best) <= Math.min(MAX_SLIP, word.length >> 1) ? best : undefined;
}

function finding(range: Span, message: string, ...offered: Fix[]): Finding {
  const fixes = offered.map((fix) => judged(fix, false));
  return {
    rule: unusedSuppression.id,
    severity: unusedSuppression.level,
    evidence: "certain",
    message,
    range,
    related: [],
    fixes,
  };
}

function respell({ range }: Word, text: string | undefined): Fix[] {
  return text ? [suggestion(`Write ${quote(text)}`, { range, text })] : [];
}

/** Removes a comment with the space before it, and its line when nothing else stands there. */
function commentRemoval(text: string, [start, end]: Span): Edit {
  let [from, to] = [start, end];
  while (text[from - 1] === " " || text[from - 1] === "\t") from--;
  while (text[to] === " " || text[to] === "\t") to++;
  const startsLine = from === 0 || /[\r\n\ufeff]/.test(text.charAt(from - 1));
  const endsLine = to === text.length || /[\r\n]/.test(text.charAt(to));
  if (endsLine) return { range: [from, startsLine ? nextLineStart(text, to) : to], text: "" };
  return startsLine ? { range: [start, to], text: "" } : { range: [from, to], text: " " };
}

function removal(
  text: string,
  { words, beforeReason, range }: Directive,
  gone: readonly Word[],
  make: typeof suggestion,
): Fix {
  const dropped = new Set(gone);
  const kept = words.filter((word) => !dropped.has(word)).map((word) => word.text);
  if (kept.length === 0 && beforeReason) {
    // A reason that starts with `[[` would open a long comment.
    const space = text[beforeReason[0] - 1] === "-" ? " " : "";
    return suggestion("Keep only the reason", { range: beforeReason, text: space });
  }
  if (kept.length === 0) return make("Remove the comment", commentRemoval(text, range));
  const list: Span = [(words[0] as Word).range[0], (words.at(-1) as Word).range[1]];
  return make(`Remove ${listOf(gone)} from the comment`, { range: list, text: kept.join(", ") });
}

const listOf = (words: readonly Word[]): string => words.map((word) => quote(word.text)).join(", ");

function unknownVerb({ verb, range }: Directive): Finding | undefined {
  const meant = nearest(verb.text.replace(/^ignore/, "disable"), VERBS);
  if (!meant && !verb.text.startsWith("disable")) return undefined;
  const advice = meant
    ? `Did you mean \`lualint-${meant}\`?`
    : "Write `lualint-disable-next-line`, `lualint-disable-line` or `lualint-disable`.";
  return finding(
    range,
    `${quote(`lualint-${verb.text}`)} means nothing to lualint. ${advice}`,
    ...respell(verb, meant),
  );
}

function unknownRuntime({ words: [word], range }: Directive): Finding {
  const fault = word ? `${quote(word.text)} is not a runtime` : "This comment names no runtime";
  const fixes = word ? respell(word, nearest(word.text.replace(/^lua(?=\d)/i, ""), RUNTIMES)) : [];
  return finding(
    word?.range ?? range,
    `${fault}, so the comment has no effect. Write one of ${RUNTIMES.join(", ")}.`,
    ...fixes,
  );
}

/** What is wrong with a directive, if anything. `isIdle` says that a rule's name, or a bare verb, had no effect. */
export function faultOf(text: string, directive: Directive, isIdle: (word: Word) => boolean): Finding | undefined {
  const { verb, words, range } = directive;
  if (!VERBS.includes(verb.text)) return unknownVerb(directive);
  if (verb.text === "runtime") return runtimeOf(directive) ? undefined : unknownRuntime(directive);
  const unknown = words.find((word) => !RULE_IDS.includes(word.text));
  if (unknown) {
    const meant = nearest(unknown.text, RULE_IDS);
    const advice = meant ? `Did you mean ${quote(meant)}?` : "A reason goes after a second `--`.";
    const fixes = [...respell(unknown, meant), removal(text, directive, [unknown], suggestion)];
    return finding(unknown.range, `There is no rule ${quote(unknown.text)}. ${advice}`, ...fixes);
  }
  const idle = words.filter(isIdle);
  if (words.length === 0 ? !isIdle(verb) : idle.length === 0) return undefined;
  const what = idle.length === 0 ? "" : ` of ${listOf(idle)}`;
  const message =
    verb.text === "enable"
      ? `No \`lualint-disable\`${what} comes before this comment, so it has no effect. Remove it.`
      : `This comment hides no finding${what}. Remove ${idle.length < words.length ? "that from it" : "it"}.`;
  // Whoever checks the file for another runtime may need the comment. One that names no rule stands for all.
  const mayBeNeeded =
    verb.text !== "enable" && (words.length === 0 || idle.some((word) => RUNTIME_RULE_IDS.includes(word.text)));
  return finding(range, message, removal(text, directive, idle, mayBeNeeded ? suggestion : sameBehaviour));
}
