import type { Expression } from "../../../syntax/ast";
import type { Analysis } from "../../../values/analysis";
import { hostFieldAt } from "../../../values/library/host-paths";
import type { Problem } from "../../rule";
import { code } from "../../wording";

/** A change to a table that is read from the host on the spot, as a copy. One kept in a local can be stored back. */
export function changeToCopy(analysis: Analysis, table: Expression, change: Expression): Problem | undefined {
  for (let node = table; node.type === "Index"; node = node.base) {
    const field = hostFieldAt(analysis.environment.api, node, "detached");
    if (!field) continue;
    const name = code(analysis.tree, node);
    return {
      range: change.range,
      evidence: "host",
      message: `${field.host.title} makes a new copy each time that ${name} is read, so this change is lost. Change a local copy, then assign it to ${name}.`,
    };
  }
  return undefined;
}
