import { describe, expect, it } from "vitest";
import { applyEdits } from "../../rules";
import { lintFiles } from "../support/lint-files";

/** Each has a suggestion that adds nested lines. A tab stands for one level. */
const PROGRAMS = {
  "a counting helper": "local ages = { ann = 1 }\nlocal function count()\n\treturn #ages\nend\n",
  "a search loop": 'local fruit = { "fig" }\ndo\n\ttable.remove(fruit, "fig")\nend\n',
  "a joining helper": 'local function tagged(...)\n\treturn ..., "end"\nend\n',
  "a map helper": 'do\n\tlocal user = redis.call("HGETALL", KEYS[1])\n\treturn user.name\nend\n',
  "a loop of batches":
    'do\n\tlocal all = redis.call("KEYS", "*")\n\tif #all > 0 then\n\t\tredis.call("DEL", unpack(all))\n\tend\nend\n',
};

function fixed(text: string): string {
  const [finding] = lintFiles({ "main.lua": text }, "auto");
  return applyEdits(text, finding?.fixes[0]?.edits ?? []);
}

describe.each(Object.entries(PROGRAMS))("%s", (_name, program) => {
  it("is indented with tabs in a file that uses them", () => {
    expect(fixed(program).split("\n\t").length).toBeGreaterThan(program.split("\n\t").length);
    expect(fixed(program)).not.toMatch(/^\t* /m);
  });

  it.each([
    ["  ", "\n"],
    ["   ", "\r\n"],
    ["    ", "\n"],
    ["\t", "\r\n"],
  ])("follows a file with the step %j and the line end %j", (step, lineEnd) => {
    const restyle = (text: string): string => text.replaceAll("\t", step).replaceAll("\n", lineEnd);
    expect(fixed(restyle(program))).toBe(restyle(fixed(program)));
  });
});
