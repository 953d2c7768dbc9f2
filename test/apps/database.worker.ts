// Runs the batches that it is sent on the local D1, so that a test can drive that database directly.
import { d1 } from "../../src/platform/cloudflare/index.ts";

export default {
  fetch: async (request, env) =>
    d1(env.DB)
      .write(await request.json())
      .then(Response.json.bind(Response), (error) => new Response(error.message, { status: 500 })),
};
