interface Lifetime {
  waitUntil(work: Promise<unknown>): void;
}

interface Fetcher {
  fetch(request: Request, env: unknown): Response | Promise<Response>;
}

/**
 * A Worker's default export. It builds the app at the first request, when the bindings are known.
 *
 * @example export default worker((env: Env) => createApp({ apis: [library], database: d1(env.DB) }))
 */
export function worker<Env>(build: (env: Env) => Fetcher): {
  fetch(request: Request, env: Env, lifetime: Lifetime): Promise<Response>;
} {
  let app: Fetcher | undefined;
  return {
    fetch(request, env, lifetime) {
      app ??= build(env);
      const reply = Promise.resolve(app.fetch(request, env));
      // Workers drop a request's work when its client leaves, but other requests may be waiting
      // for that work: the migrations, a shared render, a check of a password.
      lifetime.waitUntil(reply);
      return reply;
    },
  };
}
