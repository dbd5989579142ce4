import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { HOST_LANGUAGES, LUA_LANGUAGES } from "../../client/documents";
import { RUNTIME_NAMES } from "../../client/runtimes";
import manifest from "../../package.json";
import { RULES, RUNTIMES } from "../../rules";
import { DEFAULT_SETTINGS } from "../../server/lsp/settings";

const { commands, configuration } = manifest.contributes;
const settings = configuration.properties;

test("the manifest's settings are the server's, with the same defaults", () => {
  const defaults = Object.entries(settings).map(([name, setting]) => [name.replace("lualint.", ""), setting.default]);
  expect(Object.fromEntries(defaults)).toEqual(DEFAULT_SETTINGS);
});

test("the extension offers every rule and every runtime", () => {
  expect(settings["lualint.rules"].propertyNames.enum.toSorted()).toEqual(RULES.map(({ id }) => id).sort());
  expect(settings["lualint.runtime"].enum).toEqual(RUNTIMES);
  expect(Object.keys(RUNTIME_NAMES)).toEqual(RUNTIMES);
});

test("the extension wakes for each language that it serves", () => {
  expect(manifest.activationEvents).toEqual(
    expect.arrayContaining([...LUA_LANGUAGES, ...HOST_LANGUAGES].map((language) => `onLanguage:${language}`)),
  );
});

test("the extension's page lists every setting and command", () => {
  const page = readFileSync("docs/vs-code.md", "utf8");
  for (const name of [...Object.keys(settings), ...commands.map(({ title }) => title)]) expect(page).toContain(name);
});
