interface Lifetime {
  waitUntil(work: Promise<unknown>): void;
}

interface Fetcher {
  fetch(request: Request, env: unknown): Response | Promise<Response>;
}

type Bindings = Record<string, unknown>;

function sameBindings(a: Bindings, b: Bindings): boolean {
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => Object.is(a[name], b[name]));
}

/**
 * A Worker's default export. It builds the app at the first request, when the bindings are known,
 * and again when a secret, variable or binding changes, since Cloudflare may keep the isolate.
 *
 * @example export default worker((env: Env) => createApp({ apis: [library], database: d1(env.DB) }))
 */
export function worker<Env>(build: (env: Env) => Fetcher): {
  fetch(request: Request, env: Env, lifetime: Lifetime): Promise<Response>;
} {
  let built: { app: Fetcher; bindings: Bindings } | undefined;
  return {
    fetch(request, env, lifetime) {
      const bindings = { ...env } as Bindings;
      if (!built || !sameBindings(built.bindings, bindings)) built = { app: build(env), bindings };
      const reply = Promise.resolve(built.app.fetch(request, env));
      // Workers drop a request's work when its client leaves, but other requests may be waiting
      // for that work: the migrations, a shared render, a check of a password.
      lifetime.waitUntil(reply);
      return reply;
    },
  };
}
