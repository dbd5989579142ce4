import { describe, expect, it } from "vitest";
import { ARITIES, miscount } from "../../rules/hosts/redis/arity";
import { answerTo, COMMANDS } from "../../rules/hosts/redis/commands";
import type { Protocol } from "../../rules/hosts/redis/reply-shapes";
import { EXAMPLES, seed } from "../redis/command-examples";
import { claims, type Held, match } from "../redis/held";
import { isError, type Redis, type Reply, useRedis } from "../support/redis";
import { installed } from "./hosts/installed";

const SERVERS = [
  ["redis-7", "redis-server"],
  ["redis-8", installed("redis-8/bin/redis-server")],
  ["valkey-9", installed("valkey-9/bin/valkey-server")],
] as const;

const SHOW_REPLY = `local function show(value)
  if type(value) == "string" then return cjson.encode((value:gsub("[^ -~]", "?"))) end
  if type(value) ~= "table" then return value == nil and "null" or tostring(value) end
  local entries = {}
  for key, item in pairs(value) do entries[#entries + 1] = "[" .. show(key) .. "," .. show(item) .. "]" end
  return "[" .. table.concat(entries, ",") .. "]"
end
local words = { unpack(ARGV, 2) }
for i, word in ipairs(words) do
  if word == "DUMPED" then words[i] = redis.call("DUMP", "text") end
  if word == "DIGESTED" then words[i] = redis.call("DIGEST", "text") or ("0"):rep(16) end
end
redis.setresp(tonumber(ARGV[1]))
return show(redis.call(unpack(words)))`;

/** Undefined where an empty server refuses the command. */
async function replyTo(redis: Redis, words: string[], protocol: Protocol, size: number): Promise<Held | undefined> {
  expect(await redis.run(size > 0 ? seed(size) : "return")).toBeNull();
  const shown = await redis.command("EVAL", SHOW_REPLY, 0, protocol, ...words);
  if (size === 0 && isError(shown)) return undefined;
  expect(shown).toBeTypeOf("string");
  return JSON.parse(shown as string);
}

function sizeOf(value: Held | undefined): number {
  return Array.isArray(value) ? value.reduce((sum, [, item]) => sum + sizeOf(item), 0) : 1;
}

it("has an example and an arity of every command", () => {
  const names = Object.values(EXAMPLES).flatMap((examples) => examples.map((variants) => variants[0]?.[0]));
  expect(new Set(names)).toEqual(new Set(COMMANDS.keys()));
  expect(new Set(ARITIES.keys())).toEqual(new Set(COMMANDS.keys()));
});

describe.each(SERVERS)("on %s", (server, program) => {
  const redis = useRedis(program);
  const names = [...new Set(EXAMPLES[server].map((variants) => variants[0]?.[0] as string))];

  it("has the server's arities", async () => {
    for (const name of names) {
      const [[, arity]] = (await redis.command("COMMAND", "INFO", name)) as [[Reply, number]];
      // These took no option before Redis 7.2.
      const mayGoOn = arity < 0 || /^Z(?:REV)?RANK$/.test(name);
      const least = Math.abs(arity) - 1;
      expect(ARITIES.get(name), name).toEqual({ least, most: mayGoOn ? Number.POSITIVE_INFINITY : least });
    }
  });

  it("calls a number of arguments wrong only where the server does", async () => {
    for (const name of names)
      for (let count = 0; count < 8; count++) {
        const known = Array<string>(count).fill("1");
        if (miscount(name, { known, mayGoOn: false }))
          expect(await redis.command(name, ...known)).toEqual({
            err: expect.stringContaining("wrong number of arguments"),
          });
      }
  });

  describe.each([2, 3] as const)("under RESP%i", (protocol) => {
    it.each(EXAMPLES[server].map((variants) => [variants[0]?.join(" "), variants] as const))(
      "%s",
      async (_title, variants) => {
        const answers = variants.map(([name, ...known]) =>
          answerTo(name as string, { known, mayGoOn: false }, protocol),
        );
        const [answer] = answers;
        if (!answer) throw new Error("the command data has no answer");
        const seen = new Set<string>();
        for (const [index, words] of variants.entries()) {
          expect(answers[index]).toEqual(answer);
          const [none, few, many] = [
            await replyTo(redis, words, protocol, 0),
            await replyTo(redis, words, protocol, 6),
            await replyTo(redis, words, protocol, 12),
          ];
          for (const reply of none === undefined ? [few, many] : [none, few, many])
            match(reply, answer.shape, protocol, "reply", seen);
          expect(sizeOf(many) > sizeOf(few), "the reply grows with the data").toBe(answer.isUnbounded);
        }
        expect([...seen].sort()).toEqual(claims(answer.shape, "reply").sort());
      },
    );
  });
});
