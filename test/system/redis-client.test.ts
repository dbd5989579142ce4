import { expect, it } from "vitest";
import { answerToClient } from "../../rules/hosts/redis/commands";
import { EXAMPLES, seed } from "../redis/command-examples";
import { claims, type Held, match } from "../redis/held";
import { useRedis } from "../support/redis";
import { installed } from "./hosts/installed";
import { askNginx } from "./hosts/nginx";

interface Answers {
  /** For each command, on an empty server, which may refuse it, and on a filled one. */
  readonly replies: [Held | { problem: string }, Held][];
  /** What a command gives after `multi`, and after `init_pipeline`. */
  readonly queued: string[];
}

const redis = useRedis(installed("redis-8/bin/redis-server"));

it("gives lua-resty-redis's replies the shapes that they have in nginx", async () => {
  const examples = EXAMPLES["redis-8"];
  const commands = examples.flat();
  const request = { redis: redis.socketPath, seeds: ["return", seed(6)], commands };
  const { replies, queued } = await askNginx<Answers>("test/system/hosts/redis-client.lua", request);
  expect(queued).toEqual(["QUEUED", "nil"]);
  for (const variants of examples) {
    const [name, ...known] = variants[0] as [string, ...string[]];
    const answer = answerToClient(name, { known, mayGoOn: false });
    if (!answer) throw new Error(`the command data has no answer to ${name}`);
    const seen = new Set<string>();
    for (const words of variants) {
      const [none, few] = replies[commands.indexOf(words)] as Answers["replies"][number];
      const isRefused = typeof none === "object" && none !== null && "problem" in none;
      for (const reply of isRefused ? [few] : [none, few]) match(reply, answer.shape, 2, name, seen);
    }
    expect([...seen].sort()).toEqual(claims(answer.shape, name).sort());
  }
});
