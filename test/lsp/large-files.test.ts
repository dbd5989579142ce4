import { expect, test } from "vitest";
import { LARGE_LENGTH } from "../../server/project/large-files";
import { COLON_CALLS, LIST_MODULE, MAP_MODULE, MODULE_USER, published, startProject } from "./support";

const MAP = "length-of-map";
const PADDING = `--${"-".repeat(LARGE_LENGTH)}\n`;

test("a large document follows the module that it uses, and has fixes, hovers and keys", async () => {
  const { client, open } = await startProject({
    "shop.lua": LIST_MODULE,
    "data.lua": COLON_CALLS + MODULE_USER + PADDING,
  });
  const [data, shop] = [open("data.lua"), open("shop.lua")];
  const calls = ["colon-call-on-plain-table", "colon-call-on-plain-table"];
  const [[fix]] = await Promise.all([client.actions(data, 'insert("ann")'), client.execute("lualint.checkWorkspace")]);
  await client.rules(data, ...calls);

  const count = published(client, data).length;
  client.edit(shop, 0, 0, "-- a note\n");
  await client.execute("lualint.checkWorkspace");
  expect(published(client, data)).toHaveLength(count);

  client.replace(shop, LIST_MODULE, MAP_MODULE);
  await client.rules(data, ...calls, MAP);
  expect((await client.hover(data, "queue")).contents.value).toContain("lualint");
  await client.run(fix);
  await client.rules(data, calls[0], MAP);
});

test.each([
  ["small", 600, ""],
  ["large", 3100, PADDING],
])("a %s file shows its 500 gravest findings, and says how many more it has", async (_size, count, padding) => {
  const rules = { [MAP]: "info" };
  const text = "print(#{ ann = 31 })\n".repeat(count) + COLON_CALLS + padding;
  const { client, uri } = await startProject({ "a.lua": text }, { settings: () => ({ rules }) });
  expect(await client.execute("lualint.checkWorkspace")).toMatchObject({ findings: count + 2 });
  const diagnostics = await client.diagnostics(uri("a.lua"));
  expect(diagnostics).toHaveLength(501);
  expect(diagnostics.at(-2).code).toBe("colon-call-on-plain-table");
  expect(diagnostics.at(-1).message).toBe(
    `${count + 2 - 500} more findings in this file are not shown. The lualint command lists them all.`,
  );
});
