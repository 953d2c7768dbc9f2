// Runs under Node. Serves one bundled Worker, whose Miniflare options are the argument.
import { createRequire } from "node:module";

// Wrangler's own copy, so that the runtime is the one that `wrangler dev` starts.
const { Miniflare, convertV4MiniflareOptions } = createRequire(import.meta.resolve("wrangler"))("miniflare");

const miniflare = new Miniflare(
  convertV4MiniflareOptions({
    ...JSON.parse(process.argv[2]),
    host: "127.0.0.1",
    port: 0,
    cf: false,
    telemetry: { enabled: false },
    handleStructuredLogs: ({ message }) => console.log(message),
  }),
);
console.log(`Ready on ${await miniflare.ready}`);
