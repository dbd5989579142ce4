import { existsSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { Run } from "../../server/project/run";
import { git } from "../support/git";
import { changeProject, luaFilesIn, PROJECTS, rearrangeProject } from "../support/histories";
import { pick, seededRandom } from "../syntax/damage";
import { type Client, FULL_CAPABILITIES, uriOf } from "./client";
import { essence, loggedErrors, MAP_MODULE, MODULE_USER, makeFolder, startClient } from "./support";

const HISTORIES = Number(process.env.LUALINT_HISTORIES ?? 8);
const STEPS = 20;
/** Puts a file past the length from which the server checks it on another thread. */
const PADDING = `\n--${" padding".repeat(26_000)}\n`;

/** By file, in the shape that `essence` gives a diagnostic. */
async function commandFindings(folder: string, named: string[]) {
  const run = new Run({ folder, flags: {}, threads: 1, onProgress: () => {} });
  const paths = new Set([...run.linter.search(folder).files, ...named]);
  const results = await run.check([...paths].filter((path) => !run.linter.layout.settings.ignores(path)));
  const rangeIn = (path: string, [start, end]: readonly number[]) => {
    const source = TextDocument.create("", "", 0, readFileSync(path, "utf8"));
    return { start: source.positionAt(start), end: source.positionAt(end) };
  };
  const entries = results.map(({ path, ...result }) => [
    relative(folder, path),
    result.kind === "refused"
      ? ["refused"]
      : (result.findings ?? []).map(({ rule, severity, message, range, related }) => ({
          rule,
          severity,
          message,
          range: rangeIn(path, range),
          related: related.map(({ file = path, range, message }) => [uriOf(file), rangeIn(file, range), message]),
        })),
  ]);
  return Object.fromEntries(entries.filter(([, findings]) => findings.length > 0));
}

function shownFindings(client: Client, folder: string) {
  const last = new Map(
    client.received
      .filter(({ method }) => method === "textDocument/publishDiagnostics")
      .map(({ params }) => [relative(folder, fileURLToPath(params.uri)), params.diagnostics]),
  );
  const entries = [...last].map(([name, all]) => [name, all.map((each) => (each.code ? essence(each) : "refused"))]);
  return Object.fromEntries(entries.filter(([, findings]) => findings.length > 0));
}

/** What a client's watcher sees of a folder. It follows no link. */
function stateOf(folder: string): [string, string][] {
  return readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    const stats = lstatSync(path, { bigint: true });
    return stats.isDirectory() ? [[path, "folder"], ...stateOf(path)] : [[path, `${stats.ino} ${stats.ctimeNs}`]];
  });
}

/** Of a folder that came or went, only the folder is reported. */
function changesBetween(before: Map<string, string>, after: Map<string, string>) {
  const typeOf = (path: string) => (!before.has(path) ? 1 : !after.has(path) ? 3 : 2);
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((path) => before.get(path) !== after.get(path) && before.has(dirname(path)) === after.has(dirname(path)))
    .map((path) => ({ uri: uriOf(path), type: typeOf(path) }));
}

const seeds = Array.from({ length: HISTORIES }, (_, index) => index + 1);

test.each(seeds)("after each part of history %i, the editor shows the command's findings", async (seed) => {
  const random = seededRandom(seed);
  const [clientWatches, isBySetting] = [seed % 2 === 0, seed % 4 < 2];
  const shop = { "lib/shop/init.lua": MAP_MODULE, "till.lua": MODULE_USER };
  const original = { ...shop, ...pick(PROJECTS, random), ...pick(PROJECTS, random) };
  const [{ root, write }, outside] = [makeFolder(original), makeFolder().root];
  git(root, "init", "--initial-branch", "branch0");
  git(root, "commit", "--allow-empty", "--message", "start");
  const workspace = { ...FULL_CAPABILITIES.workspace, didChangeWatchedFiles: { dynamicRegistration: clientWatches } };
  const client = await startClient({
    folders: [root],
    capabilities: { ...FULL_CAPABILITIES, workspace },
    settings: () => (isBySetting ? { scope: "workspace" } : {}),
  });
  if (!isBySetting) await client.execute("lualint.checkWorkspace");

  const open = new Set<string>();
  const textOf = (path: string) => readFileSync(path, "utf8");
  const replace = (path: string, text: string) => client.edit(uriOf(path), 0, client.text(uriOf(path)).length, text);
  const close = (path: string) => open.delete(path) && client.close(uriOf(path));
  const inEditor = () => {
    const name = pick(luaFilesIn(root), random);
    if (name === undefined) return "nothing";
    const path = join(root, name);
    if (!open.has(path)) client.open(uriOf(path), textOf(path));
    open.add(path);
    const actions = {
      open: () => {},
      close: () => close(path),
      "discard an edit of": () => {
        replace(path, "return { 1 }");
        close(path);
      },
      "make large": () => write(name, textOf(path) + PADDING),
    };
    const action = pick(Object.keys(actions), random);
    actions[action]();
    return `${action} ${name}`;
  };

  const history: string[] = [];
  let findings = 0;
  for (let step = 0; step <= STEPS; step++) {
    // Some changes come before the server has caught up.
    if (step === STEPS || random(3) > 0) {
      const expected = await commandFindings(root, [...open]);
      const patience = { message: history.join("; "), timeout: 30_000, interval: 25 };
      await expect.poll(() => shownFindings(client, root), patience).toEqual(expected);
      findings += Object.keys(expected).length;
    }
    if (step === STEPS) break;
    const before = new Map(stateOf(root));
    const change = () => changeProject(root, original, random);
    history.push(pick([change, change, () => rearrangeProject(root, outside, random), inEditor], random)());
    const changes = changesBetween(before, new Map(stateOf(root)));
    if (clientWatches) client.notify("workspace/didChangeWatchedFiles", { changes });
    for (const path of open) {
      if (!existsSync(path)) close(path);
      else if (textOf(path) !== client.text(uriOf(path))) {
        replace(path, textOf(path));
        client.notify("textDocument/didSave", { textDocument: { uri: uriOf(path) } });
      }
    }
  }
  expect(findings).toBeGreaterThan(0);
  expect(loggedErrors(client)).toEqual([]);
});
