const STEP = 1000;

function positionBetween(previous: number | undefined, next: number | undefined): number {
  if (previous === undefined) return (next ?? STEP) - STEP;
  return next === undefined ? previous + STEP : Math.floor((previous + next) / 2);
}

/**
 * Positions for a list, given each item's current position, or undefined for a new item. Current ones
 * are kept where the order allows, so that adding a hidden record among public ones changes nothing public.
 */
export function positionsFor(current: (number | undefined)[]): number[] {
  const positions: number[] = [];
  for (const [index, position] of current.entries()) {
    const next = current.slice(index).find((later) => later !== undefined);
    positions.push(position ?? positionBetween(positions.at(-1), next));
  }
  const isAscending = positions.every((position, index) => position > (positions[index - 1] ?? -Infinity));
  return isAscending ? positions : current.map((_, index) => index * STEP);
}
