import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { version } from "../../../package.json";
import { type ReportedFix, RULES } from "../../../rules";
import { ruleMarkdown, ruleText } from "../../../rules/reference";
import type { Range } from "../../project/lines";
import { displayPath, type Report, type ReportedFile } from "../report";
import { fingerprinter } from "./fingerprints";
import { listOf, stringify } from "./json-parts";

const SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json";
const LEVELS = { error: "error", warning: "warning", info: "note" } as const;

/** In SARIF's plain text braces are placeholders, and `[a](b)` is a link. */
function messageOf(plain: string): { text: string } {
  const text = plain.replace(/[{}]/g, "$&$&");
  return { text: text.includes("](") ? text.replace(/[[\]\\]/g, "\\$&") : text };
}

function artifactOf(file: string): object {
  if (isAbsolute(file) || file.startsWith("../")) return { uri: pathToFileURL(file).href };
  return { uri: file.split("/").map(encodeURIComponent).join("/"), uriBaseId: "%SRCROOT%" };
}

function regionOf({ start, end }: Range): object {
  return { startLine: start.line, startColumn: start.column, endLine: end.line, endColumn: end.column };
}

function locationOf({ file, range }: { file: string; range?: Range }): object {
  return { physicalLocation: { artifactLocation: artifactOf(file), region: range && regionOf(range) } };
}

function fixOf(report: Report, within: ReportedFile, file: string, { title, safe, edits }: ReportedFix): object {
  const replacements = edits
    .toSorted((a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1])
    .map((edit) => ({
      deletedRegion: regionOf(report.locate(within, edit).range),
      insertedContent: { text: edit.text },
    }));
  const artifactChanges = [{ artifactLocation: artifactOf(file), replacements }];
  return { description: messageOf(title), artifactChanges, properties: { safe } };
}

function* resultsOf(report: Report): Generator<object> {
  const fingerprint = fingerprinter();
  for (const [finding, within] of report.findings()) {
    const location = report.locate(within, finding);
    yield {
      ruleId: finding.rule,
      ruleIndex: RULES.findIndex(({ id }) => id === finding.rule),
      level: LEVELS[finding.severity],
      message: messageOf(finding.message),
      locations: [locationOf(location)],
      relatedLocations: finding.related.map((place, index) => ({
        id: index + 1,
        ...locationOf(report.locate(within, place)),
        message: messageOf(place.message),
      })),
      fixes: finding.fixes.map((fix) => fixOf(report, within, location.file, fix)),
      partialFingerprints: { "lualint/v1": fingerprint(finding, location) },
    };
  }
}

export function* sarif(report: Report): Generator<string> {
  const rules = RULES.map((rule) => ({
    id: rule.id,
    shortDescription: messageOf(rule.docs.summary),
    fullDescription: messageOf(rule.docs.summary),
    help: { ...messageOf(ruleText(rule)), markdown: ruleMarkdown(rule).replace(/[{}]/g, "$&$&") },
    defaultConfiguration: { level: LEVELS[rule.level] },
  }));
  const toolExecutionNotifications = report.failures.map(({ path, range, message }) => ({
    level: "error",
    message: messageOf(message),
    locations: [locationOf({ file: displayPath(path), range })],
  }));
  const run = {
    tool: { driver: { name: "lualint", version, rules } },
    invocations: [{ executionSuccessful: report.failures.length === 0, toolExecutionNotifications }],
    columnKind: "utf16CodeUnits",
    newlineSequences: ["\r\n", "\n", "\r"],
  };
  yield `{"$schema":"${SCHEMA}","version":"2.1.0","runs":[${stringify(run).slice(0, -1)},"results":`;
  yield* listOf(resultsOf(report));
  yield "}]}\n";
}
