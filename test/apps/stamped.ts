// An API whose middleware rewrites a large, cached reply.
import { action, anyone, api, createApp } from "../../src/index.ts";

const motto = action({
  name: "motto",
  get: { summary: "Motto", access: anyone, cache: true, handle: () => ({ text: "Grüße ".repeat(2000) }) },
});

async function stamp(c, next) {
  const name = c.req.header("x-name");
  c.header("set-cookie", "seen=1");
  await next();
  if (name) c.res = c.json({ ...(await c.res.json()), name });
}

export const stamped = (database) =>
  createApp({ database, apis: [api({ name: "stamped", services: [motto], middleware: [stamp] })] });
