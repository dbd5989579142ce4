import { findNodeAtLocation, type Node, type ParseError, parseTree } from "jsonc-parser";
import { applyEdits, type Edit, type Runtime } from "../../rules";
import { lineBreakOf } from "../../rules/syntax/lines";
import { Refusal } from "../project/errors";
import { append, replaceValue, setValue } from "./json-edits";

/** What to change in a configuration's text, given its outermost object. */
export type Change = (text: string, top: Node) => Edit[];

export const NEW_CONFIGURATION = '{\n  "version": 1\n}\n';

export function settingRuntime(runtime: Runtime): Change {
  return (text, top) => setValue(text, top, "runtime", JSON.stringify(runtime));
}

export function disablingRule(rule: string): Change {
  return (text, top) => {
    const rules = findNodeAtLocation(top, ["rules"]);
    if (rules && rules.type !== "object") throw new Refusal('"rules" must be an object');
    // An override that names the rule would keep it on.
    const overridden = (findNodeAtLocation(top, ["overrides"])?.children ?? []).flatMap(
      (override) => findNodeAtLocation(override, ["rules", rule]) ?? [],
    );
    return [
      ...(rules ? setValue(text, rules, rule, '"off"') : append(text, top, `"rules": { "${rule}": "off" }`)),
      ...overridden.map((level) => replaceValue(level, '"off"')),
    ];
  };
}

/** `folder` is below the configuration's, with slashes. */
export function ignoringFolder(folder: string): Change {
  const pattern = JSON.stringify(`/${folder.replace(/[[\]{}]/g, "\\$&").replace(/[*?]/g, "[$&]")}/`);
  return (text, top) => {
    const ignore = findNodeAtLocation(top, ["ignore"]);
    if (!ignore) return append(text, top, `"ignore": [${pattern}]`);
    if (ignore.type === "string") return [replaceValue(ignore, `[${JSON.stringify(ignore.value)}, ${pattern}]`)];
    if (ignore.type !== "array") throw new Refusal('"ignore" must be a list');
    return ignore.children?.at(-1)?.value === JSON.parse(pattern) ? [] : append(text, ignore, pattern);
  };
}

/** Throws a `Refusal` for a text whose mistakes leave the place of the change in doubt. */
export function changed(text: string, change: Change): string {
  const errors: ParseError[] = [];
  const top = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors.length > 0 || (top && top.type !== "object")) throw new Refusal("it has a mistake to mend first");
  if (top) return applyEdits(text, change(text, top));
  const lineBreak = lineBreakOf(text);
  return changed(`${text}${/[^\r\n]$/.test(text) ? lineBreak : ""}{${lineBreak}}${lineBreak}`, change);
}
