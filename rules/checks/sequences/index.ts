import type { RuleGroup } from "../rule";
import { appendOverwritesLast } from "./append-overwrites-last";
import { ignoredPackCount } from "./ignored-pack-count";
import { ipairsOnMap } from "./ipairs-on-map";
import { lengthAsCondition } from "./length-as-condition";
import { lengthOfMap } from "./length-of-map";
import { lengthProperty } from "./length-property";
import { listCallOnMap } from "./list-call-on-map";
import { nilHole } from "./nil-hole";
import { nilInList } from "./nil-in-list";
import { positionOutOfRange } from "./position-out-of-range";
import { tableExpected } from "./table-expected";
import { zeroIndex } from "./zero-index";

export const sequences: RuleGroup = {
  title: "Sequences",
  rules: [
    lengthOfMap,
    ipairsOnMap,
    listCallOnMap,
    nilHole,
    nilInList,
    ignoredPackCount,
    zeroIndex,
    lengthAsCondition,
    lengthProperty,
    appendOverwritesLast,
    positionOutOfRange,
    tableExpected,
  ],
};
