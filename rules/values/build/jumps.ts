import type { LabelNode, Variable } from "../../syntax/ast";
import type { Cell } from "../graph/cell";
import type { Mark, Path } from "./locals";

/** A place that paths jump forward to, with the branch that they all start from. */
export interface Destination {
  readonly mark: Mark;
  readonly paths: Path[];
}

/** Where `break` and `goto` lead from the point that the builder has reached. */
export class Jumps {
  readonly loops: Destination[] = [];
  readonly labelsAhead = new Map<LabelNode, Destination>();
  readonly labelsBehind = new Map<LabelNode, Map<Variable, Cell>>();
}
