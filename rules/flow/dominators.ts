import { addTo } from "../collections";
import type { Block } from "./graph";

/** The blocks that the entry reaches, each after all those that it leads to, loops aside. */
function postorder(entry: Block): Block[] {
  const order: Block[] = [];
  const seen = new Set([entry]);
  for (const trail = [{ block: entry, next: 0 }]; trail.length > 0; ) {
    const top = trail.at(-1) as (typeof trail)[number];
    const successor = top.block.successors[top.next++];
    if (!successor) {
      order.push(top.block);
      trail.pop();
    } else if (!seen.has(successor)) {
      seen.add(successor);
      trail.push({ block: successor, next: 0 });
    }
  }
  return order;
}

/** Numbers the dominator tree, so that dominance is a test of two ranges. */
function numberTree(entry: Block, order: readonly Block[]): void {
  const children = new Map<Block, Block[]>();
  for (const block of order) if (block.dominator) addTo(children, block.dominator, block);
  let count = 0;
  for (const pending = [entry]; pending.length > 0; ) {
    const block = pending.pop() as Block;
    block.first = block.last = count++;
    block.guarded = block.dominator?.guard ? block.dominator : block.dominator?.guarded;
    for (const child of children.get(block) ?? []) pending.push(child);
  }
  for (const { dominator, last } of order) if (dominator) dominator.last = Math.max(dominator.last, last);
}

/** Gives each block its immediate dominator, by the iterative method of Cooper, Harvey and Kennedy. */
export function findDominators(entry: Block): void {
  const order = postorder(entry);
  const ranks = new Map(order.map((block, rank) => [block, rank]));
  const common = (first: Block, second: Block): Block => {
    let [a, b] = [first, second];
    while (a !== b) {
      if ((ranks.get(a) as number) < (ranks.get(b) as number)) a = a.dominator as Block;
      else b = b.dominator as Block;
    }
    return a;
  };
  for (let changed = true; changed; ) {
    changed = false;
    for (const block of order.toReversed().slice(1)) {
      // From the last to the first, so that the end of a long `elseif` chain climbs it only once.
      const known = block.predecessors.filter((from) => from === entry || from.dominator);
      const dominator = known.sort((a, b) => a.index - b.index).reduceRight(common);
      changed ||= dominator !== block.dominator;
      block.dominator = dominator;
    }
  }
  numberTree(entry, order);
}
