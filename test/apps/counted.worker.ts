// The Worker, which also tells how many D1 batches and statements each request took.
import worker from "../../src/worker.ts";

let counts = [0, 0];

export default {
  async fetch(request, env, lifetime) {
    const DB = {
      prepare: (sql) => env.DB.prepare(sql),
      batch(statements) {
        counts = [counts[0] + 1, counts[1] + statements.length];
        return env.DB.batch(statements);
      },
    };
    counts = [0, 0];
    const response = await worker.fetch(request, { ...env, DB }, lifetime);
    response.headers.set("x-queries", counts.join());
    return response;
  },
};
