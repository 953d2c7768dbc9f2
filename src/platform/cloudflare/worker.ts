interface ExecutionContext {
  waitUntil(work: Promise<unknown>): void;
}

interface Fetcher {
  fetch(request: Request, env: unknown): Response | Promise<Response>;
}

type Bindings = Record<string, unknown>;

/**
 * When bindings differ on more consecutive requests than this, they are assumed to be per-request
 * wrappers.
 */
const MAX_CHANGES_IN_A_ROW = 3;

function sameBindings(a: Bindings, b: Bindings, same: (a: unknown, b: unknown) => boolean): boolean {
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => same(a[name], b[name]));
}

const isSameOrBothObjects = (a: unknown, b: unknown): boolean =>
  Object.is(a, b) || (typeof a === "object" && typeof b === "object");

/**
 * A Worker's default export. It builds the app at the first request, when the bindings are known,
 * and again when a secret, variable or binding changes, since Cloudflare may keep the isolate.
 *
 * @example export default worker((env: Env) => createApp({ apis: [library], database: d1(env.DB) }))
 */
export function worker<Env>(build: (env: Env) => Fetcher): {
  fetch(request: Request, env: Env, context: ExecutionContext): Promise<Response>;
} {
  let built: { app: Fetcher; bindings: Bindings } | undefined;
  let previous: Bindings = {};
  let changesInARow = 0;
  return {
    fetch(request, env, context) {
      const bindings = { ...env } as Bindings;
      changesInARow = sameBindings(previous, bindings, Object.is) ? 0 : changesInARow + 1;
      previous = bindings;
      // Tracing tools wrap the bindings on every request, which must not rebuild the app each time.
      const same = changesInARow > MAX_CHANGES_IN_A_ROW ? isSameOrBothObjects : Object.is;
      if (!built || !sameBindings(built.bindings, bindings, same)) built = { app: build(env), bindings };
      const reply = Promise.resolve(built.app.fetch(request, env));
      // Workers drop a request's work when its client leaves, but other requests may be waiting
      // for that work: the migrations, a shared render, a check of a password.
      context.waitUntil(reply);
      return reply;
    },
  };
}
