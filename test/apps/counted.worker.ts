// The Worker, which also tells how many D1 batches and statements each request took.
import { conferenceApp } from "../../src/app.ts";
import { d1, r2, worker } from "../../src/platform/cloudflare/index.ts";
import { readSettings } from "../../src/settings.ts";
import first from "../../src/worker.ts";

let counts = [0, 0];
// One binding for every request, since the Worker builds its app again when a binding changes.
let DB;
// A request with `x-isolate` goes to a second app, which shares only the bindings, as another isolate would.
const second = worker((env) =>
  conferenceApp(
    { database: d1(env.DB), files: r2(env.FILES), importLimits: { bytes: 0, talks: 0 }, restoreBytes: 0 },
    readSettings(env),
  ),
);

const counting = (binding) => ({
  prepare: (sql) => binding.prepare(sql),
  async batch(statements) {
    // The jobs start as the reply is handed over, so their first batch waits until its count has been read.
    await new Promise((resume) => setTimeout(resume));
    counts = [counts[0] + 1, counts[1] + statements.length];
    return binding.batch(statements);
  },
});

export default {
  async fetch(request, env) {
    DB ??= counting(env.DB);
    counts = [0, 0];
    const isolate = request.headers.has("x-isolate") ? second : first;
    const afterwards = [];
    const response = await isolate.fetch(
      request,
      { ...env, DB },
      { waitUntil: (work) => afterwards.push(work) },
    );
    response.headers.set("x-queries", counts.join());
    // The jobs that follow a reply must not count towards the next request.
    await Promise.all(afterwards);
    response.headers.set("x-queries-with-jobs", counts.join());
    return response;
  },
};
