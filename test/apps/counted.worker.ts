// The Worker, which also tells how many D1 batches and statements each request took.
import worker from "../../src/worker.ts";

let counts = [0, 0];
// One binding for every request, since the Worker builds its app again when a binding changes.
let DB;

const counting = (binding) => ({
  prepare: (sql) => binding.prepare(sql),
  batch(statements) {
    counts = [counts[0] + 1, counts[1] + statements.length];
    return binding.batch(statements);
  },
});

export default {
  async fetch(request, env, lifetime) {
    DB ??= counting(env.DB);
    counts = [0, 0];
    const response = await worker.fetch(request, { ...env, DB }, lifetime);
    response.headers.set("x-queries", counts.join());
    return response;
  },
};
