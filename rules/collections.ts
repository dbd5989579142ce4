/** For the hottest loops. Once V8 has seen `push` meet a new, empty list there, it never inlines that `push` again. */
export function append<Item>(list: Item[], item: Item): void {
  list[list.length] = item;
}

/** Appends to the list that a map keeps under a key. */
export function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/**
 * What is worked out once for one owner, such as a tree. A WeakMap keyed by the owner would keep each dead tree alive
 * through every minor collection.
 */
export class Memo<Owner> {
  private readonly results = new Map<unknown, unknown>();

  get<Result>(compute: (owner: Owner) => Result, owner: Owner): Result {
    let result = this.results.get(compute);
    if (result === undefined && !this.results.has(compute)) {
      result = compute(owner);
      this.results.set(compute, result);
    }
    return result as Result;
  }
}
