import { describe, expect, it } from "vitest";
import { behaviourProblems, readCaseFiles, variantsOf } from "../rewrites/variants";
import { needsSystem, systemHost } from "../support/hosts";
import { useRedis } from "../support/redis";

const redis = useRedis();

describe("the rewrites keep the behaviour on LuaJIT and Redis", () => {
  for (const { name, cases } of readCaseFiles()) {
    for (const test of cases.filter(({ host }) => needsSystem(host))) {
      it(`${name} ${test.title}`, async () => {
        expect(await behaviourProblems(test, variantsOf(test), systemHost(test, redis))).toEqual([]);
      });
    }
  }
});
