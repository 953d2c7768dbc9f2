// Swagger UI would be half of the Worker's script, so wrangler.toml uploads it as static assets
// and puts this module in the place of src/ui/swagger-ui-files.ts.
// @ts-expect-error The Workers runtime provides this module, and its types clash with Bun's.
import { env } from "cloudflare:workers";

const { ASSETS: assets }: { ASSETS?: { fetch(url: string): Promise<Response> } } = env;

/** A file of Swagger UI, from the Worker's static assets. */
export async function readFile(name: string): Promise<string> {
  // The binding reads only the path, and makes no request to the host.
  const response = await assets?.fetch(`https://assets.invalid/${name}`);
  if (response?.ok) return response.text();
  throw new Error(`The binding ASSETS has no ${name}. In wrangler.toml, [alias] needs [assets]`);
}
