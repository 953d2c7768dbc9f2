import { Webhook } from "standardwebhooks";

/** A webhook's receiver on loopback. `answer` may be replaced, and `calls` lists what has come. */
export function receiver() {
  const self = { calls: [], answer: (_call) => new Response(null, { status: 204 }) };
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    idleTimeout: 0,
    async fetch(request) {
      const text = await request.text();
      const headers = Object.fromEntries(request.headers);
      const call = { text, headers, id: headers["webhook-id"], at: Date.now() };
      self.calls.push(call);
      return self.answer(call);
    },
  });
  return Object.assign(self, {
    url: `http://127.0.0.1:${server.port}/hook`,
    /** The changes of every call, each verified by the specification's own library. */
    changes: (secret) =>
      self.calls.flatMap(({ text, headers }) => new Webhook(secret).verify(text, headers).data.changes),
    [Symbol.dispose]: () => void server.stop(true),
  });
}
