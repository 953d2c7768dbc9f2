// `wrangler dev` bundles on every start and puts a proxy before the Worker. Most tests need neither, so
// Wrangler bundles once, and Miniflare runs that bundle in the same runtime with the same bindings.
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { cachedFolder, hashSources } from "./cache.ts";
import { launch, NODE, outputOf, ROOT, WRANGLER } from "./processes.ts";

/** The folder into which a dry run of the deploy has bundled `main`. */
export function bundled(main = "src/worker.ts") {
  const sources = ["src", "db", ...(main.startsWith("src/") ? [] : ["test/apps"])];
  return cachedFolder(main.replaceAll("/", "-"), hashSources("wrangler.toml", ...sources), async (folder) => {
    const metafile = join(folder, "inputs.meta");
    await outputOf([...WRANGLER, "deploy", main, "--dry-run", "--outdir", folder, "--metafile", metafile]);
    const isHashed = (path) =>
      [...sources, "node_modules", "package.json"].some((each) => path.startsWith(each));
    const inputs = Object.keys((await Bun.file(metafile).json()).inputs);
    const strays = inputs.filter((path) => existsSync(join(ROOT, path)) && !isHashed(path));
    if (strays.length > 0) throw new Error(`The bundle of ${main} would miss a change to ${strays}`);
  });
}

/** What Wrangler makes of wrangler.toml. */
async function configuredOptions() {
  const folder = await cachedFolder("options", hashSources("wrangler.toml"), (draft) =>
    outputOf([
      NODE,
      "--eval",
      `const { workerOptions } = require("wrangler").unstable_getMiniflareWorkerOptions("wrangler.toml", undefined, { envFiles: ["/dev/null"] });
      fs.writeFileSync(process.argv[1], JSON.stringify(workerOptions));`,
      `${draft}/options.json`,
    ]),
  );
  const { modulesRules: _, ...options } = await Bun.file(`${folder}/options.json`).json();
  return options;
}

/** Starts a Worker on the local runtime, with its D1 and R2 in `folder`. `main` is in src or test/apps. */
export async function startWorker(folder, vars = {}, main = "src/worker.ts") {
  const [bundle, options] = await Promise.all([bundled(main), configuredOptions()]);
  const worker = {
    ...options,
    name: "hallway",
    rootPath: ROOT,
    modulesRoot: bundle,
    modules: [{ type: "ESModule", path: join(bundle, `${basename(main, ".ts")}.js`) }],
    bindings: {
      ...options.bindings,
      ...Object.fromEntries(Object.entries(vars).map(([name, value]) => [name, `${value}`])),
    },
  };
  const settings = { resourcePersistencePath: join(folder, "v3"), workers: [worker] };
  return launch([NODE, join(import.meta.dir, "miniflare.mjs"), JSON.stringify(settings)]);
}
