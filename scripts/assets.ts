// Bundles the pages' scripts into src/ui/built.ts. That file is committed, since neither
// `wrangler deploy` nor an install from git runs a build step. A test fails when it is out of date.
const ENTRIES = {
  schedule: "src/ui/schedule/client/main.ts",
  serviceWorker: "src/ui/schedule/service-worker/main.ts",
  screen: "src/ui/schedule/client/screen.ts",
  console: "src/ui/console/client/main.tsx",
};

/** A digest of the scripts' sources. The bundles cannot be compared, since they differ between versions of Bun. */
export async function sourceDigest(): Promise<string> {
  const paths = [
    "src/conference/room-order.ts",
    "src/conference/time.ts",
    "src/ui/matching.ts",
    "src/ui/schedule/words/fill.ts",
    "src/ui/settings.ts",
    "src/ui/theme.ts",
    ...new Bun.Glob("src/ui/*/{client,service-worker}/**/*.{ts,tsx}").scanSync(),
  ].sort();
  const texts = await Promise.all(paths.map((path) => Bun.file(path).text()));
  return Bun.SHA256.hash(texts.join("").replaceAll("\r", ""), "hex");
}

if (import.meta.main) {
  const scripts: Record<string, string | undefined> = {};
  for (const [name, entry] of Object.entries(ENTRIES)) {
    const { outputs } = await Bun.build({
      entrypoints: [entry],
      target: "browser",
      format: "iife",
      minify: true,
      jsx: { runtime: "automatic", development: false },
    });
    scripts[name] = await outputs[0]?.text();
  }
  const exports = `export const digest = "${await sourceDigest()}";\nexport const scripts = ${JSON.stringify(scripts, null, 2)};\n`;
  await Bun.write("src/ui/built.ts", `// Written by \`bun run assets\`. Do not edit.\n${exports}`);
}
