const STEP = 1000;

/**
 * Positions for a list whose items have these now, or none if they are new. Where the order allows,
 * the old ones stay, so that putting a hidden record among public ones changes nothing public.
 */
export function positionsFor(standing: (number | undefined)[]): number[] {
  const positions: number[] = [];
  for (const [index, own] of standing.entries()) {
    const previous = positions.at(-1);
    const next = standing.slice(index).find((each) => each !== undefined);
    const between =
      previous === undefined
        ? (next ?? STEP) - STEP
        : next === undefined
          ? previous + STEP
          : Math.floor((previous + next) / 2);
    positions.push(own ?? between);
  }
  const ascending = positions.every(
    (position, index) => index === 0 || position > (positions[index - 1] as number),
  );
  return ascending ? positions : standing.map((_, index) => index * STEP);
}
