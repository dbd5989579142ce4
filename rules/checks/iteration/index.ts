import type { RuleGroup } from "../rule";
import { addWhileIterating } from "./add-while-iterating";
import { countdownWithoutStep } from "./countdown-without-step";
import { keyValueMixup } from "./key-value-mixup";
import { missingIterator } from "./missing-iterator";
import { pairsOrder } from "./pairs-order";
import { removeWhileIterating } from "./remove-while-iterating";
import { stalePosition } from "./stale-position";

export const iteration: RuleGroup = {
  title: "Iteration",
  rules: [
    removeWhileIterating,
    addWhileIterating,
    stalePosition,
    countdownWithoutStep,
    missingIterator,
    keyValueMixup,
    pairsOrder,
  ],
};
