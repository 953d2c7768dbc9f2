// A Worker that lends its databases to a test: it calls the method that a request names.
import { mysql } from "hallway/mysql";
import { postgres } from "hallway/postgres";

export async function call(database, { method, statements }) {
  if (method !== "transaction") return (await database[method](statements)) ?? null;
  return database.transaction((query) => Promise.all(statements.map(query)));
}

const databases = {};

export default {
  async fetch(request, env) {
    const { kind, url, ...order } = await request.json();
    const open = { postgres, mysql }[kind];
    try {
      databases[kind] ??= open(env[kind]);
      return Response.json({ result: await call(url ? open(url) : databases[kind], order) });
    } catch (error) {
      return Response.json({ error: { ...error, message: error.message } });
    }
  },
};
