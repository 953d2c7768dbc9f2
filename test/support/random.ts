/** Random choices that the seed fixes. `HALLWAY_SEED` gives another. */
export function seeded(seed = Number(process.env.HALLWAY_SEED ?? 1)) {
  let state = seed;
  const below = (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
  const pick = (list) => list[below(list.length)];
  const shuffled = (list) => {
    const rest = [...list];
    return list.map(() => rest.splice(below(rest.length), 1)[0]);
  };
  return { seed, below, pick, shuffled };
}
