/** As many items as can be sorted in about one time slice. */
export const RUN_LENGTH = 2048;

/** A stable merge sort, in place, that yields about every millisecond. */
export function* sortInSteps<Item>(
  items: Item[],
  compare: (a: Item, b: Item) => number,
): Generator<undefined, Item[], unknown> {
  if (items.length <= RUN_LENGTH) return items.sort(compare);
  const left = yield* sortInSteps(items.slice(0, items.length >> 1), compare);
  const right = yield* sortInSteps(items.slice(items.length >> 1), compare);
  for (let i = 0, j = 0; i + j < items.length; ) {
    if ((i + j) % RUN_LENGTH === 0) yield;
    const fromLeft = j === right.length || (i < left.length && compare(left[i], right[j]) <= 0);
    items[i + j] = fromLeft ? left[i++] : right[j++];
  }
  return items;
}
