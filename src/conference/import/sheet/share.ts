/** The share of some items, from 0 to 1, that pass a test. */
export const share = <Item>(items: Item[], test: (item: Item, index: number) => unknown): number =>
  items.filter(test).length / (items.length || 1);
