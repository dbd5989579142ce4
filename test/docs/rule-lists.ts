import { RULES } from "../../rules";

/** A JSON file that lists the rules. `pattern` finds what stands before the list's lines, and the lines. */
interface RuleList {
  readonly path: string;
  readonly pattern: RegExp;
  readonly entry: (id: string) => string;
}

export const RULE_LISTS: readonly RuleList[] = [
  {
    path: "package.json",
    pattern: /("lualint\.rules": \{[^[]*"enum": \[\n)((?: +"[\w-]+",?\n)+)/,
    entry: (id) => `"${id}"`,
  },
  {
    path: "server/project/lualint.schema.json",
    pattern: /("rules": \{\n[^{}]*"properties": \{\n)((?: +"[\w-]+": \{.*\n)+)/,
    entry: (id) => `"${id}": { "$ref": "#/definitions/level" }`,
  },
];

/** The file's text with today's rules in its list. The rest keeps its layout. */
export function withRules({ path, pattern, entry }: RuleList, text: string): string {
  const [whole, before, lines] = pattern.exec(text) ?? [];
  if (!whole || !lines) throw new Error(`${path} has no list of rules.`);
  const indent = lines.slice(0, lines.indexOf('"'));
  return text.replace(whole, () => `${before}${RULES.map(({ id }) => indent + entry(id)).join(",\n")}\n`);
}
