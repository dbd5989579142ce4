import type { Point } from "../../flow/graph";
import { graphOf } from "../../flow/graph";
import type { Limits } from "../../flow/order";
import { hasPath } from "../../flow/order";
import type { Node } from "../../syntax/ast";
import { functionOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { suspectedExitsIn } from "../nils";

/** Whether a way is known to lead between two points of the function that makes the stores, past all of them. */
export function canSkip(analysis: Analysis, stores: readonly Node[], from: Point, to: Point, limits?: Limits): boolean {
  const owner = functionOf(stores[0] as Node);
  const exits = suspectedExitsIn(analysis, owner);
  if (!exits) return false;
  const avoiding = [...stores, ...exits].map((node) => graphOf(analysis, owner).pointOf(node));
  return hasPath(from, to, { ...limits, avoiding }) === true;
}
